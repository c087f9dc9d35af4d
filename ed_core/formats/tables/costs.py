"""From the fields of a row to the model's limits and coefficients, and the same in words."""

import re
from typing import Any

from ed_core.errors import InputError
from ed_core.formats.messages import counted, shown
from ed_core.formats.tables.columns import COSTS, CURVE, HEATS, SWITCHES, Column

# The field's power of P, and the factor in front. The slope is that of the incremental cost.
_TERMS = {"c0": (0, 1), "c1": (1, 1), "vom": (1, 1), "c2": (2, 1), "slope": (2, 0.5)}
_HIGHEST_HEAT_RATE = 100  # MMBtu/MWh; real ones are 6 to 15


def in_model_terms(values: dict[str, Any], heat_has_unit: bool) -> dict[str, Any]:
    """The row with c0, c1 and c2 in money, and with its shares of pmax in MW."""
    if not values.keys() - {*COSTS, "pmin", "pmax", "e", "f"}:
        return values
    if values.get("h1", 0) > _HIGHEST_HEAT_RATE and not heat_has_unit:
        raise InputError(
            f"a heat rate of {values['h1']:g} looks like Btu/kWh, not MMBtu/MWh; put the unit in "
            "its header, or scale it in --columns, as in h1=#5/1000"
        )
    money, heat = [0.0] * 3, [values.get(field, 0.0) for field in HEATS]
    for field, (power, factor) in _TERMS.items():
        money[power] += factor * values.get(field, 0.0)
    for field, total in (("cost", money), ("incremental", money), ("heat", heat)):
        for power, term in enumerate(values.get(field, ())):
            total[power] += term
    for field, cost, fuel in zip(COSTS, money, heat, strict=True):
        values[field] = cost + _tidy(values.get("fuel_price", 0.0) * fuel) if fuel else cost
    for field in ("pmin", "ramp_up", "ramp_down", "pmax"):
        if f"{field}_pu" in values:
            values[field] = _tidy(values[f"{field}_pu"] * values["pmax"])
    if "ramp" in values:
        values["ramp_up"] = values["ramp_down"] = values["ramp"]
    if "ramp_down" in values:
        values["ramp_down"] = abs(values["ramp_down"])  # Some tables give a fall as negative.
    return values


def _tidy(product: float) -> float:
    """Without binary noise: 1.1 × 7.2 is 7.92."""
    return float(f"{product:.14g}")


def summary(columns: list[Column], units: int) -> str:
    """How the table was read, with its cost equation in its own headers."""
    titles = {column.field: _term(column) for column in columns}
    powers = ("", "·P", "·P²")
    terms = [
        titles[field] + powers[power] + "/2" * (factor != 1)
        for field, (power, factor) in _TERMS.items()
        if field in titles
    ]
    forms = {"cost": "the equation in {}", "incremental": "the integral of {}"}
    terms += [form.format(titles[field]) for field, form in forms.items() if field in titles]
    heat = [titles[field] + powers[k] for k, field in enumerate(HEATS) if field in titles]
    heat += [f"the equation in {titles['heat']}"] if "heat" in titles else []
    if heat:
        terms.append(f"{titles['fuel_price']} × ({' + '.join(heat)})")
    if "e" in titles:
        origin = titles.get("origin", titles.get("pmin", "0"))
        terms.append(f"|{titles['e']}·sin({titles['f']}·({origin} − P))|")
    top = f"to the sum of {titles['size']}" if "size" in titles else "up"
    top = f"to {titles['pmax']}" if "pmax" in titles else top
    blocks = " in each block, the first charged from 0 MW" * ("block" in titles)
    said = {*CURVE, "name", "pmin", "pmax", "size", "fuel_price", "e", "f", "origin"}
    others = [
        (
            f"{'on' if c.field == 'status' else 'off'} by "
            if c.field in SWITCHES
            else f"{c.field} = "
        )
        + _term(c)
        for c in columns
        if c.field not in said
    ]
    return (
        f"read as {counted(units, 'unit')}, with cost = {' + '.join(terms)}{blocks}, "
        f"for P from {titles.get('pmin', '0')} {top}" + "".join(f"; {one}" for one in others[:12])
    )


def _term(column: Column) -> str:
    title = shown(column.title)
    if re.fullmatch(r"#?[\w.]+|\{[^{}]*\}", title):
        return title
    return f"({title})" if column.formula else f"{{{title}}}"
