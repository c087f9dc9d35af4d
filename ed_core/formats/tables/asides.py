"""Rows of a unit table that are not units: titles, comments, margins, totals and the demand."""

import re

from ed_core.errors import InputError
from ed_core.formats.grids.cells import key
from ed_core.formats.grids.grid import Row
from ed_core.formats.grids.numbers import is_number
from ed_core.formats.messages import listed
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.measures import stated_measure

_TOTAL = re.compile(r"(grand|sub)?(totals?|sum|summe|gesamt|σ)(capacity|mw)?")
_LOSS_TITLE = re.compile(r"\bloss(es)?\b|\bB[- ](matrix|coeff)", re.I)


def is_comment(row: Row) -> bool:
    """Whether the row starts with #, % or //. But "#3 Coal" is a name, and "#REF!" an error."""
    return bool(re.match(r"#(?!\d| \d+$|[A-Z/0]+[!?]$|N/A$)|%|//", row.cells[0][:200]))


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(key(cell)))


def is_footnote(row: Row) -> bool:
    """Whether the row is a sentence, rather than a unit that lacks its numbers."""
    words = re.split(r"[\s,;|]+", row.text[:500])
    is_sentence = len(words) > 2 or ":" in row.text or row.text.startswith("*")
    is_loss_title = bool(_LOSS_TITLE.search(row.text[:500]))
    return (is_sentence or is_loss_title) and sum(map(is_number, words)) < 3


def stated_demand(row: Row) -> tuple[str, str] | None:
    """The number and the unit in a row such as "Demand (MW), 850" or "Demand = 850 MW"."""
    label, *rest = filter(None, row.cells)
    if len(label) > 60 or len(rest) > 3:
        return None
    label, *value = re.split(r"[:=]", label, maxsplit=1)
    header = parse_header(label.strip())
    if header.field != "demand" and header.word not in ("load", "pd"):
        return None
    words = [word.strip() for word in value + rest if word.strip(" =:")]
    number = " ".join(words)
    if len(words) > 1 and is_number(words[1]):
        return None
    return (number, header.measure) if is_number(number) else None


def split_margin(row: Row, width: int) -> tuple[Row, Row | None]:
    """The row within a table of this width, and any remark beside it, past an empty column."""
    margin = [cell for cell in row.cells[width:] if cell]
    if not margin or row.cell(width) or not margin[0][0].isalpha():
        return row, None
    return Row(row.place, row.cells[:width]), Row(row.place, margin)


def note_skipped(rows: list[Row], has_measures: bool, notes: list[str]) -> None:
    """Name the rows that were left out, and refuse one that changes what the numbers mean."""
    for row in rows:
        if not has_measures and (measure := stated_measure(row.text)):
            raise InputError(
                f"{row.place} says that values are in {measure}; convert them to MW, or put each "
                "column's unit in its header"
            )
    if rows:
        notes.append("not read as data: " + listed([f"{r.place} ({r.text[:40]})" for r in rows]))
