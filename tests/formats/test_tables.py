"""Unit tables as people save and type them."""

import pytest

import ed_core as ed
from tests.formats.samples import HEADER, TWO_UNITS, UNITS, assert_refused, notes, read, units

BODY = TWO_UNITS.partition("\n")[2]
SAME = {
    "crlf": TWO_UNITS.replace("\n", "\r\n"),
    "cr": TWO_UNITS.replace("\n", "\r"),
    "tabs": TWO_UNITS.replace(",", "\t"),
    "tabs and decimal commas": TWO_UNITS.replace(",", "\t").replace(".", ","),
    "semicolons": TWO_UNITS.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + TWO_UNITS.replace(",", ";"),
    "spaces": TWO_UNITS.replace(",", " "),
    "spaces and decimal commas": TWO_UNITS.replace(",", " ").replace(".", ","),
    "aligned": "Unit   P min (MW)  P max (MW)  c0  c1  c2\n" + BODY.replace(",", "     "),
    "savetxt": "# " + TWO_UNITS.replace(",", " "),
    "markdown": "|name|pmin|pmax|c0|c1|c2|\n|---|:-:|--:|---|---|---|\n|A|20|200|0|10|0.01|\n"
    "|B|20|200|0|10|0.02|",
    "fenced": f"```csv\n{TWO_UNITS}```\n",
    "row of dashes": f"{HEADER}\n-,-,-,-,-,-\n{BODY}",
    "two-word headers": f"{HEADER},P0,Ramp Up\n{BODY}".replace(",", "\t"),
    "two-word headers, aligned": f"{HEADER},Ramp Up\n{BODY}".replace("\nB", ",-\nB")
    .replace("0.02", "0.02,-")
    .replace(",", "   "),
    "padded": TWO_UNITS.replace(",", " ,\u00a0"),
    "quoted": f'{HEADER}\n"A" , "20","200","0","10","0,01"\n"B","20","200","0","10","0,02"',
    "title": "Table 1: units, limits and costs\nWinter, 2026\n\n" + TWO_UNITS,
    "comment on the columns": "# columns: name, pmin, pmax, c0, c1, c2\n" + TWO_UNITS,
    "empty rows": "\n,,\n" + TWO_UNITS.replace("\n", "\n,,,,,\n\n"),
    "empty columns": "".join(f",,{line},,\n" for line in TWO_UNITS.split()),
    "footnote": TWO_UNITS + "\nSource: the plant's records\n",
    "margin": TWO_UNITS.replace("0.01", "0.01,,lambda,12") + ",,,,,,,,Answer,1650",
    "comment": TWO_UNITS.replace("B,", "# C,20,200,0,10,0.02\nB,"),
    "total": TWO_UNITS + "Total,40,400,,,\n",
    "total of everything": TWO_UNITS + "TOTAL:,40,400,0,20,0.03\n",
    "total with no label": TWO_UNITS + ",40,400\n",
    "average": TWO_UNITS + "Average,20,200,0,10,0.015\n",
    "repeated header": TWO_UNITS.replace("B,", f"{HEADER}\nB,"),
    "order": "c2,pmax,name,c1,pmin,c0\n0.01,200,A,10,20,0\n0.02,200,B,10,20,0",
    "case and spaces": " NAME , P_Min ,P max,C 0,C₁,c2\n" + BODY,
    "synonyms": "Generator,Minimum,Capacity,No-load cost,Linear,Quadratic\n" + BODY,
    "coefficients": "Unit,Min. MW,Max. MW,Cost c0,Coefficient c1,c2 coeff.\n" + BODY,
    "zero for no zones": f"{HEADER},zones\n" + BODY.replace("\n", ",0\n"),
    "measures": "Unit,Pmin [MW],pmax_mw,c0 ($/h),c1 ($/MWh),c2 ($/MW²h)\n" + BODY,
    "bare measures": "Unit,Pmin in MW,Pmax/MW,c0 $/hr,c1 $/MW,c2 $/(MW^2 h)\n" + BODY,
    "row of measures": f"{HEADER}\n,MW,(MW),$/h,$/MWh,$/MW2h\n{BODY}",
    "two rows of header": "Unit,Limits,,Costs,,\n,Pmin,Pmax,c0,c1,c2\n" + BODY,
    "measures in cells": TWO_UNITS.replace("200", "200 MW").replace(",10,", ",$10,"),
    "index of pandas": TWO_UNITS.removeprefix("name"),
    "number beside the name": f"No.,{HEADER}\n1,A,20,200,0,10,0.01\n2,B,20,200,0,10,0.02",
    "transposed": "unit,A,B\npmin,20,20\npmax,200,200\nc0,0,0\nc1,10,10\nc2,0.01,0.02",
    "dashes": f"{HEADER},e,f,p0,ramp,zones\nA,20,200,-,10,0.01,-,–,—,n/a,none\nB,20,200,0,10,0.02",
    "letters that say their order": "Unit,Pmin,Pmax,a ($/h),b ($/MWh),c ($/MW^2h)\n" + BODY,
    "letters with remarks": "Unit,Pmin,Pmax,a (constant),b (linear),c (quadratic)\n" + BODY,
    "emission coefficients": f"{HEADER},alpha,beta,gamma\n" + BODY.replace("\n", ",1,2,3\n"),
    "kilowatts": "name,pmin (kW),pmax (GW),c0,c1 ($/kWh),c2 ($/kW²h)\n"
    "A,20000,0.2,0,0.01,1e-8\nB,20000,0.2,0,0.01,2e-8",
}


@pytest.mark.parametrize("table", SAME.values(), ids=SAME)
def test_the_same_as_a_clean_file(file, table):
    assert units(file(table)) == UNITS


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(file, encoding):
    table = TWO_UNITS.replace("A", "Süd").replace(",10,", ",–10,").encode(encoding)
    unit = units(file(table, "units.txt"))[0]
    assert (unit.name, unit.fuels[0].c1) == ("Süd", -10)


@pytest.mark.parametrize(
    ("name", "page"), [("Север", 1251), ("上海电厂", 936), ("東京ガス", 932), ("당진화력", 949)]
)
def test_a_code_page_is_named(file, name, page):
    path = file(TWO_UNITS.replace("A", name).encode(f"cp{page}"))
    assert units(path)[0].name == name
    assert f"Windows-{page}" in notes(path)


@pytest.mark.parametrize(("name", "page"), [("Łódź", "cp1250"), ("北方电厂", "cp936")])
def test_pages_that_the_bytes_cannot_show_are_taken_from_the_machine(file, monkeypatch, name, page):
    path = file(TWO_UNITS.replace("A", name).encode(page))
    assert "if a name looks wrong" in notes(path)
    monkeypatch.setattr("locale.getencoding", lambda: page)
    assert units(path)[0].name == name


def test_a_stray_byte_does_not_spoil_the_rest(file):
    path = file(TWO_UNITS.replace("A", "Süd").encode().replace(b"B", b"Caf\xe9"))
    assert [unit.name for unit in units(path)] == ["Süd", "Café"]


def test_ordinary_other_columns_are_not_taken_for_misspellings(file):
    others = "Notes,Bus,Owner,Year,Type,Startup cost,Location,Cost,Region,CO2,Min up time,Downtime"
    others += ",Area,Fuel use,Efficiency,Description,Emissions,Price,Date,Code,Qmin,Plant type"
    others += ",ramp_agc,origin_id,Zone Location,Zone"
    rows = BODY.replace("\n", ",1" * (others.count(",") + 1) + "\n")
    path = file(f"{HEADER},{others}\n{rows}")
    assert units(path) == UNITS
    assert all(title in notes(path) for title in others.split(","))


def test_a_clean_file_has_no_notes(file):
    assert notes(file(TWO_UNITS)) == ""


@pytest.mark.parametrize(
    ("table", "note"),
    [
        (f"{HEADER},Owner,Qmax\n" + BODY.replace("\n", ",x,5\n"), "not used: Owner, Qmax"),
        (SAME["emission coefficients"], "not used: alpha, beta, gamma"),
        (SAME["total"], "line 4 (Total 40 400)"),
        (TWO_UNITS + "Total,40,399,0,20,0.03", "read as a unit"),
        (TWO_UNITS.replace("200", '"1,200"'), "1,200 as 1200"),
        (SAME["comment"], "line 3 (# C"),
        (SAME["margin"], "line 2 (lambda 12), line 4 (Answer 1650)"),
        (f"{HEADER}\nA,20,90,0,1,0\nB,0,9,0,1,0\nA,90,200,0,1,0", "fuel of that unit: line 4 (A)"),
        (SAME["kilowatts"], "converted to MW"),
        (TWO_UNITS.replace("0.01", "0.01,spare"), "column 7 has no header"),
        (TWO_UNITS.replace("c0", "c0 (Rs/h)"), "currency (₹)"),
        ("name,pmin,pmax,c1\nA,20,200,10", "c0, c2, so taken as 0"),
    ],
)
def test_nothing_is_dropped_silently(file, table, note):
    assert note in notes(file(table))
    with pytest.warns(UserWarning, match="units.csv"):
        ed.load_case(file(table), demand=150)


def with_column(title, cell="1"):
    return f"{HEADER},{title}\n" + BODY.replace("\n", f",{cell}\n")


REFUSED = {
    "swapped": (TWO_UNITS.replace("B,20,200", "B,200,20"), ["line 3", "unit B", "pmin", "swapped"]),
    "nan": (TWO_UNITS.replace("0.02", "NaN"), ["unit B", "column 'c2'", "NaN"]),
    "nan ramp": (with_column("p0,ramp_up", "50,nan"), ["unit A", "ramp_up"]),
    "all nan": (TWO_UNITS + "C,NaN,NaN,,,", ["unit C", "pmin"]),
    "all words": (TWO_UNITS + "Unit C,TBD,TBD,TBD,TBD,TBD", ["unit Unit C", "TBD"]),
    "doubled letters": (with_column("ee,ff", "1,1"), ["'ee'", "valve point"]),
    "blank cost": (TWO_UNITS.replace("0.02", ""), ["unit B", "c2", "empty"]),
    "dash for a limit": (TWO_UNITS.replace("B,20", "B,-"), ["unit B", "pmin"]),
    "error value": (TWO_UNITS.replace("0.02", "#DIV/0!"), ["unit B", "#DIV/0!"]),
    "date": (TWO_UNITS.replace("0.02", "01.Mai"), ["unit B", "c2", "date"]),
    "bare decimal comma": (TWO_UNITS.replace("0.02", "0,02"), ["unit B", "quotes"]),
    "decimal comma and a spare column": (f"{HEADER},p0\nA,20,200,0,10,0,02", ["0,02", "quotes"]),
    "open quote": (TWO_UNITS.replace("A", '"A'), ["line 2", "quotation"]),
    "only a name": (TWO_UNITS + "C\n", ["unit C", "pmin"]),
    "another separator": (TWO_UNITS + "C;20;200;0;10;1\n", ["line 4"]),
    "no name": (TWO_UNITS.replace("B", ""), ["line 3", "no name"]),
    "same name": (TWO_UNITS.replace("B", "A"), ["unit 'A'", "own name"]),
    "gap": (f"{HEADER}\nA,20,90,0,1,0\nA,95,200,0,1,0", ["unit A", "gap", "pmax 90", "pmin 95"]),
    "no header": (BODY, ["no header"]),
    "no units": (HEADER, ["no units"]),
    "empty": (" \n", ["empty"]),
    "binary": (b"\x89PNG\0\0\0\rIHDR" + bytes(range(256)), ["not a text file"]),
    "cost not understood": (TWO_UNITS.replace("c2", "k"), ["no column for c2", "#6 k"]),
    "twice": (with_column("P max"), ["'pmax' and 'P max'"]),
    "misspelt": (TWO_UNITS.replace("pmax", "pmxa"), ["no column for pmax", "#3 pmxa"]),
    "letter for a digit": (TWO_UNITS.replace("c1", "cl"), ["no column for c1", "#5 cl"]),
    "misspelt zones": (with_column("zoens", "1-2"), ["add zones=zoens"]),
    "misspelt ramp": (with_column("p0,ramp_up,ramp_dwn", "1,1,1"), ["ramp_down=COLUMN"]),
    "cubic": (with_column("c3"), ["c3", "cubic"]),
    "count of units": (with_column("No. of units", "2"), ["No. of units", "a row"]),
    "quantity": (with_column("Qty", "2"), ["Qty", "a row"]),
    "loss column": (with_column("Bii"), ["Bii", "--loss"]),
    "loss coefficient": (with_column("Loss coefficient"), ["--loss"]),
    "zone in two columns": (with_column("POZ1 min,POZ1 max", "30,40"), ["POZ1 min", "one cell"]),
    "number with no header": (TWO_UNITS.replace("0.01", "0.01,,5"), ["unit A", "no header"]),
    "losses below": (TWO_UNITS + "\nB matrix\n1e-4,0\n0,1e-4", ["line 5", "--loss"]),
    "d and e": (with_column("d,e", "1,1"), ["add e=d,f=e"]),
    "e alone": (with_column("e"), ["no column for f"]),
    "blank f": (with_column("e,f", "1,"), ["unit A", "needs both"]),
    "ramp a minute": (with_column("p0,ramp_up (MW/min)", "1,1"), ["MW/min", "period"]),
    "degrees": (with_column("e,f (deg/MW)", "1,1"), ["rad/MW"]),
    "reversed zone": (with_column("zones", "110-85"), ["unit A", "zones", "110"]),
    "all off": (with_column("status", "0"), ["every unit is marked off"]),
    "heat rates": (TWO_UNITS.replace("c1", "c1 (MBtu/MWh)"), ["price of the fuel", "h1=#5"]),
    "fuel price": (with_column("Fuel cost", "2"), ["heat or money"]),
    "multiplier": (TWO_UNITS.replace("c2", "c2 (×10^-3)"), ["×10^-3", "convert"]),
    "wrong measure": (TWO_UNITS.replace("c0", "c0 ($/MW²h)"), ["c0 is in $/h"]),
    "partly kW": (TWO_UNITS.replace("pmin", "pmin_kw"), ["column 'pmax'", "needs a unit too"]),
    "kW in a cell": (TWO_UNITS.replace("200", "200 kW"), ["unit A", "pmax", "header"]),
    "kW in the title": ("All values in kW\n" + TWO_UNITS, ["line 1", "kW"]),
    "per unit": (TWO_UNITS.replace("pmin", "pmin (p.u.)"), ["--base-mva"]),
    "currencies": (TWO_UNITS.replace("c0,c1", "c0 (€/h),c1 ($/MWh)"), ["currencies"]),
    "thousands": (f'{HEADER}\nA,20,"1,200",0,10,0', ["unit A", "pmax", "1.200 or 1200"]),
    "second table": (TWO_UNITS + "The loss matrix B\n1,2\n3,4", ["line 4", "one table"]),
    "short row of spaces": ("name p0 pmin pmax c0 c1 c2\nA 20 200 0 10 0.01", ["unit A", "dash"]),
    "greek": ("unit,pmin,pmax,α,β,γ\n" + BODY, ["alpha", "--quadratic"]),
}


@pytest.mark.parametrize(("table", "words"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_the_file_and_the_cause(file, table, words):
    assert_refused(["units.csv", *words], read, file(table))


@pytest.mark.parametrize("letters", ["a,b,c", "alpha,beta,gamma", "A_i,B_i,C_i"])
def test_quadratic_says_which_letter_multiplies_the_square(file, letters):
    path = file(f"unit,pmin,pmax,{letters}\nA,20,200,1,2,3")
    assert units(path, quadratic="a")[0].fuels[0].coefficients[:3] == (3, 2, 1)
    assert units(path, quadratic="c")[0].fuels[0].coefficients[:3] == (1, 2, 3)


def test_quadratic_the_wrong_way_round_is_questioned(file):
    path = file("unit,pmin,pmax,a,b,c\nA,20,200,561,7.92,0.001562")
    assert "should it be --quadratic c?" in read(path, quadratic="a")[1][0]
    assert read(path, quadratic="c")[1] == []


def test_quadratic_may_not_contradict_the_headers(file):
    assert_refused("contradicts", read, file(SAME["letters that say their order"]), quadratic="a")


def test_per_unit_columns(file):
    table = "name,pmin (pu),pmax (p.u.),c0,c1 ($/pu),c2 ($/pu²)\nA,0.2,2,0,1000,100"
    assert units(file(table), base_mva=100) == UNITS[:1]


@pytest.mark.parametrize(
    "table",
    [
        f"{HEADER},zones\nA,20,200,0,10,0.01,[30, 40] [50, 60]",
        f"{HEADER},zones\nA,20,200,0,10,0.01,30-40, 50-60",
        "name;zones;pmin;pmax;c0;c1;c2\nA;30-40; 50-60;20;200;0;10;0,01",
        "name pmin pmax c0 c1 c2 zones\nA 20 200 0 10 0.01 [30, 40] [50, 60]",
        f"{HEADER},Zone 1,Zone 2,Zone 3\nA,20,200,0,10,0.01,30-40,50-60,-",
        f"{HEADER},zones\nA,20,200,0,10,0.01,30-40\n,,,,,,50-60",
    ],
)
def test_zones_without_quotes_or_in_several_cells(file, table):
    assert [unit.zones for unit in units(file(table))] == [((30, 40), (50, 60))]


@pytest.mark.parametrize("second", ["A,gas,90,200,0,12,0,50,5", ",gas,90,200,0,12,0,,"])
def test_fuel_rows_repeat_the_unit_or_leave_it_blank(file, second):
    table = f"unit,fuel,pmin,pmax,c0,c1,c2,p0,ramp\nA,coal,20,90,0,10,0,50,5\n{second}"
    fuels = [ed.Fuel(20, 90, c1=10, name="coal"), ed.Fuel(90, 200, c1=12, name="gas")]
    assert units(file(table)) == (ed.Unit(20, 200, fuels, (), 50, 5, 5, "A"),)


def test_fuel_rows_must_agree_on_the_unit(file):
    table = f"{HEADER},p0\nA,20,90,0,10,0,50\nA,90,200,0,12,0,60"
    assert_refused(["unit A", "p0 differs"], read, file(table))


def test_without_names_each_row_is_a_unit_unless_it_could_be_a_fuel(file):
    table = "fuel,pmin,pmax,c0,c1,c2\ncoal,20,90,0,10,0\ngas,{},200,0,12,0"
    assert [unit.name for unit in units(file(table.format(20)))] == ["1", "2"]
    assert_refused("add a column of names", read, file(table.format(90)))


@pytest.mark.parametrize("name", ["Total", "#2", "#2 gas", "007", "NA", "Demand", "Unit 2"])
def test_awkward_names_are_still_units(file, name):
    assert units(file(TWO_UNITS.replace("B,20,200", f"{name},20,150")))[1].name == name


@pytest.mark.parametrize(
    "table",
    [
        "Demand (MW),120\n" + TWO_UNITS,
        TWO_UNITS + "Demand = 120 MW",
        TWO_UNITS + "Load,120000,kW",
        with_column("demand", "120"),
        TWO_UNITS.replace("0.01", "0.01,,Demand,120"),
        TWO_UNITS.replace("c2", "c2,,,Demand,120,MW"),
        TWO_UNITS.replace("c2", "c2,,Demand,120").replace("0.01", "0.01,,lambda,12"),
        "Demand,120\n" + TWO_UNITS.removeprefix("name"),
    ],
)
def test_a_table_may_give_its_demand(file, table):
    assert read(file(table), demand=None)[0].demand == 120
    assert read(file(table), demand=99)[0].demand == 99


def test_a_demand_is_needed(file):
    assert_refused(["--demand", "demand="], read, file(TWO_UNITS), demand=None)
    assert_refused("different demands", read, file(TWO_UNITS + "Demand,1\nDemand,2"), demand=None)
