"""A dispatch to audit: a list of outputs, or a file with a row, a column or named units."""

import json
import os
import re
from functools import cache

import numpy as np

from ed_core.errors import InputError, finite
from ed_core.formats.by_unit.dispatch_periods import find_schedule, wanted_shape
from ed_core.formats.by_unit.dispatch_table import Outputs, find_outputs
from ed_core.formats.by_unit.labels import unit_order
from ed_core.formats.case_file import parse_json
from ed_core.formats.grids.cells import Stored, unguarded
from ed_core.formats.grids.grid import SPACE, Grid, filled_rows, text_grids
from ed_core.formats.grids.numbers import Numbers, is_number
from ed_core.formats.grids.source import read_source, split_sheet
from ed_core.formats.hours import likeliest
from ed_core.formats.messages import at, counted, shown
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.layout import read_one_sheet
from ed_core.formats.tables.measures import parse_measure, scale_of, scaled
from ed_core.model.case import MAX_UNITS, Case
from ed_core.model.unit import Array

# A vector as MATLAB or Python has it: P = [100 50]; or array([100., 50.]).
_VECTOR = re.compile(r"(?:\w++\s*+=\s*+)?(?:(?:np\.)?array\()?[\[(]([^\[\]()]*+)[\])][)';\s]*+")
_MATRIX = re.compile(r"\s*+(?:\w++\s*+=\s*+)?(?:(?:np\.)?array\()?\[")
_PAIRS = re.compile(r"[^=\n]++(=[^=\n]++){2,}+")


def read_dispatch(source: str | os.PathLike[str], case: Case) -> tuple[Array, Array, list[str]]:
    """The outputs in MW in the case's order, half a unit of each one's last digit, and notes.

    `source` is a list such as "447.5,173.3,263.5", or the path of a file. For several periods the
    arrays have a row a period, and a list has semicolons between its rows: "60,40;100,80".
    """
    notes: list[str] = []
    if isinstance(source, str) and _is_list(source):
        with at("the list of outputs"):
            return *_numbers(_typed(source, case), case, ""), notes
    place = shown(os.fspath(source), 300)
    with at(place):
        content = read_source(source, notes)
        if isinstance(content, list):
            power, rounding = _from_sheets(content, case, notes)
        elif re.match(r'\s*+\{\s*+"', content):
            power, rounding = _numbers(_from_json(content, case), case, "")
        elif case.periods > 1 and _MATRIX.match(content):
            power, rounding = _numbers(_typed(content, case), case, "")
        elif case.periods > 1:
            grid = likeliest(text_grids(content))
            power, rounding = _numbers(find_schedule(grid, case, notes), case, grid.delimiter)
        elif any(form.fullmatch(content.strip()) for form in (_VECTOR, _PAIRS)):
            power, rounding = _numbers(_listed(content), case, "")
        else:
            power, rounding = _from_text(content, case, notes)
    return power, rounding, [f"{place}: {note}" for note in notes]


def exact_text(output: float) -> str:
    """An output with enough decimals that an audit does not take it to be rounded."""
    return np.format_float_positional(output, min_digits=9)


def _is_list(text: str) -> bool:
    if text and os.path.exists(split_sheet(text)[0]):
        return False
    if re.search(r"[/\\]|\.[A-Za-z]{2,4}(#|$)", text[-300:]) and not re.match(
        r"[-\d.]++[,;]", text
    ):
        return False
    return not text.strip() or bool(re.search(r"[,;\s=]", text)) or is_number(text.strip("[]()"))


def _typed(text: str, case: Case) -> Outputs:
    """A list or, for several periods, a matrix as MATLAB or Python has it."""
    if case.periods == 1:
        return _listed(text)
    lines = re.split(r"[;\]]" if text.count("[") > 1 else r"[;\n]", text[text.find("[") + 1 :])
    rows = (("", re.findall(r"[^\s,\[\]()]++", line)) for line in lines)
    return find_schedule(Grid(lambda: filled_rows(rows)), case, [])


def _listed(text: str) -> Outputs:
    """With semicolons a comma is a decimal comma; without, it separates."""
    vector = _VECTOR.fullmatch(text.strip())
    text = (vector[1] if vector else text.strip().strip("[]()")).strip().rstrip(",;")
    if not text:
        raise InputError("it is empty")
    mark = ";" if ";" in text else "," if "," in text else None
    if mark == "," and all(re.fullmatch(r"-?\d++(,\d++)?", word) for word in text.split()):
        mark = None if len(text.split()) > 1 else mark  # 100,5 49,5
    cells = [cell.strip() for cell in text.split(mark, MAX_UNITS)]
    if all("=" in cell for cell in cells):
        pairs = [cell.rpartition("=") for cell in cells]
        return Outputs([pair[2].strip() for pair in pairs], [pair[0].strip() for pair in pairs])
    return Outputs(cells, [])


def _from_json(text: str, case: Case) -> Outputs:
    """What `ed-core solve --json` prints."""
    record = parse_json(text)
    if not isinstance(record.get("power"), list):
        raise InputError('a dispatch in JSON has a list of outputs under "power"')
    power, units = record["power"], record.get("units")
    if case.periods > 1:
        widths = {len(row) if isinstance(row, list) else 0 for row in power}
        if len(power) != case.periods or widths != {len(case.units)}:
            raise InputError(f'"power" must have a list for each period; {wanted_shape(case)}')
        power = [value for row in power for value in row]
    is_solved = "status" in record  # A solver's 200.0 is exact, not rounded to one decimal.
    cells: list[str] = [
        Stored(exact_text(value) if is_solved and isinstance(value, float) else json.dumps(value))
        for value in power
    ]
    named = isinstance(units, list) and all(isinstance(u, dict) and "unit" in u for u in units)
    labels = [str(unit["unit"]) for unit in units] if named else []
    return Outputs(cells, labels[: len(cells) // case.periods] if len(labels) == len(cells) else [])


def _from_sheets(grids: list[Grid], case: Case, notes: list[str]) -> tuple[Array, Array]:
    def read(grid: Grid, remarks: list[str]) -> tuple[Array, Array]:
        find = find_schedule if case.periods > 1 else find_outputs
        return _numbers(find(grid, case, remarks), case, "")

    return read_one_sheet(grids, read, "the dispatch", notes)


def _from_text(text: str, case: Case, notes: list[str]) -> tuple[Array, Array]:
    grids = text_grids(text)
    found, errors = [], []
    # 100,5 may be two cells or one number, unless a header such as unit,power settles it.
    retry = grids[0].delimiter == "," and not re.search(r"^[^\W\d][^,\n]*+,\S", text[:9999], re.M)
    for grid in [grids[0], *(grid for grid in grids[1:] if retry and grid.delimiter == SPACE)]:
        remarks: list[str] = []
        try:
            outputs = find_outputs(grid, case, remarks)
            found.append((_numbers(outputs, case, grid.delimiter), remarks))
        except InputError as error:
            errors.append(error)
        else:
            if outputs.labels:
                break
    if not found:
        raise errors[0]
    notes += found[-1][1]
    return found[-1][0]


def _numbers(outputs: Outputs, case: Case, delimiter: str) -> tuple[Array, Array]:
    names = [unit.name for unit in case.units]
    cells, measures = outputs.cells, [outputs.measure] * max(len(names), len(outputs.labels))
    if labels := list(outputs.labels):
        known = set(names)
        for index, label in enumerate(labels):
            header = parse_header(label)
            if unguarded(label) not in known and parse_measure(header.measure):
                labels[index], measures[index] = header.word, header.measure  # P1 (MW)
        order = unit_order(labels, names)
        cells = [cells[row + k] for row in range(0, len(cells), len(names)) for k in order]
        measures = [measures[k] for k in order]
    if len(cells) != len(names) * case.periods:
        raise InputError(
            f"{counted(len(cells), 'output')}, but the case has {counted(len(names), 'unit')}"
        )

    largest = max(max(abs(unit.pmin), abs(unit.pmax)) for unit in case.units)
    with at("the outputs"):
        numbers = Numbers(cells, delimiter, 2 * largest / scale_of("power", measures[0] or "MW"))
    power, rounding = np.empty((2, len(cells)))
    scale_for = cache(scale_of)
    for index, cell in enumerate(cells):
        period, unit = divmod(index, len(names))
        with at(f"period {period + 1}, " * (case.periods > 1) + f"unit {shown(names[unit])}"):
            number = numbers.read(cell)
            scale = scale_for("power", number.measure or measures[unit] or "MW")
            power[index] = finite("the output", scaled(float(number.text), scale))
            rounding[index] = finite("the last digit", scaled(number.rounding, scale))
    shape = (case.periods, -1) if case.periods > 1 else (-1,)
    return power.reshape(shape), rounding.reshape(shape)
