"""Versions of the test systems that circulate under the same name."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ed_core.model.case import Case
from ed_core.model.loss import Loss


@dataclass(frozen=True)
class Variant:
    """A change to a system's data. `apply(case)` returns the changed case, at the same demand."""

    name: str
    description: str
    apply: Callable[[Case], Case]


def _small_b00(case: Case) -> Case:
    return case.replace(loss=case.loss and Loss(case.loss.B, case.loss.B0, 0.056))


def _ripples_from_minimum(case: Case) -> Case:
    units = [replace(u, fuels=[replace(f, origin=u.pmin) for f in u.fuels]) for u in case.units]
    return case.replace(units=units)


_NO_RAMPS = Variant(
    "no ramp limits",
    "Each unit may take any output within its limits, whatever its previous one.",
    lambda case: case.without("ramps"),
)
_NO_VALVE_POINTS = Variant(
    "no valve points",
    "The cost curves are the plain quadratics.",
    lambda case: case.without("valve_points"),
)

VARIANTS: dict[str, tuple[Variant, ...]] = {
    "chen3": (_NO_RAMPS,),
    "chiang10": (
        Variant(
            "ripples from the unit's minimum",
            "Every fuel's ripple starts at the unit's minimum, not at the fuel's lower edge.",
            _ripples_from_minimum,
        ),
    ),
    "dhayanand10": (
        Variant(
            "minimum of 165 MW for unit 2",
            "Unit 2 has the minimum that the paper prints, not the 135 MW at which it runs it.",
            lambda case: case.replace_unit("2", pmin=165),
        ),
    ),
    "gaing6": (
        Variant(
            "B00 = 0.056 MW",
            "The constant term of the loss is 0.056 MW instead of 0.56 MW.",
            _small_b00,
        ),
    ),
    "gaing15": (_NO_RAMPS,),
    "korea140": (_NO_RAMPS,),
    "singh3": (_NO_VALVE_POINTS,),
    "singh10": (_NO_VALVE_POINTS,),
    "sinha13": (
        Variant(
            "e = 150 for unit 3",
            "The ripple of unit 3 has a height of 150 $/h instead of 200 $/h.",
            lambda case: case.replace_unit("3", e=150),
        ),
    ),
}


def variants(system: str) -> tuple[Variant, ...]:
    """The known variants of a system, by its name. Most systems have none or one."""
    return VARIANTS.get(system, ())
