"""Where the unit table is in a file: its sheet or separator, its header, and its rows of data."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple, TypeVar

from ed_core.errors import InputError
from ed_core.formats.grids.grid import Grid, Row, filled_rows
from ed_core.formats.grids.numbers import is_number
from ed_core.formats.messages import listed, quoted
from ed_core.formats.tables.asides import split_margin, stated_demand
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.measures import parse_measure

HEADER_ROWS = 100
T = TypeVar("T")


class Table(NamedTuple):
    """A header, the rows `above` it and the `body` below it."""

    titles: list[str]
    body: Iterable[Row]
    above: Iterable[Row] = ()
    delimiter: str = ""


def find_table(grids: list[Grid], notes: list[str]) -> Table:
    """The one table in the file whose header names the most fields."""
    found, failure = [], None
    for grid in grids:
        try:
            top = _top(grid)
        except InputError as error:
            if grid.sheet:
                raise
            failure = failure or error
            continue
        across = max((_fields(row.cells) for row in top), default=0)
        down = _fields([row.cells[0] for row in top])
        if max(across, down) >= 3:
            found.append((_rank(grid, top, max(across, down)), across >= down, grid))
    if not found:
        raise failure or _no_header(grids[0])
    _, upright, grid = max(found, key=lambda entry: entry[:2])
    if grid.sheet:
        _choose_sheet([entry[2] for entry in found], grids, "a unit table", notes)
    return _table(grid.rows() if upright else _transposed(grid), grid.delimiter)


def _rank(grid: Grid, top: list[Row], fields: int) -> tuple[bool, bool, int]:
    """Spaces are the last resort, because they cut "Ramp up" into two fields."""
    if not grid.delimiter.startswith(" "):
        return True, True, fields
    header, first = max(pairwise([*top, top[0]]), key=lambda pair: _fields(pair[0].cells))
    return False, len(header.cells) == len(first.cells), fields


def read_one_sheet(
    grids: list[Grid], read: Callable[[Grid, list[str]], T], content: str, notes: list[str]
) -> T:
    """What `read(sheet, its notes)` gives for the only sheet that it does not refuse."""
    found, errors = {}, []
    for grid in [grid for grid in grids if next(grid.rows(), None)] or grids[:1]:
        remarks: list[str] = []
        try:
            found[grid] = read(grid, remarks), remarks
        except InputError as error:
            errors.append(f"sheet {quoted(grid.sheet)}: {error}")
    if not found:
        raise InputError("; ".join(errors[:4]))
    result, remarks = found[_choose_sheet(list(found), grids, content, notes)]
    notes += remarks
    return result


def _choose_sheet(fitting: list[Grid], grids: list[Grid], content: str, notes: list[str]) -> Grid:
    """The only sheet that fits. The others that hold anything are named in `notes`."""
    if len(fitting) > 1:
        raise InputError(
            f"the sheets {listed([grid.sheet for grid in fitting])} could each be {content}; name "
            f"one after the file, as in {quoted('FILE.xlsx#' + fitting[0].sheet)}"
        )
    if others := [g.sheet for g in grids if g is not fitting[0] and next(g.rows(), None)]:
        notes.append(f"sheet {quoted(fitting[0].sheet)} read as {content}, not {listed(others)}")
    return fitting[0]


def _top(grid: Grid) -> list[Row]:
    return list(islice(grid.rows(), HEADER_ROWS))


def _fields(cells: list[str]) -> int:
    """How many fields the cells name. A row of numbers, or of prose, names few."""
    words = (cell for cell in cells[:200] if cell and not cell[0].isdigit())
    return len({parse_header(word).field for word in words} - {""})


def _no_header(grid: Grid) -> InputError:
    first = next(grid.rows(), None)
    if first is None:
        return InputError("the file is empty")
    return InputError(
        f"no header found in the first {HEADER_ROWS} rows, which start with {quoted(first.text)}; "
        "a unit table has a row such as name,pmin,pmax,c0,c1,c2 above its units"
    )


def _transposed(grid: Grid) -> Iterator[Row]:
    """The rows of a table that has a column for each unit."""
    rows = list(islice(grid.rows(), HEADER_ROWS + 1))
    if len(rows) > HEADER_ROWS:
        raise InputError(f"a table with a column for each unit has at most {HEADER_ROWS} rows")
    columns = zip_longest(*(row.cells for row in rows), fillvalue="")
    return filled_rows((f"column {k}", list(cells)) for k, cells in enumerate(columns, start=1))


def _table(rows: Iterator[Row], delimiter: str) -> Table:
    top = list(islice(rows, HEADER_ROWS + 1))
    # A comment that explains the columns may name as many fields as the header does.
    index = max(range(len(top)), key=lambda k: (not _is_prose(top[k]), _fields(top[k].cells), -k))
    above, titles, below = top[:index], list(top[index].cells), top[index + 1 :]
    if delimiter == " " and titles[0] in ("#", "%") and below and len(below[0].cells) < len(titles):
        del titles[0]
    upper = above[-1] if above and not stated_demand(above[-1]) else None
    if "" in titles:  # The demand may be typed beside the header, past an empty column.
        gap = max(k for k, title in enumerate(titles) if not title)
        _, margin = split_margin(Row(top[index].place, titles), gap)
        if margin and stated_demand(margin):
            above.append(margin)
            while titles and (len(titles) > gap or not titles[-1]):
                titles.pop()
    if upper and _fields(upper.cells) and len(upper.cells) > 1:
        # In a header of two rows, a cell that is merged downward has its text in the upper one.
        pairs = list(zip_longest(titles, upper.cells, fillvalue=""))
        titles = [low or (high if parse_header(high).field else "") for low, high in pairs]
    if below and _is_measures(below[0]):
        pairs = list(zip_longest(titles, below.pop(0).cells, fillvalue=""))
        titles = [f"{a} ({b.strip('()[]')})" if a and b.strip("-–—()[]") else a for a, b in pairs]
    return Table(titles, chain(below, rows), above, delimiter)


def _is_prose(row: Row) -> bool:
    fields = _fields(row.cells)
    return fields < 3 or bool(re.match(r"[#%].*:", row.text[:200]))


def _is_measures(row: Row) -> bool:
    return not any(map(is_number, row.cells)) and any(map(parse_measure, row.cells[1:]))
