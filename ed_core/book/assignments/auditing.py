"""Assignment 5: the audit of a printed table."""

from dataclasses import replace
from functools import partial
from random import Random

import numpy as np
import pandas as pd

from ed_core.book.assignments.task import Assignment, Check, Function, Mistake, random_units
from ed_core.model.audit import audit
from ed_core.model.case import Case
from ed_core.model.loss import Loss
from ed_core.model.unit import Array, Unit

WORDS = ("balance", "limit", "ramp", "zone", "cost")
POWER_TOLERANCE, COST_TOLERANCE = 0.05, 1.0  # MW and $/h
# Each kind of row, and its name in the report.
KINDS = {
    "sound": "A correct row, with outputs rounded to two decimals",
    "edges": "A correct row, with outputs on the edge of what is allowed",
    "no loss": "A row that leaves out the loss",
    "surplus": "A row that generates too much",
    "above": "A unit above its maximum",
    "below": "A unit below its minimum",
    "up": "A unit that rises too far",
    "down": "A unit that falls too far",
    "zone": "A unit inside its zone",
    "no ripple": "A cost that leaves out the ripples",
    "overstated": "A cost that is too high",
    "zone, no loss, no ripple": "A row with three faults",
}


class Auditing(Assignment):
    """The student writes `faults(units, B, demand, power, cost)`, which returns some of WORDS."""

    name = "audit"

    @property
    def units(self) -> pd.DataFrame:
        """The table of the units, with the edges of each one's zone as numbers."""
        start, end = np.array([unit.zones[0] for unit in self.case.units]).T
        return self.case.to_frame().drop(columns="zones").assign(zone_start=start, zone_end=end)

    @property
    def B(self) -> Array:
        """The loss coefficients, in 1/MW."""
        assert self.case.loss
        return self.case.loss.B.copy()

    @property
    def table(self) -> pd.DataFrame:
        """The table to audit: a made-up method a row, with its outputs and its printed cost."""
        random = self._random("table")
        kinds = ["sound", *sorted(KINDS, key=lambda _: random.random())[:7]]
        rows = [
            np.append(*self._row(k, random)) for k in sorted(kinds, key=lambda _: random.random())
        ]
        columns = [*(unit.name for unit in self.case.units), "cost"]
        return pd.DataFrame(rows, pd.Index(list("ABCDEFGH"), name="method"), columns)

    def _system(self, random: Random) -> Case:
        units = random_units(random, 5, random.uniform(15, 40), ripple=True)
        # The last unit is large enough to balance every row.
        large = replace(units[-1].fuels[0], lo=100, hi=1000, c2=round(units[-1].fuels[0].c2 / 4, 5))
        units[-1] = Unit(100, 1000, [large], name=units[-1].name)
        for index, unit in enumerate(units):
            span, p0 = unit.pmax - unit.pmin, (unit.pmin + unit.pmax) / 2
            # Only the units in between have ramp limits that can bind, and theirs are unequal.
            up, down = (span, span) if index in (0, 4) else (0.4 * span, 0.3 * span)
            start = unit.pmin + 10 if index == 4 else p0 + round(span * random.uniform(0.05, 0.15))
            zones = [(start, start + 10 * round(random.uniform(2, 3)))]
            units[index] = replace(
                unit, p0=p0, ramp_up=round(up), ramp_down=round(down), zones=zones
            )
        B = np.diag([round(random.uniform(3e-5, 6e-5), 6) for _ in units])
        return Case(units, round(sum(u.pmin + u.pmax for u in units) / 2 - 150), Loss(B))

    def _row(self, kind: str, random: Random) -> tuple[Array, float]:
        """A dispatch and a cost as they would be printed, with the faults that `kind` names."""
        case, faults, by = self.case, kind.split(", "), random.uniform(1, 5)
        first, second, third, *_ = case.units
        share = np.array([random.uniform(0.25, 0.5) for _ in case.units])
        power = np.array([u.pmin for u in case.units]) + share * [
            u.pmax - u.pmin for u in case.units
        ]
        moves = {
            "edges": {0: first.pmax, 1: second.ramp_window[1], 2: third.zones[0][0]},
            "above": {0: first.pmax + by},
            "below": {0: first.pmin - by},
            "up": {1: second.ramp_window[1] + by},
            "down": {2: third.ramp_window[0] - by},
            "zone": {3: case.units[3].zones[0][1] - by},
        }
        for fault in faults:
            for index, output in moves.get(fault, {}).items():
                power[index] = output
        balanced = case.without("losses") if "no loss" in faults else case
        for _ in range(10):
            power[-1] -= balanced.imbalance(power) - by * ("surplus" in faults)
        power = power.round(2)
        priced = case.without("valve_points") if "no ripple" in faults else case
        return power, round(priced.cost(power) + 10 * by * ("overstated" in faults), 1)

    def _checks(self) -> dict[str, Check]:
        # These are not the rows of `table`, so the report does not give that audit away.
        random = self._random("checks")
        return {name: partial(self._audits, *self._row(k, random)) for k, name in KINDS.items()}

    def _audits(self, power: Array, cost: float, function: Function) -> None:
        answer = function(self.units, self.B, self.demand, power.copy(), cost)
        if not isinstance(answer, set | frozenset | list | tuple) or not all(
            isinstance(word, str) and word in WORDS for word in answer
        ):
            raise Mistake(
                f"Your function must return a set of words from {', '.join(WORDS)}, or set() if "
                f"there is no fault. It gave {answer!r:.80}."
            )
        found = audit(self.case, power, POWER_TOLERANCE)
        true = {violation.kind: str(violation) for violation in found.violations}
        if abs(found.cost - cost) > COST_TOLERANCE:
            true["cost"] = f"the outputs cost {found.cost:.1f} $/h"
        errors = [
            f"You missed {word!r}: {why}." for word, why in true.items() if word not in answer
        ]
        errors += [
            f"You report {word!r}, but that holds to within its tolerance."
            for word in WORDS
            if word in answer and word not in true
        ]
        if errors:
            raise Mistake(
                " ".join([*errors, f"The outputs are {power.tolist()}, the cost {cost}."])
            )
