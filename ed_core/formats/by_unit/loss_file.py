"""A loss file: the matrix B, then optionally the row B0, then optionally B00."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ed_core.errors import InputError
from ed_core.formats.by_unit.labels import are_units, unit_order
from ed_core.formats.by_unit.loss_formula import MAX_WRITTEN, written_loss
from ed_core.formats.grids.cells import is_dash, key
from ed_core.formats.grids.grid import SPACE, Grid, Row, text_grids
from ed_core.formats.grids.numbers import Numbers, is_value, plain_text
from ed_core.formats.messages import BASE_MVA, at, counted, quoted
from ed_core.formats.tables.asides import is_comment, note_skipped
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.layout import read_one_sheet
from ed_core.formats.tables.measures import stated_measure
from ed_core.model.case import Case
from ed_core.model.loss import Loss
from ed_core.model.unit import Array

# Shares of the generation. Real losses are a few per cent; a per-unit B makes them 100 times that.
_DOUBTFUL, _IMPLAUSIBLE = 0.15, 0.5
_PARTS = {"b": "B", "bij": "B", "b0": "B0", "bo": "B0", "b0i": "B0", "bi0": "B0", "boi": "B0"}
_PARTS |= {"b00": "B00", "boo": "B00"} | dict.fromkeys(["bii", "diag", "diagonal"], "Bii")
_MULTIPLIER = re.compile(
    r"10 ?(\^|\*\*)|[x×*] ?10|1(\.0*)?e[-+]?\d|0\.0*1 ?[x×*]|[x×*] ?0\.0", re.I
)
_LAYOUT = "a loss file has the matrix B, then optionally the row B0, then optionally B00"
_NUMBERS = Numbers(ceiling=0)  # No coefficient has a thousands separator.


class _Line(NamedTuple):
    place: str
    label: str
    part: str
    values: Array


def read_loss(
    source: str | list[Grid], names: Sequence[str], per_unit: bool, notes: list[str]
) -> Loss:
    """The coefficients as written, in the order of `names`."""

    def read(grid: Grid, remarks: list[str]) -> Loss:
        written = not isinstance(source, str) and written_loss(grid.rows(), names)
        loss, skipped = written or _read_grid(grid, names, per_unit, remarks)
        return checked(loss, skipped, remarks)

    def checked(loss: Loss, skipped: list[Row], remarks: list[str]) -> Loss:
        _refuse_other_scales(skipped, per_unit)
        note_skipped(skipped, True, remarks)
        return loss

    if not isinstance(source, str):
        return read_one_sheet(source, read, "the losses", notes)
    lines = enumerate(source[: MAX_WRITTEN + 1].split("\n"), start=1)
    if written := written_loss(
        (Row(f"line {k}", [t.strip()]) for k, t in lines if t.strip()), names
    ):
        return checked(*written, notes)
    first, *others = text_grids(_without_brackets(source))
    try:
        return read(first, notes)
    except InputError:
        for grid in others:  # The commas may be decimal commas, with spaces between the values.
            if grid.delimiter == SPACE and first.delimiter == ",":
                with suppress(InputError):
                    return read(grid, notes)
        raise


def _without_brackets(text: str) -> str:
    """A matrix typed as in MATLAB or Python, as plain rows."""
    if not re.search(r"\[\s*+[-+−.0-9]", text[:10_000]):
        return text
    text = re.sub(r"\][ ,;]*+\n?|;[ ]*+\n?", "\n", text)
    return re.sub(r"=?[ ]{0,9}\[", "\n", text)


def _read_grid(
    grid: Grid, names: Sequence[str], per_unit: bool, notes: list[str]
) -> tuple[Loss, list[Row]]:
    size = len(names)
    lines: list[_Line] = []
    texts: list[Row] = []
    header: list[str] = []
    part, margin = "", 0
    for row in grid.rows():
        # Blanks to the left of the matrix are a margin; those within it are missing values.
        start = next(index for index, cell in enumerate(row.cells) if cell)
        cells = row.cells[min(start, margin) if lines and is_value(row.cells[start]) else start :]
        if len(cells) == 1 and (named := re.fullmatch(r"(B[0o]{1,2}) ?[=:] ?(.+)", cells[0], re.I)):
            cells = list(named.groups())
        has_numbers = any(map(is_value, cells))
        # After a single row, which may be all there is, a footnote cannot pass for a second.
        is_within = 0 < len(lines) < size and (len(lines) > 1 or has_numbers or len(cells) == size)
        if is_comment(row):
            texts.append(row)
        elif not lines and not header and _is_header(cells, names, has_numbers):
            header = cells[-size:]
        elif re.match(r"\.?[*/] ?[\d.]", row.text) or (has_numbers and cells[-1][-1] in "*×"):
            raise _scale_error(row)
        elif not has_numbers and parse_header(row.text).word in _PARTS:
            part = _PARTS[parse_header(row.text).word]
            texts += [row] * (key(row.text) not in _PARTS)
        elif not is_within and (not has_numbers or _is_sentence(cells)):
            texts.append(row)
        else:
            lines.append(_line(row.place, cells, part, size))
            part, margin = "", len(row.cells) - len(lines[-1].values) if len(lines) == 1 else margin
            if len(lines) > 2 * size + 10:
                raise InputError(f"too many rows for {size} units; {_LAYOUT}")
    _refuse_other_scales(texts, per_unit)
    return _assemble(_completed(lines, size, notes), header, names), texts


def _completed(lines: list[_Line], size: int, notes: list[str]) -> list[_Line]:
    """The lines with the whole of B, where the file has only its diagonal, or only B0."""
    if not lines:
        raise InputError(f"there are no numbers; {_LAYOUT}")
    first = lines[0]
    is_bare = first.part == "Bii" or not (first.part or first.label)
    if first.part == "B0":
        notes.append("there is no B, so the loss is linear")
        diagonal, rest = np.zeros(size), lines
    elif len(first.values) == size > 1 and is_bare and (len(lines) == 1 or first.part):
        notes.append("its row is read as the diagonal of B")
        diagonal, rest = first.values, lines[1:]
    else:
        return lines
    return [_Line(first.place, "", "", row) for row in np.diag(diagonal)] + rest


def _is_sentence(cells: list[str]) -> bool:
    """Whether it is text that has a number in it, such as "Table 2, base 100 MVA"."""
    words = [cell for cell in cells[:50] if cell not in ("", "=") and not is_value(cell)]
    return len(words) > max(1, len(cells[:50]) / 2) and key(cells[0]) not in _PARTS


def _is_header(cells: list[str], names: Sequence[str], has_numbers: bool) -> bool:
    size = len(names)
    if len(cells) not in (size, size + 1) or (size == 1 and has_numbers):
        return False
    # With only some of the units' names it is still a header, whose fault is reported later.
    is_partial = not has_numbers and size > 1 and bool(set(cells) & set(names) - {"B"})
    return is_partial or are_units(cells[-size:], names)


def _line(place: str, cells: list[str], part: str, size: int) -> _Line:
    label, first = "", cells[0]
    if len(cells) > 1 and first and not is_value(first) and not is_dash(first):
        word = parse_header(first).word
        if word in _PARTS or len(cells) > size or re.fullmatch(r"[A-Za-z]+ ?\d*", first):
            label, cells = first, cells[1 + (cells[1] in ("=", ":")) :]
    elif len(cells) == size + 1 and first.isdigit():
        label, cells = first, cells[1:]
    return _Line(
        place, label, part or _PARTS.get(parse_header(label).word, ""), _values(place, cells)
    )


def _values(place: str, cells: list[str]) -> Array:
    text = " ".join(cells)
    if not text.encode().translate(
        None, b"-+0123456789.,eE "
    ):  # Millions of cells are read a row at a time.
        with suppress(ValueError):
            values = np.array([c.replace(",", ".") for c in cells] if "," in text else cells, float)
            if np.isfinite(values).all():
                return values
    values = np.zeros(len(cells))
    for index, cell in enumerate(cells):
        if not is_dash(cell):
            with at(f"{place}, value {index + 1}"):
                number = _NUMBERS.read(cell)
                if number.measure.upper() not in ("", "MW"):
                    raise InputError(f"{quoted(cell)} must be a plain number")
                values[index] = float(number.text)
    return values


def _refuse_other_scales(texts: list[Row], per_unit: bool) -> None:
    for row in texts:
        if _MULTIPLIER.search(plain_text(row.text[:500])):
            raise _scale_error(row)
        measure = stated_measure(row.text)
        if measure.lower().endswith("w"):
            raise InputError(f"{row.place} speaks of {measure}; B must be in 1/MW or per unit")
        if measure and not per_unit:
            raise InputError(f"{row.place} says per unit; give the base, such as {BASE_MVA}")


def _scale_error(row: Row) -> InputError:
    return InputError(
        f"{row.place} ({quoted(row.text)}) seems to scale the numbers; multiply them out, and "
        "remove that line"
    )


def _assemble(lines: list[_Line], header: list[str], names: Sequence[str]) -> Loss:
    size = len(names)
    matrix, rest = lines[:size], lines[size:]
    labels = [line.label for line in matrix]
    # A row one value too long starts with a whole number, which passes for a label.
    are_labels = are_units(labels, names)
    widths = {len(line.values) + (line.label.isdigit() and not are_labels) for line in matrix}
    misfit = f"but the case has {counted(size, 'unit')}"
    if len(widths) == 1 and widths != {size}:
        raise InputError(f"B has {counted(widths.pop(), 'column')}, {misfit}; {_LAYOUT}")
    for line in matrix:
        if len(line.values) != size:
            raise InputError(
                f"{line.place}: this row of B has {counted(len(line.values), 'value')}, {misfit}; "
                f"write out the whole {size} × {size} matrix"
            )
    count = sum(line.part in ("", "B", "Bii") or line.label in names for line in matrix)
    if count < size:
        raise InputError(f"B has {counted(count, 'row')}, {misfit}; {_LAYOUT}")

    column = rest[:size]  # B0 may run down the page if it is marked, as in B0 = [0.001; 0.002].
    marks = [(line.part, len(line.values)) for line in column]
    if marks == [("B0", 1)] + [("", 1)] * (size - 1) and not any(c.label for c in column[1:]):
        rest[:size] = [column[0]._replace(values=np.concatenate([c.values for c in column]))]

    linear, constant = np.zeros(size), 0.0
    if rest and rest[0].part in ("", "B0") and len(rest[0].values) == size:
        if rest[0].label and not rest[0].part:
            raise InputError(f"{rest[0].place}: B has more rows than the case's {size} units")
        linear = rest.pop(0).values
    if rest and rest[0].part in ("", "B00") and len(rest[0].values) == 1:
        constant = float(rest.pop(0).values[0])
    if rest:
        raise InputError(
            f"{rest[0].place}: a row of {counted(len(rest[0].values), 'value')} does not fit here; "
            f"{_LAYOUT} ({size} × {size}, {size} and 1 values)"
        )

    rows = columns = None
    if any(labels[1:]) or (labels[0] and not matrix[0].part):
        with at("the rows of B"):
            rows = unit_order(labels, names)
    if header:
        with at("the columns of B"):
            columns = unit_order(header, names)
    rows = rows or columns or list(range(size))
    columns = columns or rows
    return Loss([matrix[index].values[columns] for index in rows], linear[columns], constant)


def from_per_unit(loss: Loss, base_mva: float) -> Loss:
    with np.errstate(over="ignore"):
        return Loss(loss.B / base_mva, loss.B0, loss.B00 * base_mva)


def check_plausible(case: Case, notes: list[str]) -> None:
    """Refuse a B that loses half of the output when the units share the demand in proportion."""
    assert case.loss is not None
    low, high = np.array([(unit.pmin, unit.pmax) for unit in case.units]).T
    with np.errstate(all="ignore"):
        share = np.nan_to_num((np.max(case.demand) - low.sum()) / (high - low).sum())
        power = low + np.clip(share, 0, 1) * (high - low)
        lost, made = abs(power @ case.loss.B @ power), np.abs(power).sum()
    finding = (
        f"read in 1/MW, B loses {lost:.4g} MW of {made:.4g} MW generated; if it is per unit, "
        f"give its base, such as {BASE_MVA}"
    )
    if lost > _IMPLAUSIBLE * made:
        raise InputError(f"{finding}; if it really is in 1/MW, give a base of 1")
    if lost > _DOUBTFUL * made:
        notes.append(finding)
