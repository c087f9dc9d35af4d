import json

import numpy as np
import pytest

import ed_core as ed
from ed_core.formats import case_csv, case_json
from ed_core.resources import DAYS, case_names, day_names

UNITS = [
    ed.Unit.quadratic(0, 100, c1=10, zones=[(20, 30)], name="A"),
    ed.Unit.quadratic(0, 200, c1=30, p0=10, ramp_up=40, ramp_down=60, name="B"),
]
DAY = ed.Case(UNITS, [100, 180, 150])


@pytest.mark.parametrize("kind", [list, tuple, np.array])
def test_a_list_of_one_is_a_single_period(kind):
    assert ed.Case(UNITS, kind([100])) == ed.Case(UNITS, 100)
    assert ed.Case(UNITS, kind([100, 180, 150])) == DAY
    assert (DAY.periods, DAY.demand, hash(DAY)) == (3, (100, 180, 150), hash(DAY.replace()))


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([], "empty"),
        ([1, np.nan], "period 2 must be a finite"),
        ([1, "2"], "period 2 must be a number"),
        ("12", "must be a number"),
        ({1: 100, 2: 180}, "must be a number"),
        (np.ones((2, 2)), "shape"),
        (range(10**9), "limit is 10,000"),
    ],
    ids=str,
)
def test_demands_that_are_refused(demand, message):
    with pytest.raises(ed.InputError, match=message):
        ed.Case(UNITS, demand)


def test_the_limit_on_outputs():
    with pytest.raises(ed.InputError, match="limit is 1,000,000"):
        DAY.copies(51).replace(demand=np.ones(10_000))


def test_copies_scale_every_period():
    assert DAY.copies(2).demand == (200, 360, 300)


@pytest.mark.parametrize("name", day_names())
def test_the_built_in_days_fit_the_schema_and_survive_saving(tmp_path, name):
    case = ed.load_case(name)
    assert name not in case_names()
    assert (case.periods, bool(case.source), bool(case.provenance)) == (24, True, True)
    assert json.loads(case_json(case)) == json.loads((DAYS / f"{name}.json").read_bytes())
    ed.save_case(case, tmp_path / "copy.json")
    assert ed.load_case(tmp_path / "copy.json") == case
    assert json.loads(case_json(case.replace(demand=500)))["format_version"] == 1


def test_a_feasible_schedule_is_priced_and_only_its_first_period_is_tied_to_p0():
    report = ed.audit(DAY, [[50, 50], [90, 90], [100, 50]], tolerance=0)
    assert (report.feasible, report.cost) == (True, 8100)
    assert report.to_frame().loc[(1, "B"), "held_by"] == "ramp up"
    assert report.to_frame().loc[(3, "B"), "held_by"] == ""
    assert "A (MW)" in report._repr_html_()


def test_each_violation_has_its_period():
    report = ed.audit(DAY, [[25, 75], [60, 120], [101, 50]])
    assert [(v.period, v.kind, v.unit, v.size) for v in report.violations] == [
        (1, "zone", "A", 5),
        (1, "ramp", "B", 25),
        (2, "ramp", "B", 5),
        (3, "balance", None, 1),
        (3, "limit", "A", 1),
        (3, "ramp", "B", 10),
    ]
    assert all(str(v).startswith(f"period {v.period}: ") for v in report.violations)
    assert report.imbalance.tolist() == [0, 0, 1]


def test_each_period_has_its_own_loss():
    case = ed.Case(UNITS[:1], [49.75, 99], ed.Loss([[1e-4]]))
    report = ed.audit(case, [[50], [100]])
    assert report.feasible
    assert report.loss == pytest.approx([0.25, 1])


@pytest.mark.parametrize(
    ("power", "message"),
    [
        ([60, 40], "3 rows"),
        (np.ones((2, 3)), "transpose"),
        ([[1, 2], [3], [4, 5]], "3 rows"),
        ([[1, 2], [3, np.nan], [4, 5]], "unit B in period 2"),
    ],
)
def test_schedules_that_are_refused(power, message):
    with pytest.raises(ed.InputError, match=message):
        ed.audit(DAY, power)


def test_a_unit_with_no_maximum_stays_so_until_it_is_given_one(tmp_path):
    case = ed.Case([ed.Unit.quadratic(0, 1000, c1=1, capped=True)], [10, 1000])
    ed.save_case(case, tmp_path / "case.json")
    assert ed.load_case(tmp_path / "case.json") == case
    assert case.to_frame()["pmax"].item() == np.inf
    assert ",inf," in case_csv(case)
    with pytest.raises(ed.InputError, match="no maximum"):
        ed.solve(case)
    assert ed.solve(case.replace_unit("1", pmax=1000)).cost == 1010
