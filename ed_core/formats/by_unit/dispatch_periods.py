"""Where the outputs of several periods are in a file: a row or a column each, or a long list."""

import re
from itertools import islice, zip_longest

from ed_core.errors import InputError
from ed_core.formats.by_unit.dispatch_table import POWER, SUMMARY, Outputs, measure_in
from ed_core.formats.by_unit.labels import are_units
from ed_core.formats.grids.cells import unguarded
from ed_core.formats.grids.grid import Grid
from ed_core.formats.grids.numbers import is_value
from ed_core.formats.hours import check_hourly, is_time, is_time_header, table_rows
from ed_core.formats.messages import counted, listed, quoted
from ed_core.formats.tables.asides import is_total, note_skipped
from ed_core.formats.tables.headers import parse_header
from ed_core.model.case import Case

Table = list[list[str]]
_BY_PERIOD = re.compile(r"(total|net)?load|(marginal)?price|lambda|λ|hourlycost")


def find_schedule(grid: Grid, case: Case, notes: list[str]) -> Outputs:
    """The cells, period after period."""
    most = case.periods * len(case.units) + 200
    rows = list(islice(grid.rows(), most))
    if len(rows) == most or sum(len(row.cells) for row in rows) > 20 * most:
        raise InputError(f"there are too many outputs; {wanted_shape(case)}")
    rows, skipped = table_rows(rows, grid.delimiter)
    table = [row.cells for row in rows]
    outputs = _long(table, case, notes) or _either_way(table, case, notes)
    note_skipped(skipped, bool(outputs.measure), notes)
    return outputs


def wanted_shape(case: Case) -> str:
    """For a message."""
    return f"the case has {case.periods} periods of {counted(len(case.units), 'unit')}"


def _either_way(table: Table, case: Case, notes: list[str]) -> Outputs:
    names = [unit.name for unit in case.units]
    table = _without_totals(_turned(_without_totals(_turned(table), names)), names)
    ways = [_named_columns(table, names, notes), _turned(table)]
    if parse_header(table[0][0]).field == "name":
        ways.reverse()
    errors = []
    for way in ways:
        try:
            if outputs := _row_a_period(way, case.periods, names):
                return outputs
        except InputError as error:
            errors.append(error)
    found = f"{counted(len(table), 'row')} of {counted(len(table[0]), 'cell')}"
    raise next(iter(errors), InputError(f"the table has {found}, but {wanted_shape(case)}"))


def _turned(table: Table) -> Table:
    return [list(cells) for cells in zip_longest(*table, fillvalue="") if any(cells)]


def _named_columns(table: Table, names: list[str], notes: list[str]) -> Table:
    """If the header has every unit's name, the times and then the units, with no other column."""
    top, known = [unguarded(title) for title in table[0]], set(names)
    units = [k for k, title in enumerate(top) if title in known]
    if sorted(top[k] for k in units) != sorted(names) or any(map(is_value, names)):
        return table
    others = [k for k, title in enumerate(top) if title not in known]
    times = [k for k in others if is_time_header(top[k]) and (top[k] or k == 0)]
    if unused := [top[k] or f"column {k + 1}" for k in others if k not in times]:
        notes.append(f"columns not used: {listed(unused)}")
    return [[row[k] for k in times + units] for row in table]


def _without_totals(table: Table, names: list[str]) -> Table:
    """The table without rows for the demand, loss, cost or price. A unit may have such a name."""
    kept, unseen = table[:1], set(names)
    for row in table[1:]:
        label, word = unguarded(row[0]), parse_header(row[0]).word
        is_total_row = is_total(label) or SUMMARY.fullmatch(word) or _BY_PERIOD.fullmatch(word)
        if label in unseen or not is_total_row:
            kept.append(row)
        unseen.discard(label)
    return kept


def _row_a_period(table: Table, periods: int, names: list[str]) -> Outputs | None:
    """None if the table has another shape."""
    top, lead = table[0], len(table[0]) - len(names)  # The leading columns say when.
    if lead < 0:
        return None
    labels = top[lead:]
    has_header = any(labels) and not any(map(is_value, labels))
    may_be_names = has_header and not all(map(is_time, labels))
    if len(table) == periods + 1 and (may_be_names or are_units(labels, names)):
        titles, body = top[:lead], table[1:]
    elif len(table) == periods and not has_header:
        titles, body, labels = [""] * lead, table, []
    else:
        return None
    if lead > 1 and not (labels and all(map(is_time_header, titles))):
        return None
    if lead == 1 and not is_time(body[0][0]) and not (titles[0] and is_time_header(titles[0])):
        return None
    if lead == 1 and not labels and is_value(body[0][0]) and body[0][0] not in ("0", "1"):
        return None  # an output too many, rather than the hour
    check_hourly([(title, [row[k] for row in body]) for k, title in enumerate(titles)], [])
    return Outputs([cell for row in body for cell in row[lead:]], labels)


def _long(table: Table, case: Case, notes: list[str]) -> Outputs | None:
    """A row for each period and unit, as `to_frame` gives. None if the header is not of that."""
    top = table[0]
    headers = [parse_header(title) for title in top]
    columns = [
        [k for k, title in enumerate(top) if title and is_time_header(title)],
        [k for k, header in enumerate(headers) if header.word in ("unit", "name", "generator")],
        [k for k, header in enumerate(headers) if POWER.fullmatch(header.word)],
    ]
    if not all(columns):
        return None
    when, unit, power = (found[0] for found in columns)
    periods: dict[str, dict[str, str]] = {}
    for cells in table[1:]:
        period, label, output = (cells[k] if k < len(cells) else "" for k in (when, unit, power))
        if label in periods.setdefault(period, {}):
            raise InputError(f"unit {quoted(label)} appears twice in period {quoted(period)}")
        periods[period][label] = output
    if len(periods) != case.periods:
        raise InputError(f"there are {counted(len(periods), 'period')}, but {wanted_shape(case)}")
    check_hourly([(top[when], list(periods))], [])
    labels = list(dict.fromkeys(label for outputs in periods.values() for label in outputs))
    if len(labels) != len(case.units):
        raise InputError(f"the units are {listed(labels)}, but {wanted_shape(case)}")
    unused = [title for k, title in enumerate(top) if title and k not in (when, unit, power)]
    if not set(unused) <= {"cost", "fuel", "held_by"}:
        notes.append(f"columns not used: {listed(unused)}")
    cells = [outputs.get(label, "") for outputs in periods.values() for label in labels]
    return Outputs(cells, labels, measure_in(top[power]))
