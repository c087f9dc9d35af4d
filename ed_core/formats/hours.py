"""A table with a row for each hour: where its rows are, and whether they are an hour apart."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import groupby, islice

from ed_core.errors import InputError
from ed_core.formats.grids.grid import SPACE, Grid, Row
from ed_core.formats.grids.numbers import is_value
from ed_core.formats.messages import quoted
from ed_core.formats.tables.asides import is_comment, is_footnote
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.measures import parse_measure

_HOUR = re.compile(r"(hours?|hrs?|h|he|stunde|heure|hora)(ending|beginning|ofday|ofyear|no)?")
_COUNTER = re.compile(
    r"(settlement|time)?(periods?|interval|step|slot|index)|t|no|snapshots?|minutes?|(unnamed0)?"
    r"|(utc|local|start|end|date)?(time|timestamp)(utc|local|ofday)?|zeit|uhrzeit"
)
_CALENDAR = re.compile(r"(settlement)?date|datum|year|month|(week)?day|dayof(week|year)")
_CLOCK = re.compile(r"(?<![\d:])(\d\d?)(?::(\d\d)(?::(\d\d))?|(?= ?[ap]\.?m)) ?(?:([ap])\.?m)?")
_COUNT = re.compile(r"(?:(?:hour|hr|he?|t|period)[ _=]?)?(\d+(?:[.,]\d+)?) ?h?(?: ?[-–] ?\d+)?")
_PER_HOUR: dict[str, float] = {"min": 60, "minute": 60, "minutes": 60, "s": 3600, "sec": 3600}
_REMEDY = (
    "a period is an hour, so give one row for every hour, in order (average shorter steps). Or, "
    "to keep these steps, remove the times, give the ramp limits for one step, and multiply the "
    "cost by the step's length in hours"
)


def likeliest(grids: list[Grid]) -> Grid:
    """The way to split a text. `text_grids` ranks them by their numbers, which times are not."""
    for grid in (grid for mark in "\t;|," for grid in grids if grid.delimiter == mark):
        with suppress(InputError):
            splits = [len(row.cells) > 1 for row in islice(grid.rows(), 40)]
            if sum(splits) > len(splits) / 2:
                return grid
    return grids[0]


def table_rows(rows: list[Row], delimiter: str) -> tuple[list[Row], list[Row]]:
    """The rows of a table of numbers with its header, and the titles and remarks round it."""
    if delimiter == SPACE:
        rows = [_rejoined(row) for row in rows]
    kept = [row for row in rows if not is_comment(row)]
    numeric = [
        index
        for index, row in enumerate(kept)
        if any(map(is_value, row.cells)) and not _is_caption(row)
    ]
    if not numeric:
        raise InputError("there are no numbers in it")
    start, end = numeric[0], numeric[-1] + 1
    # A period without its number is a fault, and no title or footnote.
    while start and is_time(kept[start - 1].cells[0]):
        start -= 1
    while end < len(kept) and (is_time(kept[end].cells[0]) or not is_footnote(kept[end])):
        end += 1
    if start and len(kept[start - 1].cells) >= min(2, len(kept[start].cells)):
        start -= not _is_caption(kept[start - 1])
    return kept[start:end], [row for row in rows if is_comment(row)] + kept[:start] + kept[end:]


def _is_caption(row: Row) -> bool:
    return bool(re.match(r"(table|source|notes?)\b", row.cells[0], re.I))


def _rejoined(row: Row) -> Row:
    """A row that was split at spaces, with "Load (MW)", "7 am" or a sentence in one piece."""
    words = [cell for cell in row.cells if not is_value(cell) and not is_time(cell)]
    if len(words) > 2 and not all(is_time_header(word) for word in words[:-1]):
        return Row(row.place, [row.text])
    cells: list[str] = []
    for cell in row.cells:
        is_suffix = cell.lower() in ("am", "pm") or parse_measure(cell)
        if cells and is_suffix and (is_value(cells[-1]) or not is_time_header(cells[-1])):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return Row(row.place, cells)


def is_time_header(title: str) -> bool:
    """Whether a column with this title, or with none, would say when its rows are."""
    word = parse_header(title).word
    return any(pattern.fullmatch(word) for pattern in (_HOUR, _COUNTER, _CALENDAR))


def is_time(cell: str) -> bool:
    """Whether the cell could name a period: 7, H7, 6-7, 07:00, 7 am, or a date with a time."""
    return _clock(cell) is not None or _count(cell) is not None


def check_hourly(columns: Sequence[tuple[str, Sequence[str]]], notes: list[str]) -> None:
    """Refuse rows that are not an hour apart. Each column is a title and its cells."""
    dates: list[Sequence[str]] = []
    hours, counters = [], []
    for title, cells in columns:
        word = parse_header(title).word
        if _clock(cells[0]) is not None:
            return _check_steps(cells, _clock_times(cells))
        if _HOUR.fullmatch(word):
            hours.append((title, cells))
        elif _CALENDAR.fullmatch(word) or _count(cells[0]) is None:
            dates.append(cells)
        else:
            counters.append((title, cells))
    for title, cells in hours or counters:
        header = parse_header(title)
        per_hour = _PER_HOUR.get(header.measure.lower() or header.word, 1)
        counts = [_count(cell) for cell in cells]
        if len(cells) > 1 and abs((counts[1] or 0) - (counts[0] or 0) - 1 / 24) < 1e-5:
            per_hour = 1 / 24  # A spreadsheet keeps a time as a number of days.
        _check_steps(cells, [None if count is None else count / per_hour for count in counts])
    if dates and not hours:
        rows_a_day = [len(list(run)) for _, run in groupby(zip(*dates, strict=True))]
        # The clocks change on two days of the year, which have 23 and 25 hours.
        if max(rows_a_day) > 25 or (len(rows_a_day) > 1 and max(rows_a_day) < 23):
            raise InputError(f"a date has {max(rows_a_day)} of the rows, not 24; {_REMEDY}")
    elif counters and not hours and (count := len(counters[0][1])) in (48, 96, 288):
        notes.append(f"its {count} periods are taken to be {count} hours, not parts of one day")


def _check_steps(cells: Sequence[str], hours: Sequence[float | None]) -> None:
    for index, hour in enumerate(hours):
        if hour is None:
            raise InputError(f"period {index + 1}: {quoted(cells[index])} is not an hour or a time")
        if index and (before := hours[index - 1]) is not None:
            step = hour - before
            if 23 <= before < 25:  # The count of hours may start again with each day.
                step %= 24
            if abs(step - 1) > 1e-3:
                raise InputError(
                    f"the step from {quoted(cells[index - 1])} to {quoted(cells[index])} (periods "
                    f"{index} and {index + 1}) is not one hour; {_REMEDY}"
                )


def _clock_times(cells: Sequence[str]) -> Sequence[float | None]:
    """In hours. Dates and time zones count only in ISO 8601, where they have one meaning."""
    with suppress(ValueError, TypeError):
        moments = [datetime.fromisoformat(cell) for cell in cells]
        return [(moment - moments[0]) / timedelta(hours=1) for moment in moments]
    return [_clock(cell) for cell in cells]


def _clock(cell: str) -> float | None:
    if not (match := _CLOCK.search(cell[:200].lower())):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "p")
    return hour % 24 + minute / 60 + second / 3600


def _count(cell: str) -> float | None:
    match = _COUNT.fullmatch(cell[:50].lower())
    return float(match[1].replace(",", ".")) if match else None
