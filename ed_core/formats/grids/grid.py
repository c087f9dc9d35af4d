"""A file as rows of cells. A text file has a grid for each separator, a workbook for each sheet."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

from ed_core.errors import InputError
from ed_core.formats.grids.cells import trimmed
from ed_core.formats.grids.numbers import is_number

SPACE, WIDE_SPACE = " ", "  "
MAX_COLUMNS = 25_000
_WORD = re.compile(r'"([^"]*+)"|(\S++(?: \([^()]{1,20}\)(?!\S)| \[[^\[\]0-9][^\[\]]{0,20}\])?)')
_RULE = re.compile(r"[\s|+:]*+[-=_─]{3}[-=_─\s|+:]*+|```\w*+\s*+")


class Row(NamedTuple):
    """The cells of a row that is not empty, without the blanks at its end."""

    place: str
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


@dataclass(frozen=True)
class Grid:
    """One way to see a file. `rows()` starts from the top each time, and reads only on demand."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    sheet: str = ""


def filled_rows(rows: Iterable[tuple[str, list[str]]]) -> Iterator[Row]:
    for place, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{place} has {len(cells):,} cells; the limit is {MAX_COLUMNS:,}")
        if cells:
            yield Row(place, cells)


def text_grids(text: str) -> list[Grid]:
    """The text split in each way that could be meant, the likeliest first."""
    if declared := re.match(r'"?sep=([^\w\n"])"?[,;\t]*\n', text, re.I):
        text, delimiters = text[declared.end() - 1 :], [declared[1]]
    else:
        delimiters = [mark for mark in ("\t", ";", "|", ",", WIDE_SPACE) if mark in text] + [SPACE]
    sample = text[: text.find("\n", 4000) + 1 or len(text)][:1_000_000]
    delimiters.sort(key=lambda mark: -_score(sample, mark))
    return [Grid(partial(_text_rows, text, mark), mark) for mark in delimiters]


def _score(sample: str, delimiter: str) -> float:
    """How many of the first rows come out as numbers, perhaps after a label."""
    rows = []
    with suppress(InputError):  # The sample may end inside quotes.
        for _, cells in islice(_text_rows(sample, delimiter), 40):
            with_digits = (cell for cell in cells[1:20] if re.search(r"\d", cell))
            if any(map(is_number, cells[:20])) and all(map(is_number, with_digits)):
                rows.append(cells)
    splits = delimiter == SPACE or any(len(cells) > 1 for cells in rows)
    return len(rows) - (0 if splits else 0.5)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*+\n|[^\n]++", text))


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = ("\n" if _RULE.fullmatch(line) else line for line in _lines(text))
    split = _split_at_spaces if delimiter in (SPACE, WIDE_SPACE) else _split_at_marks
    trim = str.strip if text.isascii() else trimmed
    for number, cells in split(lines, delimiter):
        if any(cells):
            tidy = list(map(trim, cells)) if len(cells) <= MAX_COLUMNS else cells
            yield from filled_rows([(f"line {number}", tidy)])


def _split_at_spaces(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, start=1):
        if delimiter == WIDE_SPACE:
            yield number, [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
        else:
            yield number, [inside or word for inside, word in _WORD.findall(line)]


def _split_at_marks(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    ended = False

    def watched() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    # The csv module's strict mode would also refuse a harmless space after a closing quote.
    reader = csv.reader(watched(), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if ended:
                raise InputError(f'line {number}: a quotation mark (") is never closed')
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'line {number}: a cell is too long; is a quotation mark (") left open?'
        ) from None
