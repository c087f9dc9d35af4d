"""Two methods from outside the papers, to measure theirs against."""

from dataclasses import replace

import numpy as np

from ed_core.errors import InputError
from ed_core.model.case import Case
from ed_core.model.unit import Array
from ed_core.solvers.compiled import kernel
from ed_core.solvers.heuristics.custom import Objective, run_algorithm
from ed_core.solvers.heuristics.harness import Settings, heuristic, method
from ed_core.solvers.heuristics.search import (
    Search,
    end_iteration,
    evaluate,
    fill_between,
    random_population,
)
from ed_core.solvers.result import Result


@heuristic()
def random_search(search: Search) -> None:
    """A fresh uniform population every iteration. It learns nothing."""
    _sample(search, random_population(search))


@kernel()
def _sample(search: Search, x: Array) -> None:
    evaluate(search, x)
    for k in range(search.iterations):
        fill_between(search.stream, search.problem.lower, search.problem.upper, x)
        evaluate(search, x)
        if end_iteration(search, k):
            break


@method()
def de(case: Case, rng: np.random.Generator, settings: Settings) -> Result:
    """SciPy's differential evolution with its default strategy and constants, unpolished."""
    from scipy.optimize import differential_evolution

    if settings.population < 5:
        raise InputError(f"de needs a population of at least 5, not {settings.population}")
    iterations, _ = settings.plan()

    def algorithm(objective: Objective, bounds: Array, rng: np.random.Generator) -> None:
        differential_evolution(
            lambda columns: objective(columns.T),
            bounds.T,
            init=rng.uniform(bounds[0], bounds[1], size=(settings.population, len(case.units))),
            maxiter=iterations,
            tol=0,
            atol=-1,  # never stop early: every method spends its whole budget
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=rng,
        )

    result = run_algorithm(algorithm, case, rng, settings)
    return replace(result, history=result.history[-iterations:], spent=result.spent[-iterations:])
