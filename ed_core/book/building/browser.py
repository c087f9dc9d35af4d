"""The system's Chromium, which prints the PDF and runs the site's tests."""

import os
import shutil

from ed_core.errors import InputError

NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


def find_browser() -> str:
    """The path of Chromium or Chrome, or an InputError that says how to get one."""
    chosen = os.environ.get("ED_CORE_BROWSER")
    for name in [chosen] if chosen else NAMES:
        if path := shutil.which(name):
            return path
    cause = f"ED_CORE_BROWSER is {chosen}, which is not a program" if chosen else "none was found"
    raise InputError(
        f"this needs Chromium or Chrome, and {cause}. Install one (on Debian: apt-get install "
        "chromium), or give its path in ED_CORE_BROWSER."
    )
