"""MATLAB scripts that are not MATPOWER cases."""

import pytest

import ed_core as ed
from ed_core.formats import read_case
from tests.formats.samples import assert_refused, read

TEXTBOOK = "cost=[100 10 0.01; 100 12 0.01];\nmwlimits=[0 100; 0 100];\nPdt=150;\ndispatch\n"
DATA = """clear; clc;
% pmin pmax c1 c2
data = [20 200 10 0.01
        20 200 10 0.02];
raw = [20 20; 200 200; 10 10; 1 2]';
B = 1e-4 * [1 0; 0 4];
for k = 1:2, P(k) = data(k, 1); end
"""


def test_the_textbook_form(file):
    assert ed.solve(ed.load_case(file(TEXTBOOK, "hw.m"))).cost == pytest.approx(1925)
    assert read(file(TEXTBOOK + "Pdt = 2 * Pdt;", "hw.m"), demand=120)[0].demand == 120
    assert read_case(file(TEXTBOOK.replace("mwlimits", "% "), "hw.m"))[0].units[0].capped


def test_its_losses_are_per_unit(file):
    losses = "B = [0.01 0; 0 0.04];\nB0 = [0.001 0];\nB00 = 0.005;\n"
    expected = ed.Loss([[1e-4, 0], [0, 4e-4]], [0.001, 0], 0.5)
    assert read_case(file(losses + "basemva = 100;" + TEXTBOOK, "hw.m"))[0].loss == expected
    assert_refused("--base-mva", read_case, file(losses + TEXTBOOK, "hw.m"))
    assert read_case(file(losses + TEXTBOOK, "hw.m"), base_mva=100)[0].loss == expected


def test_costs_that_look_reversed_are_asked_about(file):
    path = file(TEXTBOOK.replace("100 10 0.01; 100 12 0.01", "0.01 10 100; 0.01 12 100"), "hw.m")
    assert_refused("--quadratic a", read_case, path)
    assert ed.solve(ed.load_case(path, quadratic="a")).cost == pytest.approx(1925)


def test_a_named_matrix_is_a_table_or_a_loss_file(file):
    path = file(DATA, "hw.m")
    assert_refused(["not a MATPOWER case", "data (2 × 4)", "hw.m#data"], read, path)
    case = read(f"{path}#data")[0]
    assert ed.solve(case).cost == pytest.approx(1650)
    assert_refused(["no header", "c1=COLUMN"], read, f"{path}#raw")
    mapped = read(f"{path}#raw", columns="pmin=#1,pmax=#2,c1=#3,c2=#4/100", loss=f"{path}#B")[0]
    assert (mapped.units, mapped.loss) == (case.units, ed.Loss([[1e-4, 0], [0, 4e-4]]))
    assert_refused(["no matrix 'gen'", "raw (2 × 4)"], read, f"{path}#gen")


@pytest.mark.parametrize(
    "statement",
    ["cost(1, 2) = 20;", "cost = 2 * cost;", "Pdt = input('demand');", "if x, Pdt = 9; end"],
)
def test_a_value_that_changes_is_refused_by_line(file, statement):
    assert_refused(["line 5", "never run"], read_case, file(TEXTBOOK + statement, "hw.m"))


def test_a_file_of_another_kind_is_told_so(file):
    text = "function y = twice(x)\ny = 2 * x;\nend"
    assert_refused(["not a MATPOWER case", "no matrix"], read, file(text, "twice.m"))
    assert_refused("not an ed-core case", read, file('{"generators": {"a": 1}}', "other.json"))
