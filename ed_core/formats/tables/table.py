"""A unit table: a row for each unit, or for each fuel segment of a unit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ed_core.errors import InputError
from ed_core.formats.grids.cells import Faulty, is_dash, is_none, key, unguarded
from ed_core.formats.grids.grid import Row
from ed_core.formats.grids.numbers import Numbers, is_number, is_value, not_a
from ed_core.formats.messages import at, listed, quoted, shown
from ed_core.formats.tables.asides import (
    is_comment,
    is_footnote,
    is_total,
    note_skipped,
    split_margin,
    stated_demand,
)
from ed_core.formats.tables.columns import COSTS, TEXT_FIELDS, Column, read_columns
from ed_core.formats.tables.layout import Table
from ed_core.formats.tables.measures import parse_measure, scale_of, scaled
from ed_core.formats.tables.segments import Segment, units_of
from ed_core.formats.tables.zones import rejoined, zone_edges
from ed_core.model.case import MAX_UNITS
from ed_core.model.unit import Unit

_NO_LIMIT = {"inf", "+inf", "infinity", "∞", "unlimited", "no limit"}
_IN_SERVICE = {"1", "10", "on", "yes", "y", "true", "inservice", "online"}


@dataclass
class UnitTable:
    """What a table gave. `per_unit` says whether a column needed the base MVA."""

    units: list[Unit]
    demand: float | None
    per_unit: bool = False


def read_table(
    table: Table, quadratic: str | None, base_mva: float | None, notes: list[str]
) -> UnitTable:
    reader = _Reader(table, read_columns(table.titles, quadratic, base_mva, notes), base_mva)
    rows = list(reader.data_rows())
    numeric = [column for column in reader.columns if column.field not in TEXT_FIELDS]
    reader.numbers = Numbers((r.cell(c.position) for r in rows for c in numeric), table.delimiter)
    segments = reader.segments(rows)
    if not segments:
        raise InputError("the table has a header but no units")
    demand = reader.demand(segments)
    note_skipped(reader.skipped, any(column.measure for column in numeric), notes)
    if reader.numbers.thousands:
        doubtful = listed(list(dict.fromkeys(reader.numbers.thousands)), most=5)
        notes.append(f"going by the other numbers' decimal mark, read {doubtful}")
    if totals := [s.place for s in segments if s.name and is_total(s.name)]:
        notes.append(f"{listed(totals)} does not add up the rows above, so is read as a unit")
    if reader.unheaded:
        notes.append(f"column {min(reader.unheaded) + 1} has no header, and is not used")
    fuels = [segment.values for segment in segments if segment.values]
    if quadratic and all(f.get("c2", 0) > max(f.get("c0", 0), f.get("c1", 0)) for f in fuels):
        notes.append(
            f"with --quadratic {quadratic}, P² has the largest coefficient in every row, which is "
            f"unusual; should it be --quadratic {'c' if quadratic == 'a' else 'a'}?"
        )
    per_unit = any((m := parse_measure(c.measure)) and m.power == "pu" for c in numeric)
    return UnitTable(units_of(segments, notes), demand, per_unit)


@dataclass
class _Reader:
    table: Table
    columns: list[Column]
    base_mva: float | None
    numbers: Numbers = field(default_factory=Numbers)
    skipped: list[Row] = field(default_factory=list)
    unheaded: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        fields = [column.field for column in self.columns]
        if "name" not in fields and not self.table.titles[0]:
            self.columns.insert(0, Column(0, "name", "name"))  # as pandas writes its index
        self.position = {column.field: column.position for column in self.columns}
        self.numeric = {c.position for c in self.columns if c.field not in TEXT_FIELDS}
        self.has_one_zones_column = fields.count("zones") == 1

    def name(self, row: Row) -> str:
        return row.cell(self.position["name"]) if "name" in self.position else ""

    def _where(self, row: Row) -> str:
        name = self.name(row)
        is_named = name and not isinstance(name, Faulty)
        return f"{row.place}, unit {shown(unguarded(name))}" if is_named else row.place

    def data_rows(self) -> Iterator[Row]:
        """The rows that hold units. It stops as soon as there are too many."""
        for row in self.table.above:
            if sum(is_number(row.cell(k)) for k in self.numeric) == len(self.numeric):
                raise InputError(f"{row.place} has numbers above the header; move it below")
            self.skipped.append(row)
        names: set[str] = set()
        footnote = None
        width = max(k for k, title in enumerate(self.table.titles, start=1) if title)
        for whole in self.table.body:
            row, margin = split_margin(whole, width)
            if margin:
                self.skipped.append(margin)
            has_numbers = any(is_value(row.cell(k)) for k in self.numeric)
            if not has_numbers and all(map(is_none, row.cells)) and not self.name(row).isalpha():
                continue
            if is_comment(row) or stated_demand(row) or self._repeats_header(row):
                self.skipped.append(row)
            elif not has_numbers and self._is_footnote(row):
                self.skipped.append(footnote := row)
            elif footnote:
                raise InputError(
                    f"{footnote.place} ({quoted(footnote.text)}) is not a unit, and more rows "
                    "follow it; keep one table in a file or sheet (losses go in another, given "
                    "with --loss), and start a comment with #"
                )
            else:
                names.add(self.name(row) if "name" in self.position else row.place)
                if len(names) > MAX_UNITS + 2:  # Blank and "Total" are not units.
                    raise InputError(f"too many units; the limit is {MAX_UNITS:,}")
                yield self._aligned(row)

    def _repeats_header(self, row: Row) -> bool:
        return all(row.cell(k) == self.table.titles[k] for k in self.numeric)

    def _is_footnote(self, row: Row) -> bool:
        """A row that fills the limits and the costs is a unit, whatever it fills them with."""
        needed = [self.position[name] for name in ("pmin", "pmax", *COSTS) if name in self.position]
        is_full = all(map(row.cell, needed)) and self.table.delimiter != " "
        return is_footnote(row) and not is_full and not self._has_zones(row)

    def _has_zones(self, row: Row) -> bool:
        return "zones" in self.position and row.cell(self.position["zones"])[:1] in set(
            "[(123456789"
        )

    def _aligned(self, row: Row) -> Row:
        titles, delimiter = self.table.titles, self.table.delimiter
        if self.has_one_zones_column and delimiter:
            row = Row(row.place, rejoined(row.cells, self.position["zones"], delimiter))
        where = self._where(row)
        for index, cell in enumerate(row.cells):
            is_fraction = cell[:1] == "0" and cell[1:].isdigit() and index in self.numeric
            if is_fraction and delimiter == "," and row.cell(index - 1) in ("0", "-0"):
                raise InputError(f"{where}: is 0,{shown(cell)} one number? Put it in quotes")
            if cell and (index >= len(titles) or not titles[index]):
                if index > min(self.numeric) and (is_number(cell) or delimiter.startswith(" ")):
                    quotes = ", or put quotes round a name or a number that contains the separator"
                    raise InputError(
                        f"{where}: {quoted(cell)} is in column {index + 1}, which has no header; "
                        f"give it one{quotes if delimiter else ', or clear the cell'}"
                    )
                if index != self.position.get("name"):
                    self.unheaded.add(index)
        needed = len(titles) - (self.position.get("zones") == len(titles) - 1)
        if delimiter.startswith(" ") and len(row.cells) < needed and not is_total(row.cells[0]):
            raise InputError(
                f"{where}: {len(row.cells)} values for {len(titles)} columns; where spaces "
                "separate the columns, write a dash in each empty one"
            )
        return row

    def segments(self, rows: list[Row]) -> list[Segment]:
        segments: list[Segment] = []
        capacity = 0.0
        for row in rows:
            if segments and self._is_total(row, capacity):
                self.skipped.append(row)
                continue
            segments.append(self._segment(row))
            capacity += segments[-1].values.get("pmax", 0.0)
        return segments

    def _is_total(self, row: Row, capacity: float) -> bool:
        """A unit may be called Total, so the row must also lack costs or add up the maxima."""
        label = self.name(row) or next(filter(None, row.cells))
        if key(label) in ("average", "mean", "avg"):
            return True
        labelled = is_total(label)
        if self.name(row) and not labelled:
            return False
        costs = [row.cell(self.position[name]) for name in COSTS if name in self.position]
        has_costs = not all(map(is_none, costs))
        if labelled == has_costs:
            cell = row.cell(self.position["pmax"])
            return is_number(cell) and math.isclose(float(self.numbers.read(cell).text), capacity)
        return labelled

    def _segment(self, row: Row) -> Segment:
        name = unguarded(self.name(row)) if "name" in self.position else None
        segment = Segment(row.place, name, {}, [])
        only_zones = self._has_zones(row) and not any(
            row.cell(column.position)
            for column in self.columns
            if column.field not in ("name", "zones")
        )
        for column in self.columns:
            cell = row.cell(column.position)
            try:
                if isinstance(cell, Faulty):
                    raise InputError(cell)
                if column.field == "zones":
                    edges = [[self._number(e, column) for e in pair] for pair in zone_edges(cell)]
                    segment.zones.extend((start, end) for start, end in edges)
                elif not only_zones and (value := self._value(cell, column)) is not None:
                    segment.values[column.field] = value
            except InputError as error:
                where = f"{self._where(row)}, column {quoted(column.title)}"
                raise InputError(f"{where}: {error}") from None
        return segment

    def _value(self, cell: str, column: Column) -> Any:
        if column.field == "status" and key(cell) not in _IN_SERVICE:
            raise InputError(f"every unit is on, so {quoted(cell)} cannot be used; remove the row")
        if column.field in TEXT_FIELDS:
            return (
                unguarded(cell) if column.field == "fuel" and cell and not is_dash(cell) else None
            )
        if column.field in COSTS and is_dash(cell):
            return 0.0
        if column.field in ("pmin", "pmax", *COSTS) and is_none(cell):
            raise not_a("number", cell)
        if is_none(cell) or (column.field.startswith("ramp") and cell.lower() in _NO_LIMIT):
            return None
        return self._number(cell, column)

    def _number(self, cell: str, column: Column) -> float:
        number = self.numbers.read(cell)
        if number.measure:
            measure = parse_measure(number.measure)
            scale = scale_of(column.field, number.measure, self.base_mva)
            if measure and measure.power and scale != column.scale:
                raise InputError(
                    f"{quoted(cell)} is not in the column's unit; give one unit, in the header"
                )
        return scaled(float(number.text), column.scale)

    def demand(self, segments: list[Segment]) -> float | None:
        """The demand that a column or a row of its own gives."""
        given = {segment.values["demand"] for segment in segments if "demand" in segment.values}
        others = []
        for row in self.skipped:
            if stated := stated_demand(row):
                with at(f"{row.place}, demand"):
                    number = self.numbers.read(stated[0])
                    measure = number.measure or stated[1]
                    if not measure and any(column.scale != 1 for column in self.columns):
                        raise InputError("the table is not in MW, so give the demand's unit too")
                    scale = scale_of("demand", measure or "MW", self.base_mva)
                given.add(scaled(float(number.text), scale))
            else:
                others.append(row)
        self.skipped = others
        if len(given) > 1:
            raise InputError(f"the table gives {len(given)} different demands; keep one")
        return given.pop() if given else None
