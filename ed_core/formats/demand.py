"""The demand as people give it: a number, a list with one number a period, or a load file."""

import os
import re
from contextlib import suppress
from itertools import islice, pairwise, zip_longest
from typing import Any

from ed_core.errors import InputError
from ed_core.formats.grids.grid import SPACE, Grid, Row, text_grids
from ed_core.formats.grids.numbers import Numbers, is_number, is_value
from ed_core.formats.grids.source import read_source, split_sheet
from ed_core.formats.hours import check_hourly, is_time, is_time_header, likeliest, table_rows
from ed_core.formats.messages import at, listed, quoted, shown
from ed_core.formats.tables.asides import is_total, note_skipped
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.layout import read_one_sheet
from ed_core.formats.tables.measures import parse_measure, scale_of, scaled
from ed_core.model.case import MAX_PERIODS, checked_demand

_LOAD = re.compile(r".*(load|demand).*|pd|pl|last|[mkg]wh?")
_RENEWABLE = re.compile(r"wind|solar|^pv|sun$|renewable")
_SUMMARY = re.compile(r"peak|average|mean|max(imum)?|min(imum)?")
# Thousands (1,200 or 1 200), or a decimal comma (150,5 or 150,05).
_ONE_NUMBER = re.compile(r"-?(\d{1,3}[, ]\d{3}(\.\d*)?|\d+,\d|(?=.*[, ]0\d)[\d, ]*+)")
_MAX_ROWS = MAX_PERIODS + 200  # with room for titles and footnotes


def read_demand(given: Any, notes: list[str]) -> float | tuple[float, ...]:
    """The demand in MW: a float for a single period, and a tuple for several.

    `given` is a number or a list of them, the same as text ("500,600,700"), or a load file.
    """
    if not isinstance(given, str | os.PathLike):
        return checked_demand(given)
    remarks: list[str] = []
    is_text = isinstance(given, str) and _is_list(given)
    place = "--demand (demand=)" if is_text else shown(os.fspath(given), 300)
    with at(place):
        demand = checked_demand((_from_list if is_text else _from_file)(given, remarks))
    notes += [f"{place}: {remark}" for remark in remarks]
    return demand


def _is_list(text: str) -> bool:
    with suppress(ValueError):
        return isinstance(float(text), float)
    if text and os.path.exists(split_sheet(text)[0]):
        return False
    return not re.search(r"[/\\]|\.[A-Za-z]{1,4}(#|$)", text[-300:])


def _from_list(text: Any, notes: list[str]) -> float | list[float]:
    with suppress(ValueError):
        return float(text)
    text = text.strip()
    if bracketed := re.fullmatch(r"(?:\w++\s*+=\s*+)?[\[(](.*)[\])];?", text, re.S):
        text = bracketed[1]
    text = text.strip().rstrip(",;")
    if not bracketed and _ONE_NUMBER.fullmatch(text):
        first, *rest = re.split("[, ]+", text)
        one = ("" if len(rest[-1]) > 2 else ".").join([first, *rest])
        raise InputError(
            f"{quoted(text)} could be one number or a list; write {shown(one)} for one number, "
            f"or {shown(','.join([f'{first}.0', *rest]))} for {len(rest) + 1} periods"
        )
    if not bracketed and re.fullmatch(r"\d+,\d\d", text):
        notes.append(f"read as two periods; for one number, write {text.replace(',', '.')}")
    # With semicolons, or spaces alone between the numbers, a comma is part of a number.
    mark = ";" if ";" in text else r",\s" if re.search(r",\s", text) else r"\s+(?=[-+.\d])"
    cells = [cell.strip() for cell in re.split(mark, text, maxsplit=MAX_PERIODS)]
    if mark != ";" and (len(cells) == 1 or mark == r",\s"):
        if len(cells) > 1 and (grouped := next(filter(_ONE_NUMBER.fullmatch, cells), "")):
            raise InputError(f"{quoted(grouped)} could be one number or two; leave out its comma")
        cells = [cell.strip() for cell in text.split(",", MAX_PERIODS)]
    if len(cells) > MAX_PERIODS:
        raise InputError(f"too many periods; the limit is {MAX_PERIODS:,}")
    if len(cells) == 1 and not is_number(cells[0]):
        raise InputError(f"{quoted(text)} is not a number, a list such as 500,600,700, or a file")
    return _megawatts([(f"period {k}", cell) for k, cell in enumerate(cells, start=1)], "", "")


def _from_file(source: Any, notes: list[str]) -> float | list[float]:
    content = read_source(source, notes)
    if isinstance(content, list):
        return read_one_sheet(content, _from_grid, "the load", notes)
    if re.fullmatch(r"\s*+((\w++\s*+=\s*+)?\[[^\[\]]*+\];?|[-+.\d][^\n]*+)\s*+", content):
        return _from_list(content, notes)
    grids = text_grids(content)
    grid = likeliest(grids)
    try:
        return _from_grid(grid, notes)
    except InputError:
        # In a single column, the comma of 1036,5 or 1,036 separates nothing.
        first = re.search(r"^(\d++),\d++$", content, re.M)
        has_two_titles = re.search(r"^[^\W\d][^,\n]*+,\s*+[^\W\d]", content[:9999], re.M)
        if grid.delimiter != "," or has_two_titles or not first or len(first[1]) < 3:
            raise
        return _from_grid(next(g for g in grids if g.delimiter == SPACE), notes)


def _from_grid(grid: Grid, notes: list[str]) -> list[float]:
    rows = list(islice(grid.rows(), _MAX_ROWS))
    if len(rows) == _MAX_ROWS:
        raise InputError(f"too many rows; the limit is {MAX_PERIODS:,} periods")
    rows, skipped = table_rows(rows, grid.delimiter)
    if rows[0].cells == ["", "0"]:
        del rows[0]  # the header that pandas gives to a Series with no name
    if _runs_across(rows):
        columns = zip_longest(*(row.cells for row in rows), fillvalue="")
        rows = [Row(f"column {k}", list(cells)) for k, cells in enumerate(columns, 1) if any(cells)]
    header = [] if any(map(is_value, rows[0].cells)) else rows.pop(0).cells
    while len(rows) > 1 and _is_summary(rows[-1]):
        skipped.append(rows.pop())
    header, rows = _stacked(header, rows)

    filled = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    titles = {index: header[index] if index < len(header) else "" for index in filled}
    load = _load_column(titles)
    times = [k for k in filled if k != load and is_time_header(titles[k])]
    if not times and filled[0] != load and (len(filled) == 2 or is_time(rows[0].cell(filled[0]))):
        times = filled[:1]
    if any(index > load and not titles[index] for index in filled):
        raise InputError("a row has more cells than the header; is a decimal comma not in quotes?")
    remarks: list[str] = []
    check_hourly([(titles[k], [row.cell(k) for row in rows]) for k in times], remarks)
    if not times:
        _note_gaps(rows, remarks)
    if unused := [titles[index] for index in filled if index not in (load, *times)]:
        remarks.append(f"columns not used: {listed(unused)}")
    measure = _measure(titles[load])
    note_skipped(skipped, bool(measure), remarks)
    demands = _megawatts([(row.place, row.cell(load)) for row in rows], measure, grid.delimiter)
    notes += remarks
    return demands


def _runs_across(rows: list[Row]) -> bool:
    """Whether the periods are columns: a row of loads, perhaps under a row of times."""
    if len(rows) > 2 or len(rows[-1].cells) < 2:
        return False
    if len(rows) == 1:
        return True
    top = rows[0].cells
    return all(map(is_time, top[1:])) and (len(top) > 2 or not is_number(top[0]))


def _is_summary(row: Row) -> bool:
    label = next(filter(None, row.cells))
    return is_total(label) or bool(_SUMMARY.fullmatch(parse_header(label).word))


def _stacked(header: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Papers print the hours and their loads in blocks side by side."""
    if len(header) < 4 or header != header[:2] * (len(header) // 2):
        return header, rows
    pairs = (Row(row.place, row.cells[k : k + 2]) for k in range(0, len(header), 2) for row in rows)
    return header[:2], [pair for pair in pairs if any(pair.cells)]


def _load_column(titles: dict[int, str]) -> int:
    words = {index: parse_header(title).word for index, title in titles.items()}
    if not any(words.values()) and len(words) <= 2:
        return max(words)
    others = [index for index, title in titles.items() if not is_time_header(title)]
    loads = [index for index in others if _LOAD.fullmatch(words[index])]
    if len(net := [k for k in loads if words[k].startswith(("net", "residual"))]) == 1:
        return net[0]
    if renewable := [titles[index] for index in others if _RENEWABLE.search(words[index])]:
        raise InputError(
            f"it has {listed(renewable)}, which would change the demand on the units; subtract "
            "that in a column named net load, or remove it"
        )
    choices = loads or [k for k in others if not re.search("price|cost|temp", words[k])]
    if len(choices) == 1:
        return choices[0]
    columns = listed([titles[index] or f"column {index + 1}" for index in choices or titles])
    raise InputError(
        f"it is not clear which column is the load ({columns}); a load file has a row for each "
        "hour, and one column with the header load"
    )


def _note_gaps(rows: list[Row], notes: list[str]) -> None:
    """With no times to go by, an empty row may be a missing hour."""
    lines = [int(row.place.split()[-1]) for row in rows]
    steps = [after - before for before, after in pairwise(lines)]
    if len(set(steps)) > 1:
        place = rows[steps.index(max(steps))].place
        notes.append(f"the gap after {place} is not counted as a period; is a load missing?")


def _measure(title: str) -> str:
    """The unit in a header. Over an hour, a MWh is a MW."""
    title = re.sub(r"(?<=[mkg]w)h\b", "", title, flags=re.I)
    measure = title if parse_measure(title) else parse_header(title).measure
    return measure if parse_measure(measure) or "%" in measure else ""


def _megawatts(cells: list[tuple[str, str]], measure: str, delimiter: str) -> list[float]:
    numbers = Numbers([cell for _, cell in cells], delimiter)
    demands = []
    for place, cell in cells:
        with at(place):
            number = numbers.read(cell)
            unit = number.measure or measure
            demands.append(scaled(float(number.text), scale_of("power", unit) if unit else 1))
    return demands
