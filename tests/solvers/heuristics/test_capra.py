"""NCOA with one length l for each member, as its paper indexes it."""

from dataclasses import replace

import numpy as np
import pytest

import ed_core as ed
from ed_core.solvers.heuristics import capra


def test_one_length_moves_all_of_a_members_outputs_by_the_same_amount():
    x, best = np.empty((2, 2)), np.array([100.0, 50.0])
    capra.bite(x, best, 1.2, False, np.array([[0.5, 1.0]]), np.array([[0.25, 0.5]]))
    assert x == pytest.approx(np.array([[100.15, 100.6], [50.15, 50.6]]))


def test_with_one_length_equal_units_never_part():
    unit = ed.load_case("sinha3").units[0]
    twins = ed.load_case("sinha3").replace(units=[unit, replace(unit, name="twin")])
    shared, apart = (
        ed.solve(twins, "ncoa", rng=0, iterations=20, one_length=one) for one in (True, False)
    )
    assert shared.power == pytest.approx([425, 425])
    assert abs(apart.power[0] - apart.power[1]) > 1
