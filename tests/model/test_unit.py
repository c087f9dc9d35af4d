import math

import numpy as np
import pytest

import ed_core as ed

COAL_THEN_GAS = ed.Unit(
    20,
    200,
    [ed.Fuel(90, 200, 0, 12, 0.01, name="gas"), ed.Fuel(20, 90, 0, 10, 0.01, name="coal")],
)


def test_cost_is_the_quadratic_plus_the_rectified_ripple():
    unit = ed.Unit.quadratic(100, 600, 561, 7.92, 0.001562, e=300, f=0.0315)
    assert unit.cost(250) == pytest.approx(561 + 1980 + 97.625 + 300 * abs(math.sin(4.725)))


def test_a_ripple_starts_at_its_origin():
    fuel = ed.Fuel(50, 100, e=10, f=0.1, origin=40)
    assert fuel.cost([40, 50]) == pytest.approx([0, 10 * math.sin(1)])


def test_the_cheaper_fuel_applies_at_a_shared_edge():
    assert COAL_THEN_GAS.cost([90, 91]) == pytest.approx([981, 1174.81])
    assert COAL_THEN_GAS.fuel_at(90).name == "coal"
    assert COAL_THEN_GAS.fuel_at(90.001).name == "gas"


def test_outputs_past_the_limits_are_priced_on_the_end_fuels():
    assert COAL_THEN_GAS.cost([10, 210]) == pytest.approx([101, 2961])


@pytest.mark.parametrize(
    ("rules", "allowed"),
    [
        ({"zones": [(40, 50)]}, [(20, 40), (50, 100)]),
        ({"zones": [(50, 60), (40, 50)]}, [(20, 40), (50, 50), (60, 100)]),
        ({"zones": [(30, 70), (40, 50)]}, [(20, 30), (70, 100)]),
        ({"zones": [(0, 30), (90, 120)]}, [(30, 90)]),
        ({"zones": [(20, 100)]}, [(20, 20), (100, 100)]),
        ({"zones": [(0, 20), (100, 120)]}, [(20, 100)]),
        ({"zones": [(0, 120)]}, []),
        ({"p0": 50, "ramp_up": 10}, [(20, 60)]),
        ({"p0": 50, "ramp_up": 0, "ramp_down": 0}, [(50, 50)]),
        ({"p0": 0, "ramp_up": 30, "ramp_down": 5}, [(20, 30)]),
        ({"p0": 0, "ramp_up": 10}, []),
        ({"p0": 40.1, "ramp_up": 0.2, "zones": [(0, 40.3)]}, [(40.3, 40.3)]),
    ],
)
def test_allowed_outputs(rules, allowed):
    assert list(ed.Unit.quadratic(20, 100, **rules).allowed) == allowed


@pytest.mark.parametrize(
    ("power", "label"),
    [
        (20, "minimum"),
        (170, "ramp up"),
        (60, "zone edge"),
        (20 + math.pi / 0.1, "valve point"),
        (100, ""),
        (20 - math.pi / 0.1, ""),
    ],
)
def test_what_holds_a_unit(power, label):
    unit = ed.Unit.quadratic(20, 200, e=5, f=0.1, zones=[(60, 70)], p0=150, ramp_up=20)
    assert unit.held_by(power) == label


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ed.Unit.quadratic(200, 20), "pmin .* above pmax"),
        (lambda: ed.Unit.quadratic(20, 200, c1=math.nan), "c1 must be a finite"),
        (lambda: ed.Unit.quadratic(20, "200"), "pmax must be a number"),
        (lambda: ed.Unit.quadratic(20, 200, p0=50, ramp_down=-5), "ramp_down must be at least 0"),
        (lambda: ed.Unit.quadratic(20, 200, zones=[(60, 50)]), "must start below"),
        (lambda: ed.Unit.quadratic(20, 200, zones=[50, 60]), "pairs"),
        (lambda: ed.Unit.quadratic(0, 200, e=1, f=200), "valve points"),
        (lambda: ed.Unit(0, 9, [ed.Fuel(0, 4), ed.Fuel(5, 9)]), "gap"),
        (lambda: ed.Unit(0, 9, [ed.Fuel(0, 6), ed.Fuel(5, 9)]), "overlap"),
        (lambda: ed.Unit(0, 9, [ed.Fuel(0, 6)]), "fuels cover 0 to 6"),
        (lambda: ed.Unit(0, 9, []), "one or more"),
        (lambda: ed.Loss([[1, 2]]), "square"),
        (lambda: ed.Loss([[1, 2], [3, np.inf]]), r"entry \(2, 2\)"),
        (lambda: ed.Loss([[1]], [1, 2]), "B0 must be a row of 1"),
    ],
)
def test_bad_figures_are_refused_with_the_cause(build, cause):
    with pytest.raises(ed.InputError, match=cause):
        build()


def test_a_unit_may_stay_at_a_p0_with_many_digits():
    p0 = 196.66956030367578
    assert ed.Unit.quadratic(0, p0, p0=p0, ramp_down=0).allowed == ((p0, p0),)


def test_ramp_limits_without_p0_bind_nothing_in_one_period():
    unit = ed.Unit.quadratic(20, 200, ramp_up=5, ramp_down=0)
    assert (unit.ramp_up, unit.allowed, unit.held_by(100)) == (5, ((20, 200),), "")
