"""The rows of a unit table, gathered into units."""

from itertools import pairwise
from typing import Any, NamedTuple

from ed_core.errors import InputError
from ed_core.formats.messages import at, listed, shown
from ed_core.model.unit import Fuel, Interval, Unit


class Segment(NamedTuple):
    """One row. `name` is None if the table has no names; `values` is empty if it has only zones."""

    place: str
    name: str | None
    values: dict[str, Any]
    zones: list[Interval]


def units_of(segments: list[Segment], notes: list[str]) -> list[Unit]:
    """Rows with the same name are one unit. A blank name, as in a merged cell, continues one."""
    groups: dict[str, list[Segment]] = {}
    name, end, continued, repeated = "", None, [], []
    for segment in segments:
        follows = segment.values.get("pmin", end) == end and bool(name)
        if segment.name is None and segment.values:
            if follows and "fuel" in segment.values:
                raise InputError(
                    f"{segment.place} starts where the row above ends, so it may be a unit or "
                    "another fuel of that one; add a column of names"
                )
            name = str(len(groups) + 1)
        elif segment.name:
            name = segment.name
            if name in groups and segment.values and "fuel" not in segment.values:
                repeated.append(f"{segment.place} ({name})")
        elif not name or not (follows or "fuel" in segment.values):
            raise InputError(
                f"{segment.place}: the unit has no name; give it one or, for another fuel of the "
                "unit above, start its pmin at that row's pmax"
            )
        elif segment.values and "fuel" not in segment.values:
            continued.append(segment.place)
        groups.setdefault(name, []).append(segment)
        end = segment.values.get("pmax", end)
    if continued:
        notes.append(f"no name, so read as another fuel of the unit above: {listed(continued)}")
    if repeated:
        notes.append(f"a repeated name, so read as another fuel of that unit: {listed(repeated)}")
    return [_unit(name, rows) for name, rows in groups.items()]


def _unit(name: str, rows: list[Segment]) -> Unit:
    fuels = []
    for number, row in enumerate((row for row in rows if row.values), start=1):
        with at(f"{row.place}, unit {shown(name)}"):
            fuels.append(_fuel(row.values, str(number)))
    with at(f"{listed([row.place for row in rows], most=4)}, unit {shown(name)}"):
        if not fuels:
            raise InputError("it has zones, but no pmin, pmax or costs")
        for below, above in pairwise(sorted(fuels, key=lambda fuel: (fuel.lo, fuel.hi))):
            if below.hi != above.lo:
                fault = "leave a gap" if below.hi < above.lo else "overlap"
                raise InputError(
                    f"the unit's fuels {fault}: one has pmax {below.hi:.12g} and the next pmin "
                    f"{above.lo:.12g}; start each where the last ends or, if the rows are "
                    "different units, give each its own name"
                )
        ramps = {field: _shared(rows, field) for field in ("p0", "ramp_up", "ramp_down")}
        # Each fuel's row may repeat the unit's zones.
        zones = list(dict.fromkeys(zone for row in rows for zone in row.zones))
        pmin, pmax = min(fuel.lo for fuel in fuels), max(fuel.hi for fuel in fuels)
        return Unit(
            pmin, pmax, fuels, rows[0].zones if len(rows) == 1 else zones, name=name, **ramps
        )


def _fuel(values: dict[str, Any], number: str) -> Fuel:
    pmin, pmax = values["pmin"], values["pmax"]
    if pmin > pmax:
        raise InputError(f"pmin ({pmin:g}) is above pmax ({pmax:g}); are they swapped?")
    for given, other in ("ef", "fe"):
        if values.get(given) and other not in values:
            raise InputError(f"{given} is given but {other} is not; a valve point needs both")
    curve = {key: values[key] for key in ("c0", "c1", "c2", "e", "f", "origin") if key in values}
    return Fuel(pmin, pmax, name=values.get("fuel", number), **curve)


def _shared(rows: list[Segment], field: str) -> Any:
    given = {row.values[field] for row in rows if field in row.values}
    if len(given) > 1:
        raise InputError(f"{field} differs between the unit's rows; give it once, or the same")
    return given.pop() if given else None
