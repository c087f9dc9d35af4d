import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ed_core.formats.grids.numbers import Numbers
from ed_core.formats.tables.zones import zone_edges
from tests.formats.samples import assert_refused


def value(cell, *others, delimiter=""):
    return float(Numbers([cell, *others], delimiter).read(cell).text)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("−0.5", -0.5),
        ("–0,5", -0.5),
        ("(0.5)", -0.5),
        ("+.5", 0.5),
        ("5.", 5),
        ("0,001", 0.001),
        ("1234,567", 1234.567),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1,23,456.5", 123456.5),
        ("1 234", 1234),
        ("1\u202f234,5", 1234.5),
        ("1’234.5", 1234.5),
        ("1,234E-03", 0.001234),
        ("1.5D-3", 0.0015),
        ("1.5×10⁻³", 0.0015),
        ("1.5 x 10^-3", 0.0015),
        ("'200", 200),
        ('="200"', 200),
        ("２００", 200),
        ("$1,234.50", 1234.5),
        ("200 MW", 200),
    ],
)
def test_spellings(cell, expected):
    assert value(cell) == expected


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "1e999", "1_000", "10²", "½", "5%", "1 2", "1,2,3", "--1", "0x10", "2O"]
)
def test_what_is_not_a_number(cell):
    assert_refused(cell, value, cell)


def test_other_numbers_decide_between_thousands_and_decimals():
    assert value("1,200", "0.01") == 1200
    assert value("1,200", "0,01") == 1.2
    assert value("1.200", "0,01") == 1200
    assert value("1.200", "0.01", delimiter=";") == 1.2
    assert value("1.200") == 1.2


@pytest.mark.parametrize(
    ("cells", "delimiter"), [(["1,200"], ","), (["1.200"], ";"), (["1,200", "0.5", "0,5"], "\t")]
)
def test_where_nothing_decides_both_readings_are_named(cells, delimiter):
    assert_refused(["1.200 or 1200"], value, *cells, delimiter=delimiter)


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back_with_either_mark(number):
    assert value(repr(number), "0.5") == number
    assert value(repr(number).replace(".", ","), "0,5") == number


@pytest.mark.parametrize(
    "cell",
    [
        "210-240; 350-380",
        "210 – 240, 350 — 380",
        "210-240,350-380",
        "210-240 350-380",
        "210 to 240 and 350 to 380",
        "210-240 MW | 350-380 MW",
        "210-240\n350-380",
        "[210, 240] [350, 380]",
        "[210,240],[350,380]",
        "[210 240][350 380]",
        "[210;240]; [350;380]",
        "[210-240], [350-380]",
        "[[210, 240], [350, 380]]",
        "(210, 240) (350, 380)",
    ],
)
def test_zones(cell):
    assert zone_edges(cell) == [("210", "240"), ("350", "380")]


@pytest.mark.parametrize(
    ("cell", "edges"),
    [
        ("-50--20", ("-50", "-20")),
        ("[−50, −20]", ("-50", "-20")),
        ("[-50 -20]", ("-50", "-20")),
        ("1e-05-2.5", ("1e-05", "2.5")),
        ("85,5-110,5", ("85,5", "110,5")),
        ("[85,5; 110,5]", ("85,5", "110,5")),
        ("[85,5, 110,5]", ("85,5", "110,5")),
    ],
)
def test_zones_with_signs_and_decimal_commas(cell, edges):
    assert zone_edges(cell) == [edges]


@pytest.mark.parametrize("cell", ["210", "210-", "[210, 240, 350]", "210-240; 350", "[85,5,110,5]"])
def test_incomplete_zones(cell):
    assert_refused("write zones as", zone_edges, cell)


@pytest.mark.parametrize("cell", ["Oct-20", "20-Oct", "2026-10-20", "10/20/2026", "20.10.2026"])
def test_zones_that_became_dates(cell):
    assert_refused(["looks like a date", "as text"], zone_edges, cell)
