"""The system's Chromium, which prints the PDF and runs the site's tests."""

import os
import shutil
from pathlib import Path

from ed_core.errors import InputError

ON_THE_PATH = ("chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge")
# Edge is a Chromium too, and comes with Windows.
MACOS = ("Chromium", "Google Chrome", "Microsoft Edge")
WINDOWS = (
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
WINDOWS_FOLDERS = ("LOCALAPPDATA", "PROGRAMFILES", "PROGRAMFILES(X86)")


def find_browser() -> str:
    """The path of Chromium, Chrome or Edge, or an InputError that says how to get one."""
    chosen = os.environ.get("ED_CORE_BROWSER")
    for name in [chosen] if chosen else _usual_places():
        if path := shutil.which(name):
            return path
    cause = f"ED_CORE_BROWSER is {chosen}, which is not a program" if chosen else "none was found"
    raise InputError(
        f"this needs Chromium, Chrome or Edge, and {cause}. Install one (on Debian: apt-get "
        "install chromium), or give its path in ED_CORE_BROWSER."
    )


def _usual_places() -> list[str]:
    macos = ["/Applications", os.path.expanduser("~/Applications")]
    windows = [os.environ[name] for name in WINDOWS_FOLDERS if name in os.environ]
    paths = [Path(folder, f"{app}.app/Contents/MacOS/{app}") for app in MACOS for folder in macos]
    paths += [Path(folder, program) for program in WINDOWS for folder in windows]
    return [*ON_THE_PATH, *map(str, paths)]
