"""A path in, and the file's text or the workbook's sheets out."""

import os
import re
from pathlib import Path

from ed_core.errors import InputError
from ed_core.formats.grids.grid import Grid
from ed_core.formats.grids.text import decode, read_bytes


def split_sheet(source: str | os.PathLike[str]) -> tuple[Path, str]:
    """The file and the sheet of "plant.xlsx#Winter", or the matrix of "plant.m#data"."""
    match = re.match(r"(.*?\.(?:xls[xm]|m))#(.+)", os.fspath(source), re.I)
    return (
        (Path(match[1]), match[2]) if match and not os.path.exists(source) else (Path(source), "")
    )


def read_source(source: str | os.PathLike[str], notes: list[str]) -> str | list[Grid]:
    """The text of a file or, for a workbook, its sheets."""
    path, sheet = split_sheet(source)
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        from ed_core.formats.grids.workbook import sheet_grids

        return sheet_grids(data, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected workbook; save it as XLSX or CSV")
    if data and path.suffix.lower() in (".xlsx", ".xlsm"):
        raise InputError("this is not an XLSX workbook; if it is text, name it .csv")
    if sheet:
        raise InputError("a script's matrix can be named only for the units and for the losses")
    return decode(data, notes)
