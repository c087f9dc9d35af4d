"""Choose where to cut a box in two: at one output of one unit in one period."""

import math
import os
from typing import NamedTuple

import numpy as np

from ed_core.model.unit import Array
from ed_core.solvers.periods.day import Day
from ed_core.solvers.periods.relaxation import Mixture, Relaxation

P = lambda k, v: type(v)(os.environ.get(k, v))
TRIALS = P("TRIALS", 8)
RELY = P("RELY", 1)


class Branch(NamedTuple):
    """One part of a box. `moved` is how far the mixture has to move to get into it, in MW."""

    box: Array
    place: tuple[int, int, int]  # lower or upper part, period, unit
    moved: float


class Branching:
    """Learns how much a cut at each place lifts the bound, for each MW moved (its pseudocost)."""

    def __init__(self, day: Day) -> None:
        self.day = day
        self.gain, self.moved = np.zeros(day.box.shape), np.zeros(day.box.shape)
        self.count = np.zeros(day.box.shape)

    def learn(self, branch: Branch, gain: float, weight=1.0) -> None:
        self.gain[branch.place] += weight * max(gain, 0)
        self.moved[branch.place] += weight * branch.moved
        self.count[branch.place] += weight

    def split(self, relaxation: Relaxation, gap: float) -> list[Branch]:
        """The two parts, or none if the mixture is all but one schedule."""
        mixture, box = relaxation.mixture, relaxation.box
        mean = mixture.total(mixture.power)
        above = mixture.power > mean[mixture.period]
        share = np.clip(mixture.total(above), 1e-12, 1 - 1e-12)
        spread = mixture.total(np.maximum(mixture.power - mean[mixture.period], 0))
        point = mean + (spread / share - spread / (1 - share)) / 2
        offset = mixture.power - point[mixture.period]
        moved = np.array([mixture.total(np.maximum(s * offset, 0)) for s in (1, -1)])
        usual = (self.gain.sum() + 1e-9) / (self.moved.sum() + 1e-9)
        rate = np.where(self.count > 0, self.gain / np.maximum(self.moved, 1e-12), usual)
        score = np.minimum(rate * moved, gap).clip(1e-6 * gap).prod(axis=0) * (spread > 1e-8)
        order = np.argsort(-score, axis=None)[: np.count_nonzero(score)]
        best, chosen, trials = -1.0, [], 0
        for flat in order[: 3 * TRIALS + 1]:
            t, i = divmod(int(flat), len(self.day.units))
            parts = self._parts(box, t, i, point[t, i], moved[:, t, i])
            value = score[t, i]
            if self.count[:, t, i].min() < RELY and trials < TRIALS:
                trials += 1
                gains = [min(relaxation.estimate(p.box) - relaxation.value, gap) for p in parts]
                for part, gain in zip(parts, gains):
                    self.learn(part, gain, P("SW", 0.25))
                value = np.clip(gains, 1e-6 * gap, None).prod()
            if value > best:
                best, chosen = value, parts
        return chosen

    def _parts(self, box: Array, t: int, i: int, point: float, moved: Array) -> list[Branch]:
        lower, upper = box.copy(), box.copy()
        lower[1, t, i] = upper[0, t, i] = point
        return [
            Branch(self.day.spread(part, t), (side, t, i), moved[side])
            for side, part in enumerate((lower, upper))
        ]
