"""Losses as a textbook writes them: PL = 0.00003 P1² + 0.00009 P2², or B11 = 0.001."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ed_core.errors import InputError
from ed_core.formats.arithmetic import quadratic
from ed_core.formats.by_unit.labels import unit_index
from ed_core.formats.grids.grid import Row
from ed_core.formats.grids.numbers import Numbers, is_number, plain_text
from ed_core.formats.messages import at, quoted
from ed_core.formats.tables.asides import is_comment
from ed_core.formats.tables.equations import sides
from ed_core.model.loss import Loss

MAX_WRITTEN = 20_000  # characters
_OUTPUT = r"[Pp]_?(?:[gG]_?(?=[0-9{]))?(?:[0-9]++|\{[^{}]++\}|\([0-9]++\)|[A-OQ-Z][a-z0-9]*+)"
_TERM = re.compile(rf"(?:[0-9*×·)] ?|= ?){_OUTPUT}(?![a-z])")
_ENTRY = re.compile(r"\bB_?[({]?([0-9]{2}|[0-9]{1,4}[,_] ?[0-9]{1,4})[)}]?\s*+[=:,;\s]\s*+", re.I)
_PER_MW = re.compile(r"\(?(1? ?/ ?MW|MW ?\^?\(?-1\)?|per MW|MW)\)?$", re.I)
_NUMBERS = Numbers(ceiling=0)  # No coefficient has a thousands separator.

Terms = dict[tuple[int, ...], float]


def written_loss(rows: Iterable[Row], names: Sequence[str]) -> tuple[Loss, list[Row]] | None:
    """The loss and the rows that are not part of it, or None if the rows hold a matrix."""
    lines, length = [], 0
    for row in rows:
        lines.append(row)
        if (length := length + len(row.text) + 1) > MAX_WRITTEN:
            break
    texts = [row for row in lines if not is_comment(row)]
    formula = [row for row in texts if _TERM.search(plain_text(row.text)) and _is_sum(row.text)]
    entries = [row for row in texts if _ENTRY.match(plain_text(row.text).lstrip('"'))]
    # A matrix may have a formula as its title, and B00 = 0.5 below it.
    others = (row for row in texts if row not in (formula or entries))
    is_written = formula or any(not re.match(r"\W*B_?00", row.text, re.I) for row in entries)
    if not is_written or any(_is_matrix_row(row, len(names)) for row in others):
        return None
    if formula:  # A constant may be on a line of its own.
        formula = [row for row in texts if row in formula or re.match(r"[-+−] ?[\d.]", row.text)]
    if length > MAX_WRITTEN:
        raise InputError(
            f"the limit for a formula is {MAX_WRITTEN:,} characters; give B as a matrix"
        )
    terms, remarks = _formula(formula, names) if formula else (_entries(entries, names), [])
    if terms is None:
        return None
    matrix, linear = np.zeros((len(names), len(names))), np.zeros(len(names))
    for units, value in terms.items():
        if units:
            (matrix if len(units) == 2 else linear)[units] += value
    skipped = [row for row in lines if row not in (formula or entries)]
    if stray := next((row for row in skipped if re.match(r"[-+−.\d\[]|B\w* ?=", row.text)), None):
        raise InputError(f"{stray.place} ({quoted(stray.text)}) is no part of the formula")
    return Loss(matrix, linear, terms.get((), 0.0)), skipped + remarks


def _is_matrix_row(row: Row, size: int) -> bool:
    cells = re.findall(r"[^,;=\s\[\]]+", row.text)
    numbers = sum(map(is_number, cells))
    return numbers >= max(size, len(cells) - 1) and row.text[0] != "+"


def _is_sum(text: str) -> bool:
    """Whether it has a coefficient, as a row of labels such as P1 P2 has not."""
    return bool(re.search(r"\d[.,]\d|\d[eE]-\d|10 ?[\^⁻]|[+=]", text)) and not re.match(
        rf"[,;\s]*+{_OUTPUT}[,;\s]++[-\d.]", text
    )


def _formula(rows: list[Row], names: Sequence[str]) -> tuple[Terms, list[Row]]:
    text = " ".join(row.text.strip('"').removesuffix("...") for row in rows)
    with at(f"{rows[0].place} is not a formula such as PL = 0.0001 P1^2 + 0.0002 P1 P2"):
        if text.count("=") > 1:
            raise InputError("there is more than one = sign")
        left, right, unit = sides(text, _NUMBERS)
        terms: Terms = {}
        for outputs, value in quadratic(right, _OUTPUT).items():
            labels = [re.sub(r"^[Pp]_?([gG]_?(?=[0-9{]))?", "", p).strip("{}()") for p in outputs]
            units = tuple(unit_index(label, names) for label in labels)
            for order in {units, units[::-1]}:  # B12 and B21 share the term in P1·P2.
                terms[order] = terms.get(order, 0.0) + value / len({units, units[::-1]})
    said = " ".join(re.findall(r"\b(?:p\.?u|kW|GW)\b", f"{left} {unit}", re.I))
    return terms, [Row(rows[0].place, [f"in {said}"])] * bool(said)


def _entries(rows: list[Row], names: Sequence[str]) -> Terms | None:
    """B12 stands for B21 too, unless that is given. B01 and B10 are entries of B0."""
    terms: Terms = {}
    for row in rows:
        _, *parts = _ENTRY.split(plain_text(row.text.replace('"', "").replace("⁻¹", "^-1")))
        cells = [re.sub(r"(\band|[,;.\s])+$", "", cell) for cell in parts[1::2]]
        # In B11 = B22 = 0.001, the first takes the value of the second.
        for index in reversed(range(len(cells) - 1)):
            cells[index] = cells[index] or cells[index + 1]
        for digits, cell in zip(parts[::2], cells, strict=True):
            if re.fullmatch(r"[-+.\deE]++([,;\s]++[-+.\deE]++)++", cell) and not is_number(cell):
                return None  # a row of a matrix, for a unit that is named B11
            with at(f"{row.place}, B{digits}"):
                labels = re.findall(r"\d+", digits) if len(digits) > 2 else list(digits)
                units = tuple(unit_index(label, names) for label in labels if int(label))
                if units in terms:
                    raise InputError("it is given twice")
                _, right, unit = sides(_PER_MW.sub("", cell), _NUMBERS)
                if unit:
                    raise InputError(f"leave out {quoted(unit)}; for per unit, give --base-mva")
                terms[units] = quadratic(right, "$^").constant()
    return {units[::-1]: value for units, value in terms.items()} | terms
