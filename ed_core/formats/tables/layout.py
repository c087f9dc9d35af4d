"""Where the unit table is in a file: its sheet or separator, its header, and its rows of data."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice, pairwise, zip_longest
from statistics import median_low
from typing import Any, NamedTuple, TypeVar

from ed_core.errors import InputError
from ed_core.formats.grids.cells import key
from ed_core.formats.grids.grid import Grid, Row, filled_rows
from ed_core.formats.grids.numbers import is_number
from ed_core.formats.messages import listed, quoted
from ed_core.formats.tables.asides import is_comment, split_margin, stated_demand
from ed_core.formats.tables.equations import is_equation
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.measures import parse_measure

HEADER_ROWS = 100
T = TypeVar("T")


class Table(NamedTuple):
    """A header, the rows `above` it and the `body` below it.

    With no header, the titles are #1, #2, …. The first `hidden` columns are a DataFrame's index.
    """

    titles: list[str]
    body: Iterable[Row]
    above: Iterable[Row] = ()
    delimiter: str = ""
    hidden: int = 0


def find_table(grids: list[Grid], notes: list[str], wanted: Collection[str] = ()) -> Table:
    """The one table whose header names the most fields or, failing that, that has numbers.

    `wanted` are the headers that a column map asks for, reduced by `key`.
    """
    named, unnamed, failure = list[Any](), list[Any](), None
    for grid in grids:
        try:
            top = _top(grid)
        except InputError as error:
            if grid.sheet:
                raise
            failure = failure or error
            continue
        firsts = [row.cells[0] for row in top]
        fields = max(_fields(cells, wanted) for cells in [firsts, *(row.cells for row in top)])
        across = max((_weight(row.cells, wanted) for row in top), default=(0, 0))
        down = _weight(firsts, wanted)
        upright = down[0] < 2 or across >= down
        shape = _shape(top, grid.delimiter, wanted) if fields < 3 else None
        # Commas that make a header and rows of numbers come before a split at the spaces.
        if fields >= 3 or (shape and shape.is_clear and grid.delimiter not in ("", " ")):
            named.append((_rank(grid, top, fields), upright, grid))
        elif shape:
            unnamed.append((shape.numbers, upright, grid))
    if not (found := named or unnamed) or (failure and not named):
        raise failure or _no_table(grids[0])
    _, upright, grid = max(found, key=lambda entry: entry[:2])
    if grid.sheet:
        _choose_sheet([entry[2] for entry in found], grids, "a unit table", notes)
    return _table(grid.rows() if upright else _transposed(grid), grid.delimiter, wanted)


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
            errors.append(f"sheet {quoted(grid.sheet)}: {error}" if grid.sheet else str(error))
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


def _fields(cells: list[str], wanted: Collection[str] = ()) -> int:
    """How many fields the cells name. A row of numbers, or of prose, names few."""
    words = (cell for cell in cells[:200] if cell and not cell[0].isdigit())
    return len(
        {parse_header(w).field or (key(w) if key(w) in wanted else "") for w in words} - {""}
    )


def _weight(cells: list[str], wanted: Collection[str]) -> tuple[int, int]:
    """How much the cells look like headers. Letters count for less, since units are A, B, C too."""
    words = [cell for cell in cells[:200] if cell and not cell[0].isdigit()]
    fields = {
        key(word) if key(word) in wanted else header.field or header.further_field
        for word, header in zip(words, map(parse_header, words), strict=True)
    }
    sure = {field for field in fields if len(field) > 1} - {"alpha", "beta", "gamma", "demand"}
    return len(sure), _fields(cells, wanted)


class _Shape(NamedTuple):
    header: int | None
    first: int
    width: int
    numbers: int
    is_clear: bool


def _shape(top: list[Row], delimiter: str, wanted: Collection[str]) -> _Shape | None:
    """The first row of numbers, the cells and the numbers in a usual one, and their header."""
    counts = [
        sum(is_number(cell) or is_equation(cell) for cell in row.cells[:200])
        * (not is_comment(row) and not stated_demand(row) and not _counts_columns(row))
        for row in top
    ]
    if not any(counts):
        return None
    usual = median_low(filter(None, counts))
    data = [k for k, count in enumerate(counts) if 2 * count > usual]
    width = median_low(len(top[k].cells) for k in data)

    def fits(row: Row) -> bool:
        if delimiter == " ":
            return len(row.cells) - (row.cells[0] in ("#", "%")) == width
        return 2 * len(row.cells) > width and not stated_demand(row)

    header = max(
        (k for k in range(data[0]) if fits(top[k])),
        key=lambda k: (_weight(top[k].cells, wanted), not _is_measures(top[k]), k),
        default=None,
    )
    is_clear = header is not None and len(top[header].cells) >= width > 1
    return _Shape(header, data[0], width, usual, is_clear)


def _counts_columns(row: Row) -> bool:
    """Whether the row is 0, 1, 2, …, which pandas writes for columns that have no names."""
    cells = list(filter(None, row.cells))
    return len(row.cells) > 2 and all(cell == str(k) for k, cell in enumerate(cells))


def _no_table(grid: Grid) -> InputError:
    first = next(grid.rows(), None)
    if first is None:
        return InputError("the file is empty")
    return InputError(
        f"no table of numbers in the first {HEADER_ROWS} rows, which start with "
        f"{quoted(first.text)}; a unit table has a header such as name,pmin,pmax,c0,c1,c2, and a "
        "row for each unit"
    )


def _transposed(grid: Grid) -> Iterator[Row]:
    """The rows of a table that has a column for each unit."""
    rows = list(islice(grid.rows(), HEADER_ROWS + 1))
    if len(rows) > HEADER_ROWS:
        raise InputError(f"a table with a column for each unit has at most {HEADER_ROWS} rows")
    columns = zip_longest(*(row.cells for row in rows), fillvalue="")
    return filled_rows((f"column {k}", list(cells)) for k, cells in enumerate(columns, start=1))


def _table(rows: Iterator[Row], delimiter: str, wanted: Collection[str]) -> Table:
    top = list(islice(rows, HEADER_ROWS + 1))
    fields = [_fields(row.cells, wanted) for row in top]
    # A comment that explains the columns may name as many fields as the header does.
    index = max(
        range(len(top)), key=lambda k: (fields[k] > 2 and not _explains(top[k]), fields[k], -k)
    )
    if fields[index] < 3 and (shape := _shape(top, delimiter, wanted)):
        if shape.header is None:
            positions = [f"#{k + 1}" for k in range(shape.width)]
            return Table(positions, chain(top[shape.first :], rows), top[: shape.first], delimiter)
        index = shape.header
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


def _explains(row: Row) -> bool:
    return bool(re.match(r"[#%].*:", row.text[:200]))


def _is_measures(row: Row) -> bool:
    return not any(map(is_number, row.cells)) and any(map(parse_measure, row.cells[1:]))
