"""A dispatch to audit: a list of outputs, or a file with a row, a column or named units."""

import json
import os
import re

import numpy as np

from ed_core.errors import InputError, finite
from ed_core.formats.by_unit.dispatch_table import Outputs, find_outputs
from ed_core.formats.by_unit.labels import unit_order
from ed_core.formats.case_file import parse_json
from ed_core.formats.grids.cells import Stored, unguarded
from ed_core.formats.grids.grid import SPACE, Grid, text_grids
from ed_core.formats.grids.numbers import Numbers, is_number
from ed_core.formats.grids.source import read_source, split_sheet
from ed_core.formats.messages import at, counted, shown
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.layout import read_one_sheet
from ed_core.formats.tables.measures import parse_measure, scale_of, scaled
from ed_core.model.case import MAX_UNITS, Case
from ed_core.model.unit import Array

# A vector as MATLAB or Python has it: P = [100 50]; or array([100., 50.]).
_VECTOR = re.compile(r"(?:\w++\s*+=\s*+)?(?:(?:np\.)?array\()?[\[(]([^\[\]()]*+)[\])][)';\s]*+")
_PAIRS = re.compile(r"[^=\n]++(=[^=\n]++){2,}+")


def read_dispatch(source: str | os.PathLike[str], case: Case) -> tuple[Array, Array, list[str]]:
    """The outputs in MW in the case's order, half a unit of each one's last digit, and notes.

    `source` is a list such as "447.5,173.3,263.5", or the path of a file.
    """
    notes: list[str] = []
    if isinstance(source, str) and _is_list(source):
        with at("the list of outputs"):
            return *_numbers(_listed(source), case, ""), notes
    place = shown(os.fspath(source), 300)
    with at(place):
        content = read_source(source, notes)
        if isinstance(content, list):
            power, rounding = _from_sheets(content, case, notes)
        elif re.match(r'\s*+\{\s*+"', content):
            power, rounding = _numbers(_from_json(content), case, "")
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


def _from_json(text: str) -> Outputs:
    """What `ed-core solve --json` prints."""
    record = parse_json(text)
    if not isinstance(record.get("power"), list):
        raise InputError('a dispatch in JSON has a list of outputs under "power"')
    is_solved = "status" in record  # A solver's 200.0 is exact, not rounded to one decimal.
    cells: list[str] = [
        Stored(exact_text(value) if is_solved and isinstance(value, float) else json.dumps(value))
        for value in record["power"]
    ]
    units = record.get("units")
    named = isinstance(units, list) and all(isinstance(u, dict) and "unit" in u for u in units)
    labels = [str(unit["unit"]) for unit in units] if named else []
    return Outputs(cells, labels if len(labels) == len(cells) else [])


def _from_sheets(grids: list[Grid], case: Case, notes: list[str]) -> tuple[Array, Array]:
    def read(grid: Grid, remarks: list[str]) -> tuple[Array, Array]:
        return _numbers(find_outputs(grid, case, remarks), case, "")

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
    cells, measures = outputs.cells, [outputs.measure] * len(outputs.cells)
    if labels := list(outputs.labels):
        known = set(names)
        for index, label in enumerate(labels):
            header = parse_header(label)
            if unguarded(label) not in known and parse_measure(header.measure):
                labels[index], measures[index] = header.word, header.measure  # P1 (MW)
        order = unit_order(labels, names)
        cells, measures = [cells[k] for k in order], [measures[k] for k in order]
    if len(cells) != len(names):
        raise InputError(
            f"{counted(len(cells), 'output')}, but the case has {counted(len(names), 'unit')}"
        )

    largest = max(max(abs(unit.pmin), abs(unit.pmax)) for unit in case.units)
    with at("the outputs"):
        numbers = Numbers(cells, delimiter, 2 * largest / scale_of("power", measures[0] or "MW"))
    power, rounding = np.empty((2, len(names)))
    for index, (name, cell, measure) in enumerate(zip(names, cells, measures, strict=True)):
        with at(f"unit {shown(name)}"):
            number = numbers.read(cell)
            scale = scale_of("power", number.measure or measure or "MW")
            power[index] = finite("the output", scaled(float(number.text), scale))
            rounding[index] = finite("the last digit", scaled(number.rounding, scale))
    return power, rounding
