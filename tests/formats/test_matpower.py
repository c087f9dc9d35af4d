import pytest

from ed_core.formats import read_case
from tests.formats.samples import TWO_BUS, assert_refused


@pytest.fixture
def case(file):
    return lambda text: read_case(file(text, "case.m"))[0]


def one_unit(cost, pmin=0, pmax=100):
    generator = f"1 0 0 0 0 1 100 1 {pmax} {pmin}"
    return f"mpc.bus = [1 3 50];\nmpc.gen = [{generator}];\nmpc.gencost = [{cost}];\n"


def test_units_demand_and_notes(file):
    case, notes = read_case(file(TWO_BUS, "case.m"))
    costs = {unit.name: unit.fuels[0].coefficients[:3] for unit in case.units}
    assert (case.demand, costs) == (150, {"1": (0, 11, 0), "3": (0, 10, 0.02)})
    assert notes[-1].endswith("read as one bus without losses")
    assert read_case(file(TWO_BUS, "case.m"), demand=99)[0].demand == 99


@pytest.mark.parametrize(
    "text",
    [
        TWO_BUS.replace("\n", "\r\n").encode("utf-16"),
        TWO_BUS.replace("mpc", "grid"),
        TWO_BUS.replace("mpc =", "[baseMVA, bus, gen, branch, gencost] =").replace("mpc.", ""),
        TWO_BUS.replace(";", ""),
        TWO_BUS.replace("  Inf  ", ", Inf, ... a remark ]\n"),
        TWO_BUS.replace("11    0   0", "11 0"),
        TWO_BUS.replace("3  0.02", "5 0 0 0.02"),
        TWO_BUS.replace("230", "400/sqrt(3)").replace("3  100", "3  200/2"),
        TWO_BUS.replace("10  0;\n", "10  0;\n" + "2 0 0 3 9 9 9;\n" * 3),
        TWO_BUS + "% mpc.gen(1, 9) = 0;\n%{\nmpc.gen = [];\n%}\n",
        TWO_BUS + "mpc.bus_name = {\n'50% [north';\n'it''s';\n};\nend\n",
        TWO_BUS + "Vbase = mpc.bus(1, BASE_KV) * 1e3;\nmpc.branch(:, [BR_R BR_X]) = Vbase';",
        TWO_BUS + "define_constants;\nmpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(0.9));",
        TWO_BUS + "fixed = 0;\nif fixed\n  k = find(x);\n  mpc.gen(k, PMIN) = 0;\nend",
        TWO_BUS + "save('two_bus.mat', 'mpc');\nsave two_bus mpc",
        TWO_BUS + "return\nmpc.gen(1, PMAX) = 50;",
        TWO_BUS + "function other = helper\nmpc.gen = [];",
    ],
)
def test_spellings_of_the_same_case(case, text):
    assert case(text) == case(TWO_BUS)


def test_shunts_are_part_of_the_demand(file, case):
    shunted = TWO_BUS.replace("3  100  0  0", "3  90  0  10")
    found, notes = read_case(file(shunted, "case.m"))
    assert (found.demand, "10 MW in shunts" in notes[0]) == (150, True)
    assert case(shunted + "mpc.bus(2, GS) = 5;").demand == 155
    assert case(TWO_BUS.replace("2  1  50   0  0", "2  4  50  0  7")).demand == 100
    assert_refused("never run", case, shunted + "mpc.bus(:, GS) = rand;")


def test_a_maximum_of_inf_is_capped(case):
    (unit,) = case(one_unit("2 0 0 2 1 0", pmax="Inf")).units
    assert (unit.pmax, unit.capped) == (500, True)


def test_an_isolated_bus_takes_its_demand_and_generators_with_it(case):
    found = case(TWO_BUS.replace("2  1  50", "2  4  50"))
    assert (found.demand, len(found.units)) == (100, 1)


def test_piecewise_linear_costs_need_not_be_convex_and_extend_to_the_limits(case):
    (unit,) = case(one_unit("1 0 0 3  20 300  50 900  80 1200")).units
    assert unit.cost([0, 20, 35, 50, 80, 100]) == pytest.approx([-100, 300, 600, 900, 1200, 1400])


@pytest.mark.parametrize(("pmin", "pmax"), [(30, 40), (50, 50), (90, 100), (0, 10), (50, 80)])
def test_points_beyond_the_limits_are_cut(case, pmin, pmax):
    cost = "1 0 0 3  20 300  50 900  80 1200"
    (unit,), (whole,) = case(one_unit(cost, pmin, pmax)).units, case(one_unit(cost)).units
    assert unit.cost([pmin, pmax]) == pytest.approx(whole.cost([pmin, pmax]))


def test_a_dispatchable_load(file):
    case, notes = read_case(file(one_unit("2 0 0 2 30 0", -40, 0), "case.m"))
    assert (case.units[0].pmin, case.cost([-40])) == (-40, -1200)
    assert "dispatchable loads" in notes[0]


@pytest.mark.parametrize(
    ("statement", "demand", "maxima"),
    [
        ("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;", 0.15, [200, 200]),
        ("pf = 0.8; mpc.bus(:,3) = pf * mpc.bus(:, 3);", 120, [200, 200]),
        ("mpc.bus(end, PD) = mpc.baseMVA / 4;", 125, [200, 200]),
        ("mpc.gen(2, GEN_STATUS) = 1;", 150, [200, 500, 200]),
        ("mpc.gen(2:end, 9) = mpc.gen(2:end, 9) - 10", 150, [200, 190]),
        ("[A, B, C, D, E, F, G] = idx_bus; mpc.bus(1, G) = 0;", 50, [200, 200]),
        ("if 0, mpc.bus(1, PD) = 1; else, mpc.bus(1, PD) = 2; end", 52, [200, 200]),
        ("peak = 70; mpc.bus = [1 3 peak; 2 1 5];", 75, [200, 200]),
        ("mpc.bus = [1 3 70; 2 1 5];", 75, [200, 200]),
    ],
)
def test_later_statements_are_applied(case, statement, demand, maxima):
    found = case(TWO_BUS + statement)
    assert (found.demand, [unit.pmax for unit in found.units]) == (demand, maxima)


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.gen(2, :) = [];",
        "mpc.gen(:, 2) = [];",
        "mpc.gen(4, PMAX) = 10;",
        "mpc.gen(:, PMAX) = mpc.gen(:, PG);",
        "mpc.gen(:, PMAX) = [1; 2; 3];",
        "mpc.gen(k, PMIN) = 0;",
        "mpc.gen(:, column) = 0;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * rand;",
        "mpc.bus(:, PD) *= 2;",
        "mpc.gencost = [mpc.gencost; 2 0 0 1 0];",
        "mpc.gencost = [2 0 0 1 0]';",
        "mpc.('gen')(1, 9) = 0;",
        "[mpc.gen, x] = deal(1, 2);",
        "if peak, mpc.bus(1, PD) = 0; end",
        "if peak mpc.bus(1, PD) = 0; end",
        "k = 1; if peak, k = 2; end; mpc.bus(1, PD) = k;",
        "if peak, return; end; mpc.bus(1, PD) = 0;",
        "eval('mpc.bus(1, 3) = 0');",
        "more_changes",
    ],
)
def test_other_statements_are_refused_by_line(case, statement):
    assert_refused(["case.m", "line 21", "never run"], case, TWO_BUS + statement)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO_BUS.partition("mpc.gencost")[0], ["no mpc.gencost"]),
        (TWO_BUS[:-4], ["line 16", "never closed"]),
        (TWO_BUS.replace("500  0", "500"), ["line 10", "9 values"]),
        (TWO_BUS.replace("    2  0  0  2  1     0   0;\n", ""), ["2 rows for 3 generators"]),
        (TWO_BUS.replace("3  100", "3  NaN"), ["line 5", "Pd"]),
        (TWO_BUS.replace("  0.9", " - 0.9"), ["line 5", "expression"]),
        (TWO_BUS.replace("2  1  50", "1  1  50"), ["line 6", "number of its own"]),
        (TWO_BUS.replace("2  1  50", "7  1  50"), ["generator 3", "not in the bus table"]),
        (TWO_BUS.replace("100  1  200", "100  0  200"), ["no generator is in service"]),
        (one_unit("2 0 0 2 1 0", pmax="NaN"), ["line 2", "generator 1", "Pmax"]),
        (one_unit("2 0 0 2 1 0", pmin=200), ["swapped"]),
        (one_unit("2 0 0 4 1 1 1 1"), ["line 3", "cubic"]),
        (one_unit("2 0 0 3 1 1"), ["needs 3 values"]),
        (one_unit("3 0 0 2 1 1"), ["model is 3"]),
        (one_unit("1 0 0 2 50 1 50 2"), ["must rise"]),
    ],
)
def test_refusals(case, text, words):
    assert_refused(["case.m", *words], case, text)
