"""The column map, and the refusals that offer one. Each offer is followed to its answer."""

import json
import re

import pandas as pd
import pytest
from click.testing import CliRunner

import ed_core as ed
from ed_core.cli import main
from tests.formats.samples import (
    HEADER,
    TWO_BUS,
    TWO_UNITS,
    UNITS,
    assert_refused,
    notes,
    read,
    units,
)

BODY = TWO_UNITS.partition("\n")[2]
FOREIGN = "Kraftwerk,Untere Grenze,P-Oben,k.0,k1,k2\n" + BODY
BY_POSITION = "name=#1,pmin=#2,pmax=#3,c1=#5,c2=#6"


@pytest.mark.parametrize(
    "columns",
    [
        BY_POSITION,
        "name=Kraftwerk, pmin={Untere Grenze}, pmax={P-Oben}, c0=k.0, c1=k1, c2=k2,",
        "NAME=kraftwerk,pmin=untere_grenze,pmax=P-Oben,c1=K1,c2=k2",
        "name=#1,pmin=20,pmax=10*#2,c1=(k1+30)/2^2,c2=-k2*-1e0",
        {"name": "#1", "pmin": "Untere Grenze", "pmax": 200, "c1": "k1", "c2": "k2 * 1"},
    ],
)
def test_ways_to_name_a_column(file, columns):
    assert read(file(FOREIGN), columns=columns)[0].units == UNITS
    assert notes(file(FOREIGN), columns=columns) == ""


@pytest.mark.parametrize(
    "table",
    [
        BODY,
        BODY.replace(",", " "),
        "Winter data\nYear,2026\n" + BODY + "Total,40,400\n",
        "0,1,2,3,4,5\n" + BODY,
        "Some units\n\n" + FOREIGN.replace(",", ";").replace("0.0", "0,0"),
        "unit,A,B\npmin,20,20\npmax,200,200\nk0,0,0\nk1,10,10\nk2,0.01,0.02",
    ],
)
def test_positions_need_no_header(file, table):
    assert units(file(table), columns=BY_POSITION) == UNITS


def test_only_what_the_map_names_is_read(file):
    table = f"{HEADER},status,zones,c3\nA,20,200,5,10,0.01,0,30-40,1"
    assert units(file(table), columns="pmax=pmax,c1=c1") == (
        ed.Unit.quadratic(0, 200, c1=10, name="1"),
    )


def test_a_column_alone_is_converted_and_arithmetic_is_not(file):
    path = file("Top (kW),Price ($/kWh)\n200000,0.01")
    expected = (ed.Unit.quadratic(0, 200, c1=10, name="1"),)
    assert units(path, columns="pmax=Top,c1=#2") == expected
    assert units(path, columns="pmax={Top (kW)}/1000,c1=1000*#2") == expected
    assert "taken as it stands" in notes(path, columns="pmax=200,c2=#2")


def test_a_frame_counts_its_own_columns():
    frame = pd.DataFrame({"top": [200, 200], "k": [0.01, 0.02]}, index=["A", "B"])
    columns = {"name": "#0", "pmin": 20, "pmax": "#1", "c1": 10, "c2": "k"}
    assert ed.case_from_frame(frame, 150, columns=columns).units == UNITS
    frame = pd.DataFrame([[200, 0.01], [200, 0.02]])
    assert ed.case_from_frame(frame, 150, columns="pmax=#1,c2=#2").units[1].pmax == 200


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("pmax=top,c1=k1", ["no column 'top'", "#3 P-Oben"]),
        ("pmax=#7,c1=k1", ["#1 to #6"]),
        ("pmax=3,c1=5", ["#3, not 3"]),
        ("max=#3,c1=k1", ["'max' is not a field", "pmax"]),
        ("c1=k1,c1=k2", ["twice"]),
        ("c1=k1,pmax", ["needs a field"]),
        ("pmax=#3", ["no cost"]),
        ("", ["no cost"]),
        ("h1=k1", ["fuel_price"]),
        ("c1=k1,e=k2", ["both e and f"]),
        ("c1=k1,ramp=5,ramp_up=6", ["both give ramp_up"]),
        ("c1=COLUMN", ["replace COLUMN after c1"]),
        ("c1=k1 k2", ["braces"]),
        ("c1=k1,name=#1+#2", ["one column"]),
        ("c1=Kraftwerk", ["line 2", "'A' is not a number"]),
        ("c1=k1/k.0", ["line 2", "divides by zero"]),
        ("c1=k1^400", ["too large"]),
        ("c1=__import__('os').getcwd()", ["out of place"]),
        ("c1=" + "(" * 21 + "k1" + ")" * 21, ["nested", "20"]),
        ("c1=" + "k1+" * 700 + "1", ["2,000 characters"]),
        ({"c1": None}, ["neither text nor a number"]),
        (["c1"], ["dict"]),
    ],
)
def test_bad_maps(file, columns, words):
    assert_refused(words, read, file(FOREIGN), columns=columns)


def test_a_map_is_only_for_tables(file):
    for source in ("gaing6", file(TWO_BUS, "case.m")):
        assert_refused(["--columns", "leave it out"], read, source, columns="c1=#1")


def two(titles, first, second):
    return f"{titles}\n{first}\n{second}\n"


EMISSIONS = """unit,a,b,c,d,e,f,Pmin,Pmax
g1,3,20,100,2,-5,3,28,206
g2,4.05,18.07,98.87,3.82,-4.24,6.09,90,284
g3,4.05,15.55,104.26,5.01,-2.15,5.69,68,189
g4,3.99,19.21,107.21,1.1,-3.99,6.2,76,266
g5,3.88,26.18,95.31,3.55,-6.88,5.57,19,53
"""
FUEL_PRICE = two(f"{HEADER},Fuel Price $/MMBTU", "A,0,100,0,10,0.01,5", "B,0,100,0,12,0.01,1")
SLOPES = "Incremental cost dC/dP = a*P + b (Rs/MWh)\n"
SLOPES += two("unit,pmin,pmax,a,b", "1,20,125,0.2,40", "2,20,125,0.25,30")
BARE_HEAT = """unit,pmin,pmax,a,b,c,Fuel
1,150,600,510,7.2,0.00142,1.1
2,100,400,310,7.85,0.00194,1.0
3,50,200,78,7.97,0.00482,1.0
"""
HOURS = two("min_output,max_output,status,a,b,c", "10,100,8,0.01,10,100", "10,100,-5,0.01,12,100")
SLEW = two("pmax,c0,c1,c2,p0,{}", "200,0,10,0.01,75,{}", "200,0,12,0.01,75,{}")
A = {"quadratic": "a"}
# The table, its options, words of the refusal, what replaces each COLUMN, and the cost.
OFFERS = {
    "emissions": (EMISSIONS, A | {"demand": 400}, "emissions or valve points", [], 131455.000),
    "emissions without d": (
        EMISSIONS.replace(",d,", ",NOx,"),
        A | {"demand": 400},
        "e, f may be emissions",
        [],
        131455.000,
    ),
    "fuel price": (FUEL_PRICE, {}, "heat or money", [], 3925),
    "heat in the title": (
        "Input in MBtu/h\n" + TWO_UNITS,
        {},
        "heat or money",
        ["2"],
        3300,
    ),
    "prices for fuel names": (BARE_HEAT, {"quadratic": "c", "demand": 850}, "heat", [], 8194.356),
    "slopes": (SLOPES, {}, "incremental cost", [], 6472.222),
    "slopes with --quadratic": (SLOPES, A, "incremental cost", [], 6472.222),
    "marginal cost in a footnote": (
        SLOPES.partition("\n")[2] + "Note: marginal cost = aP + b",
        A,
        "incremental cost",
        [],
        6472.222,
    ),
    "slopes named c1 and c2": (
        SLOPES.replace("a*P + b", "c2 P + c1").replace("a,b", "c2,c1"),
        {},
        "incremental cost",
        [],
        6472.222,
    ),
    "a column of slopes": (
        SLOPES.partition("\n")[2].replace("a,b", "slope,incremental cost"),
        {},
        "slope",
        ["slope"],
        6472.222,
    ),
    "price of fuel": (
        FUEL_PRICE.replace("Fuel Price $/MMBTU", "Coal (Rs/kg)"),
        {},
        "heat",
        ["#7"],
        3925,
    ),
    "efficiency": (
        two("pmax,fuel price (EUR/MWh),efficiency", "100,5,0.5", "100,8,0.4"),
        {},
        "divide it by the efficiency",
        ["#2/#3"],
        2000,
    ),
    "hours": (HOURS, A, "hours", [], 1925),
    "hours and letters": (HOURS, {}, "--quadratic", ["c", "a"], 1925),
    "ramps": (SLEW.format("Slew", 20, 20), {}, "#6 Slew", ["Slew", "Slew"], 1730.5),
    "ramps a minute": (SLEW.format("Ramp (MW/min)", 2, 2), {}, "MW/min", ["10*#6"], 1730.5),
    "p0": (SLEW.format("ramp", 20, 20).replace("p0", "Pg"), {}, "#5 Pg", ["Pg"], 1730.5),
    "no header": (BODY, {}, "no header", ["#2", "#3", "#4", "#5", "#6"], 1650),
    "foreign": (FOREIGN, {}, "#3 P-Oben", ["#3", "0", "k1", "k2"], 1650),
    "maximum": (two("unit,top,c1", "A,100,10", "B,100,20"), {}, "#2 top", ["top", "0", "0"], 2000),
    "minimum": (two("Pmn,pmax,price", "0,200,10", "50,200,20"), {}, "#1 Pmn", ["Pmn"], 2000),
    "share": (two("min,pmax,price", "0,200,10", "0.25,200,20"), {}, "share", ["min"], 2000),
    "capacity factor": (two("pmax,CF,price", "200,0.5,10", "200,1,20"), {}, "CF", ["CF"], 2000),
    "yearly cost": (
        two("pmax,fixed cost,price", "100,9e4,10", "100,0,20"),
        {},
        "year",
        ["0"],
        2000,
    ),
    "parts and their sum": (
        two("pmax,fuel ($/MWh),VOM,variable cost", "100,8,2,10", "100,17,3,20"),
        {},
        "the whole of it",
        ["#4"],
        2000,
    ),
    "one letter": (
        two("pmax,C,Q", "200,10,0.01", "200,10,0.02"),
        {},
        "any term",
        list("0CQ"),
        1650,
    ),
    "a square named Q": (
        two("pmax,c1,Q", "200,10,0.01", "200,10,0.02"),
        {},
        "#3 Q",
        list("0Q"),
        1650,
    ),
    "bare cost": (two("pmax,cost", "100,10", "100,20"), {}, "#2 cost", ["0", "cost", "0"], 2000),
    "no fuel price": (two("pmax,heat rate", "100,5", "100,10"), {}, "price", ["2"], 2000),
    "variable cost": (
        two("pmax,variable cost,heat rate,fuel price", "100,5,5,1", "100,10,5,2"),
        {},
        "part besides fuel",
        ["#2"],
        2000,
    ),
    "repeated names": (two("id,pmax,c1", "1,100,10", "1,100,20"), {}, "overlap", [], 2000),
    "block sizes": (
        two("unit,block,capacity,price", "A,1,100,10", "A,2,100,20"),
        {},
        "how large",
        ["capacity"],
        2000,
    ),
    "numbered from 1": (
        two("pmax,c1,c2,c3", "200,0,10,0.01", "200,0,10,0.02"),
        {},
        "numbered from 1",
        ["c1", "c2", "c3"],
        1650,
    ),
    "a header for a shell": (
        two("pmax,$(id) `x` !y,Marginal cost $", "100,3,10", "100,4,20").replace("pmax", "Top %"),
        {},
        "no column for pmax",
        ["#1"],
        2000,
    ),
}


@pytest.mark.parametrize(
    ("table", "options", "words", "fills", "cost"), OFFERS.values(), ids=OFFERS
)
def test_the_offered_map_gives_the_right_answer(file, table, options, words, fills, cost):
    with pytest.raises(ed.InputError, match=re.escape(words)) as caught:
        read(file(table), **options)
    offer = re.search(r'--columns "(.*)"', str(caught.value))[1]
    assert re.fullmatch(r"[A-Za-z0-9_#=,]+", offer)
    assert offer.count("COLUMN") == len(fills)
    offer = offer.replace("COLUMN", "{}").format(*fills)
    case = read(file(table), columns=offer, **options)[0]
    assert ed.solve(case).cost == pytest.approx(cost, abs=1e-3)


def test_the_other_offer_reads_the_coefficients_as_money(file):
    with pytest.raises(ed.InputError) as caught:
        read(file(FUEL_PRICE))
    offer = re.search(r'money: --columns "(.*)"', str(caught.value))[1]
    assert ed.solve(read(file(FUEL_PRICE), columns=offer)[0]).cost == pytest.approx(1725)


def test_a_refusal_says_everything_at_once(file):
    table = "unit,top,status,a,b,c,Bii\nA,200,8,0.01,10,0,1e-4"
    words = ["name (unit)", "c1 (b)", "--quadratic", "'status'", "--loss", "#2 top", "--demand"]
    assert_refused(words, read, file(table), demand=None)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize("command", [["solve"], ["audit", "--power", "100,50"]])
def test_the_command_says_in_two_lines_how_a_table_was_read(file, command):
    path = file(two("unit,Cap,Heat rate,Gas $/MMBtu,Owner", "A,100,5,2,x", "B,100,10,2,y"))
    done = run(*command, path, "--demand", 150)
    how, assumed = [line for line in done.stderr.splitlines() if "units.csv" in line]
    assert "cost = {Gas $/MMBtu} × ({Heat rate}·P), for P from 0 to Cap" in how
    assert "not used: Owner" in assumed
    assert "pmin, so taken as 0" in assumed


def test_the_command_takes_a_map_and_a_count_with_an_exponent(file):
    options = ["--columns", BY_POSITION, "--method", "pso", "--evaluations", "2e3", "--json"]
    record = json.loads(run("solve", file(BODY), "--demand", 150, *options).stdout)
    assert record["cost"] == pytest.approx(1650, abs=0.1)
    assert 1000 < record["evaluations"] <= 2000
    assert "cost = #5·P + #6·P²" in record["notes"][-1]
    assert run("solve", "sinha3", "--method", "pso", "--evaluations", "1.5e0").exit_code == 2


def test_a_repeated_demand_is_refused():
    done = run("solve", "sinha3", "--demand", 400, "--demand", 450)
    assert (done.exit_code, "--demand is given 2 times" in done.stderr) == (2, True)
