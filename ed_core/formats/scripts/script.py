"""The matrices of a MATLAB script: one by its name, or the textbook's cost, mwlimits and Pdt."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ed_core.errors import InputError
from ed_core.formats.grids.cells import Stored
from ed_core.formats.grids.grid import Grid, Row
from ed_core.formats.messages import listed, quoted, shown
from ed_core.formats.scripts.matlab import Statement, arithmetic, matrix_rows, statements
from ed_core.formats.tables.headers import parse_header
from ed_core.formats.tables.layout import Table
from ed_core.formats.tables.measures import scaled
from ed_core.model.loss import Loss

_ASSIGNMENT = re.compile(r"(\[[^\]=]*+\]|[\w.]++)([^=]*+)(?<![<>~!])=(?!=)(.*)", re.S)
_MATRIX = re.compile(r"(?:([^\[\]]*?)\.?\*\s*+)?\[([^\[\]]*+)\]('?)\s*+(\.?[*/][^\[\]]*+)?")
_OPENS = re.compile(r"(if|for|parfor|while|switch|try)\b")


class Matrix(NamedTuple):
    line: int
    rows: list[tuple[int, list[float]]]


class Script:
    """The variables that are typed out once, outside any block, and never changed."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._numbers: dict[str, float] = {}
        self._first: dict[str, Statement] = {}
        self._changed: dict[str, Statement] = {}
        self._matrices: dict[str, Matrix] = {}
        self._faults: dict[str, InputError] = {}
        depth = 0
        for statement in statements(source):
            depth += bool(_OPENS.match(statement.text))
            depth -= bool(depth and re.fullmatch("end(if|for|while|switch)?", statement.text))
            if match := _ASSIGNMENT.fullmatch(statement.text):
                target, index, value = match.groups()
                is_plain = not depth and not index.strip() and not target.startswith("[")
                for name in re.findall(r"[\w.]+", target):
                    self._assign(name, statement, value.strip() if is_plain else "")

    def _assign(self, name: str, statement: Statement, value: str) -> None:
        self._numbers.pop(name, None)
        if self._first.setdefault(name, statement) is not statement or not value:
            self._changed.setdefault(name, statement)
        elif len(value.partition("[")[0]) < 200 and (match := _MATRIX.fullmatch(value)):
            before, body, is_turned, after = match.groups()
            factor = arithmetic(f"{before or 1}{after or ''}")(self._numbers)
            try:
                rows = list(matrix_rows(body, statement.line, self._numbers))
            except InputError as error:
                self._faults[name] = error
                return
            if len({len(values) for _, values in rows}) > 1:
                fault = f"line {statement.line}: the rows of {shown(name)} differ in length"
                self._faults[name] = InputError(fault)
            elif rows and math.isfinite(factor):
                rows = [(line, [scaled(x, factor) for x in values]) for line, values in rows]
                if is_turned:
                    columns = zip(*(values for _, values in rows), strict=True)
                    rows = [(statement.line, list(values)) for values in columns]
                self._matrices[name] = Matrix(statement.line, rows)
        elif not math.isnan(number := arithmetic(value[:300])(self._numbers)):
            self._numbers[name] = number
            self._matrices[name] = Matrix(statement.line, [(statement.line, [number])])

    def __contains__(self, name: str) -> bool:
        return name in self._first

    def matrix(self, name: str) -> Matrix:
        if name not in self:
            raise InputError(f"there is no matrix {quoted(name)}; {self.contents()}")
        if name in self._faults:
            raise self._faults[name]
        if name in self._changed or name not in self._matrices:
            line, text = self._changed.get(name, self._first[name])
            raise InputError(
                f"line {line}: {quoted(' '.join(text[:200].split()))} computes or changes "
                f"{shown(name)}, and the file is parsed, never run; type its final values once"
            )
        return self._matrices[name]

    def values(self, name: str) -> list[list[float]]:
        return [values for _, values in self.matrix(name).rows]

    def number(self, name: str) -> float:
        if np.size(values := self.values(name)) != 1:
            raise InputError(f"line {self.matrix(name).line}: {name} must be one number")
        return values[0][0]

    def contents(self) -> str:
        shapes = {name: np.shape([v for _, v in m.rows]) for name, m in self._matrices.items()}
        found = [f"{name} ({a} × {b})" for name, (a, b) in shapes.items() if a * b > 1]
        return f"its matrices are {listed(found)}" if found else "it has no matrix of plain numbers"

    def largest(self) -> str:
        sizes = {name: len(m.rows) * len(m.rows[0][1]) for name, m in self._matrices.items()}
        return max((name for name in sizes if sizes[name] > 1), key=sizes.__getitem__, default="")

    def grid(self, name: str) -> Grid:
        """The matrix as rows of cells, under the comment that names its columns, if one does."""
        matrix = self.matrix(name)
        rows = [Row(f"line {line}", _cells(values)) for line, values in matrix.rows]
        lines = self._source.split("\n", matrix.rows[0][0])
        for number in range(matrix.rows[0][0] - 1, max(matrix.line - 2, 0), -1):
            comment = re.fullmatch(r"(?:.*\[)?\s*+%++(.*)", lines[number - 1][:500])
            words = re.findall(r"[^\s,;|(]++(?: ?\([^()]*+\))?", comment[1]) if comment else []
            known = sum(bool(parse_header(word).field) for word in words)
            if len(words) == len(rows[0].cells) and known >= 3:
                rows.insert(0, Row(f"line {number}", words))
                break
        return Grid(lambda: iter(rows))

    def textbook_table(self) -> Table:
        """Each row of `cost` is a + b·P + c·P², and each row of `mwlimits` is pmin and pmax."""
        costs = self.matrix("cost")
        limits = self.values("mwlimits") if "mwlimits" in self else [[]] * len(costs.rows)
        if np.shape(limits) not in ((len(costs.rows), 0), (len(costs.rows), 2)):
            raise InputError("mwlimits needs a row of two values for each row of cost")
        pairs = zip(costs.rows, limits, strict=True)
        rows = [Row(f"line {line}", _cells(cost + ends)) for (line, cost), ends in pairs]
        return Table(["a", "b", "c", "pmin", "pmax"][: len(rows[0].cells)], rows)

    @property
    def is_textbook(self) -> bool:
        with suppress(KeyError):
            if len(self._matrices["cost"].rows[0][1]) != 3:
                return False
        return "cost" in self and ("mwlimits" in self or "Pdt" in self)

    def textbook_loss(self) -> Loss | None:
        """B, B0 and B00 as they are typed, which in that form is per unit."""
        if not any(name in self for name in ("B", "B0", "B00")):
            return None
        size = len(self.values("cost"))
        return Loss(
            self.values("B") if "B" in self else np.zeros((size, size)),
            np.ravel(self.values("B0")) if "B0" in self else None,
            self.number("B00") if "B00" in self else 0.0,
        )


def _cells(values: list[float]) -> list[str]:
    return [Stored(repr(value).removesuffix(".0")) for value in values]
