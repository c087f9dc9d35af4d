"""Test a network's raw outputs against the proven optimum, over a range of demands."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ed_core.model.case import Case
from ed_core.model.unit import Array
from ed_core.solvers.heuristics.harness import Settings
from ed_core.solvers.heuristics.neural import Network, train_network
from ed_core.solvers.registry import Seed, solve


@dataclass(frozen=True, eq=False)
class Sweep:
    """A case's `optimal` dispatches in MW, a row for each of the `demands`."""

    case: Case
    demands: Array
    optimal: Array

    @classmethod
    def of(cls, case: Case, percent: float = 1.0) -> Self:
        """Step from the case's demand by `percent` of it, both ways, as far as the units reach."""
        ends = [[unit.pmin for unit in case.units], [unit.pmax for unit in case.units]]
        step = case.demand * percent / 100
        below, above = case.imbalance(ends) / step
        demands = case.demand + step * np.arange(np.floor(below) + 1, np.ceil(above))
        results = [solve(case.replace(demand=demand)) for demand in demands]
        assert all(result.status == "optimal" for result in results), "an optimum was not proved"
        return cls(case, demands, np.array([result.power for result in results]))

    def within(self, percent: float) -> Self:
        """The part that is no further than `percent` from the case's demand."""
        near = np.abs(self.demands / self.case.demand - 1) <= percent / 100 + 1e-9
        return replace(self, demands=self.demands[near], optimal=self.optimal[near])

    def outputs(self, network: Network) -> Array:
        """The network's raw outputs in MW, a row a demand."""
        return np.array([network.predict(demand) for demand in self.demands])

    def errors(self, network: Network) -> Array:
        """At each demand, the furthest that any raw output is from the optimal one, in MW."""
        return np.abs(self.outputs(network) - self.optimal).max(axis=1)

    def coach(self, rng: Seed, epochs: int) -> Network:
        """A network trained on the very answers that it will be tested on: the kindest test."""
        generator = np.random.default_rng(rng)
        untrained = train_network(self.case, generator, Settings(1, 1), 1, 0, (0.0, 0.0, 0.0, 0.0))
        network = replace(
            untrained,
            demand_range=(self.demands[0], self.demands[-1]),
            demands=self.demands,
            dispatches=self.optimal,
        )
        network.fit(generator, epochs)
        return network


def trained_network(
    case: Case,
    rng: Seed,
    *,
    population: int,
    iterations: int,
    samples: int = 20,
    epochs: int = 1000,
    w_max: float = 0.9,
    w_min: float = 0.4,
    c1: float = 2.0,
    c2: float = 2.0,
) -> Network:
    """The network that the method `nn` trains with the same `rng` and options."""
    teacher = Settings(population, iterations, handling="slack")
    generator = np.random.default_rng(rng)
    return train_network(case, generator, teacher, samples, epochs, (w_max, w_min, c1, c2))


def training_error(network: Network) -> float:
    """The furthest that any raw output is from a pattern that the network was shown, in MW."""
    outputs = np.array([network.predict(demand) for demand in network.demands])
    return float(np.abs(outputs - network.dispatches).max())
