"""Costs and limits as they are taught and traded, read with no map."""

import pytest

import ed_core as ed
from ed_core.formats import case_csv
from tests.formats.samples import HEADER, TWO_UNITS, UNITS, assert_refused, notes, read, units

THREE_UNITS = """unit,pmin,pmax,c0,c1,c2
1,150,600,561,7.92,0.001562
2,100,400,310,7.85,0.00194
3,50,200,78,7.97,0.00482
"""
HEAT_INPUT = """unit,pmin,pmax,a (MBtu/h),b (MBtu/MWh),c (MBtu/MW2h),Fuel ($/MBtu)
1,150,600,510,7.2,0.00142,1.1
2,100,400,310,7.85,0.00194,1.0
3,50,200,78,7.97,0.00482,1.0
"""
BLOCKS = """unit,segment,pmin,pmax,c1
1,1,100,200,11.20
1,2,200,300,13.12
1,3,300,400,14.24
2,1,150,275,15.75
2,2,275,390,16.17
2,3,390,450,17.01
"""
AVAILABLE = """unit,pmax,pmin,c0,c1,available,c2
1,80,25,213,20.88,0,0
2,250,60,585.62,18,1,0
3,300,75,684.74,17.46,1,0
4,60,20,252,23.8,0,0
"""
OTHER_RAMPS = """c2,c1,c0,PgMax,PgMin,RgMax,RgMin,p0
0.01,10,0,200,0,20,-20,75
0.01,12,0,200,0,20,-20,75
"""
MERIT = "unit,capacity (MW),marginal cost ($/MWh)\nA,120,30\nB,80,60\nC,50,120\n"
A_TO_F = "name,pmin,pmax,c1,c2" + "".join(f"\n{name},0,100,10,0.01" for name in "ABCDEF")
NO_LIMITS = "unit,c0,c1,c2\n1,500,5.3,0.004\n2,400,5.5,0.006\n3,200,5.8,0.009\n"
EQUATIONS = """unit,pmin,pmax,cost
1,25,150,0.01P^2 + 2P + 100
2,30,200,0.004P^2 + 2.6P + 80
"""
QUOTED = """"Gen Name","Node Location","Capacity (MW)","Cost Coefficient a ($/MWh)","b ($/MW^2h)"
G1, 0, 100, 10, 0.01
G2, 0, 100, 12, 0.01
"""
ANSWERS = {
    "heat input": (HEAT_INPUT, 850, 8194.356),
    "blocks": (BLOCKS, 500, 6626.5),
    "available": (AVAILABLE, 450, 9208.36),
    "other ramps": (OTHER_RAMPS, 150, 1730.5),
    "merit order": (MERIT, 150, 5400),
    "units A to F": (A_TO_F, 150, 1537.5),
    "no limits": (NO_LIMITS, 800, 6682.5),
    "equations": (EQUATIONS, 125, 521.786),
    "quoted": (QUOTED, 150, 1725),
}


def curve(path, **options):
    return units(path, **options)[0].fuels[0].coefficients[:3]


@pytest.mark.parametrize(("table", "demand", "cost"), ANSWERS.values(), ids=ANSWERS)
def test_the_optimum(file, table, demand, cost):
    assert ed.solve(read(file(table), demand=demand)[0]).cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("loss", ["PL = 3e-5 P1^2 + 9e-5 P2^2 + 12e-5 P3^2", "3e-5,9e-5,12e-5"])
def test_the_optimum_with_textbook_losses(file, loss):
    best = ed.solve(read(file(THREE_UNITS), demand=850, loss=file(loss, "loss.txt"))[0])
    assert [best.cost, best.loss] == pytest.approx([8344.593, 15.829], abs=1e-3)


@pytest.mark.parametrize(
    "table",
    [
        MERIT,
        "unit,A,B,C\ncapacity,120,80,50\nmarginal cost,30,60,120",
        "Merit order, winter\n\nunit;p_nom;$/MWh\nA;120;30\nB;80;60\nC;50;120\nTotal;250;",
        "unit cap price\nA 120 30\nB 80 60\nC 50 120",
        "unit,Quantity (MW),Cost/MWh,CO2\nA,120,30,1\nB,80,60,2\nC,50,120,3",
        "unit,pmax (kW),Variable cost ($/kWh)\nA,120000,0.03\nB,80000,0.06\nC,50000,0.12",
    ],
)
def test_merit_orders(file, table):
    stack = zip("ABC", (120, 80, 50), (30, 60, 120), strict=True)
    assert units(file(table)) == tuple(ed.Unit.quadratic(0, p, c1=c, name=n) for n, p, c in stack)


@pytest.mark.parametrize(
    ("titles", "cells", "price"),
    [
        ("Heat rate,Fuel price", "8,3", 24),
        ("Heat rate (Btu/kWh),Gas ($/MMBtu),VOM", "8000,3,2", 26),
        ("heat_rate_GJ_per_MWh,fuel_price", "8,3", 24),
        ("Heat rate (MMBtu/MWh),Fuel price ($/GJ)", "8,3", 24 * 1.05505585262),
        ("Heat rate (kcal/kWh),Fuel price (Rs/Gcal)", "2500,800", 2000),
        ("Fuel cost ($/MWh),Variable O&M ($/MWh)", "24,2", 26),
        ("Marginal cost,Heat rate,Fuel price,VOM", "27,8,3,2", 27),
    ],
)
def test_flat_costs(file, titles, cells, price):
    assert curve(file(f"unit,pmax,{titles}\nA,200,{cells}")) == pytest.approx((0, price, 0))


def test_a_heat_rate_in_btu_needs_its_unit(file):
    table = "unit,pmax,heat rate,fuel price\nA,200,8000,3"
    assert_refused(["Btu/kWh", "h1=#5/1000"], read, file(table))


@pytest.mark.parametrize("others", ["Marginal cost", "Heat rate", "Heat rate,Fuel Price $/MMBTU"])
def test_coefficients_win_with_a_note(file, others):
    cells = ",7" * len(others.split(",")) + "\n"
    path = file(TWO_UNITS.replace("\n", cells).replace(HEADER + cells, f"{HEADER},{others}\n"))
    assert units(path) == UNITS
    assert f"given outright: {others.split(',')[0]}" in notes(path)


def test_generators_as_pypsa_writes_them(file):
    table = (
        "name,bus,p_nom,p_nom_extendable,p_min_pu,p_max_pu,marginal_cost,marginal_cost_quadratic,"
        "capital_cost,efficiency,active,ramp_limit_up\n"
        "coal,n,400,True,0.25,0.9,20,0.01,900,0.4,True,0.1\nold,n,50,False,0,1,9,0,0,0.3,False,\n"
    )
    assert units(file(table)) == (ed.Unit.quadratic(100, 360, 0, 20, 0.01, name="coal"),)
    assert "no capacity is added" in notes(file(table))
    assert units(file(table), demand=[150, 160])[0].ramp_up == 40


@pytest.mark.parametrize(
    "table",
    [
        "unit,block,pmin,pmax,price\nA,1,0,50,10\nA,2,50,80,20",
        "unit,block,pmin,pmax,price\nA,2,50,80,20\nA,1,0,50,10",
        "unit,segment,pmax,c1\nA,1,50,10\n,2,80,20",
        "unit,Block no.,Quantity (MW),Offer ($/MWh)\nA,2,30,20\nA,1,50,10",
    ],
)
def test_a_block_is_paid_only_on_its_own_megawatts(file, table):
    (unit,) = units(file(table))
    assert (unit.pmin, unit.pmax, *unit.cost([20, 50, 80])) == (0, 80, 200, 500, 1100)


@pytest.mark.parametrize(
    "table",
    [
        "unit,segment,pmin,pmax,c0,c1\nA,1,0,50,0,10\nA,2,50,80,0,20",
        "unit,block,pmin,pmax,c0,c1,c2\nA,1,0,50,0,10,0\nA,2,50,80,0,20,0",
        "unit,fuel,pmin,pmax,c1\nA,1,0,50,10\nA,2,50,80,20",
    ],
)
def test_other_rows_are_fuels_that_price_the_whole_output(file, table):
    assert units(file(table))[0].cost(80) == 1600


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("cost", "100 + 2P + 0.01P^2"),
        ("Fuel cost ($/h)", "C₁(P₁) = 0.01P₁² + 2 P₁ + 100 $/h"),
        ("F(P)", "1e-2*Pg**2 + 2*Pg + 100"),
        ("Cost function", "0,01 (P + 100)^2"),
        ("cost", "1×10⁻² x^2 + 2x + 100"),
        ("Heat input;Fuel price", "H = 50 + P + 0.005P^2;2"),
        ("Input (MBtu/h);Fuel cost", "50 + P + 0.005P^2;2"),
        ("Incremental cost;c0", "dC/dP = 0.02P + 2;100"),
    ],
)
def test_an_equation_in_a_cell(file, title, cell):
    assert curve(file(f"unit;pmax;{title}\nA;200;{cell}")) == pytest.approx((100, 2, 0.01))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("0.01P2 + 2P + 100", "write a square as P^2"),
        ("1e-5P^3 + 2P", "cubic"),
        ("2P + 100/P", "not a quadratic"),
        ("2P + |3 sin(0.1P)|", "columns e and f"),
        ("2P + __import__('os')", "out of place"),
        ("dC/dP = 0.02P + 2", "incremental=COLUMN"),
        ("H = 50 + 2P", "heat=COLUMN,fuel_price=COLUMN"),
        ("2P + 1" + " + 1" * 100, "300 characters"),
    ],
)
def test_equations_that_are_refused(file, cell, words):
    assert_refused(["unit A", words], read, file(f"unit,pmax,cost\nA,200,{cell}"))


@pytest.mark.parametrize(
    ("title", "on", "off"),
    [("status", "1.0", "0"), ("In service", "Yes", "No"), ("Outage", "", "1"), ("On", "on", "OFF")],
)
def test_a_unit_marked_off_is_left_out(file, title, on, off):
    path = file(f"{HEADER},{title}\nA,20,200,0,10,0.01,{on}\nX,,,,,,{off}\nB,20,200,0,10,0.02,{on}")
    assert units(path) == UNITS
    assert "marked off: X" in notes(path)


@pytest.mark.parametrize(("title", "cell"), [("State", "off"), ("Notes", "out of service")])
def test_other_words_for_off_are_asked_about(file, title, cell):
    table = f"{HEADER},{title}\nA,20,200,0,10,0.01,{cell}\nB,20,200,0,10,0.02"
    assert_refused([cell, "column status"], read, file(table))


@pytest.mark.parametrize("title", ["Equal incremental cost", "dC/dP = 2aP + b", "MC of aP² + bP"])
def test_a_title_on_incremental_costs_need_not_mean_slopes(file, title):
    table = f"{title}\nunit,pmin,pmax,a,b\nA,20,200,0.01,10\nB,20,200,0.02,10"
    assert units(file(table), quadratic="a") == UNITS


def test_a_plain_number_among_equations_is_asked_about(file):
    assert_refused(["unit 2", "50P"], read, file(EQUATIONS.replace("0.004P^2 + 2.6P + 80", "50")))


def test_units_keep_their_numbers_when_one_is_off(file):
    assert [u.name for u in units(file("pmax,c1,status\n9,1,1\n9,1,0\n9,1,1"))] == ["1", "3"]


@pytest.mark.parametrize(("first", "words"), [("", "status is empty"), ("1", "both on and off")])
def test_a_status_must_be_clear(file, first, words):
    second = "B" if not first else "A"
    table = f"unit,pmin,pmax,c0,c1,status\nA,0,50,0,10,{first}\n{second},50,90,0,10,0"
    assert_refused(["unit A", words], read, file(table))


def test_a_number_that_cannot_be_read_is_not_taken_for_text(file):
    assert_refused(["RgMin", "(20)"], read, file(OTHER_RAMPS.replace("-20", "(20)")))
    assert_refused("#3 top", read, file("unit,price,top\nA,10,80%"))


def test_ramps_without_p0_load_and_bind_nothing(file):
    path = file(f"{HEADER},ramp\nA,20,200,0,10,0.01,5\nB,20,200,0,10,0.02,5")
    assert ed.solve(read(path)[0]).cost == pytest.approx(1650)
    assert "bind nothing" in notes(path)
    assert notes(path, demand=[150, 155]) == ""


def test_a_stand_in_for_the_maximum_never_decides_the_answer(file, tmp_path):
    case, said = read(file("unit,pmin,pmax,c1\nA,0,inf,10\nB,-50,0,30"), demand=100)
    assert "no maximum for A, so 1500 MW" in said[0]
    assert ed.solve(case).power.tolist() == [150, -50]
    ed.save_case(case, tmp_path / "case.json")
    for same in (case, ed.load_case(tmp_path / "case.json")):
        assert_refused(["unit A", "pmax"], ed.solve, same.replace(demand=1480))
        assert_refused("unit A", ed.solve, same.replace(demand=[100, 2000]))
    assert_refused("unit A", ed.audit, case, [1600, 0])
    assert read(file(case_csv(case)), demand=100)[0].units == case.units


def test_a_stand_in_is_refused_if_losses_drive_a_unit_to_it(file):
    case = read(file("unit,c1\nA,10"), demand=100)[0]
    assert_refused("unit A", ed.solve, case.replace(loss=ed.Loss([[0.0]], [0.9])))


AREAS = "name,area,pmax,c1,demand\nA,west,2000,10,1000\nB,{},2000,13,{}\n"


def test_a_repeated_demand_is_ambiguous_only_beside_several_areas(file):
    path = file(AREAS.format("east", 1000))
    assert_refused(["--demand 1000 or --demand 2000"], read, path, demand=None)
    assert read(path, demand=2000)[0].demand == 2000
    assert read(file(AREAS.format("west", 1000)), demand=None)[0].demand == 1000
    assert read(file(AREAS.format("east", "")), demand=None)[0].demand == 1000
    path = file(AREAS.format("east", 600))
    assert_refused(["2 different demands", "--demand"], read, path, demand=None)
    assert read(path, demand=1600)[0].demand == 1600
