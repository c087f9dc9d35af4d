"""Putting a site in a folder without harm to anything else there.

A site carries the list of its own files. Only those are ever removed.
"""

import json
import shutil
from pathlib import Path

from ed_core.errors import InputError

MANIFEST = ".ed-core-site.json"


def files_in(folder: Path) -> set[str]:
    """Every file below `folder`, but for the list itself."""
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    return found - {MANIFEST}


def own_files(folder: Path) -> set[str]:
    """The files in `folder` that a build put there."""
    try:
        return files_in(folder) & set(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (FileNotFoundError, KeyError, TypeError, ValueError):
        return set()


def claim(folder: Path, files: set[str]) -> None:
    """Record `files` as the site's own."""
    folder.mkdir(parents=True, exist_ok=True)
    listed = json.dumps({"version": 1, "files": sorted(files)}, indent=0)
    (folder / MANIFEST).write_text(listed, encoding="utf-8")


def check_replaceable(folder: Path) -> None:
    """Raise an InputError unless `folder` is missing, is empty or holds an earlier site."""
    if folder.is_dir() and any(folder.iterdir()) and not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder} holds files that are not an earlier build of the book. "
            "Choose a new or an empty folder with --out."
        )


def publish(site: Path, folder: Path) -> None:
    """Replace the site in `folder` with the one in `site`."""
    check_replaceable(folder)
    old, new = own_files(folder), files_in(site)
    claim(folder, old | new)  # so that an interrupted copy can be replaced in its turn
    shutil.copytree(site, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns(MANIFEST))
    for name in old - new:
        (folder / name).unlink()
    claim(folder, new)
