import datetime
import zipfile

import pytest

from ed_core.formats import read_dispatch
from tests.formats.samples import ROWS, UNITS, assert_refused, notes, read, units


def rewritten(path, *changes):
    """The workbook with its XML changed, as another program would have saved it."""
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, content in parts.items():
            for before, after in changes:
                content = content.replace(before, after)
            new.writestr(name, content)
    return path


def test_titles_margins_and_numbers_stored_as_text(workbook):
    rows = [
        ["Plant"],
        [],
        *([None, *row] for row in ROWS[:2]),
        [None, "B", " 20", 200, 0, 10, "0,02"],
    ]
    assert units(workbook(Units=rows)) == UNITS


def test_the_demand_beside_the_table(workbook):
    path = workbook(Units=[ROWS[0], [*ROWS[1], None, "Demand", 120], ROWS[2]])
    assert (units(path), read(path, demand=None)[0].demand) == (UNITS, 120)
    assert_refused("clear the cell", read, workbook(Units=[ROWS[0], [*ROWS[1], 120]]))


def test_a_stored_number_is_never_taken_for_thousands(workbook):
    assert units(workbook(Units=[ROWS[0], [1, 20, 200, 0, 8.663, "0,02"]]))[0].fuels[0].c1 == 8.663


def test_the_sheet_with_the_table_is_found_and_the_others_are_named(workbook):
    path = workbook(Cover=[["Homework 3"]], Units=ROWS, Empty=[])
    assert units(path) == UNITS
    assert notes(path).endswith("not Cover")


def test_two_tables_need_a_choice(workbook):
    path = workbook(Winter=ROWS, Summer=ROWS[:2])
    assert_refused(["Winter, Summer", "#Winter"], read, path)
    assert units(f"{path}#summer") == UNITS[:1]
    assert_refused(["no sheet 'Spring'", "Winter"], read, f"{path}#Spring")


def test_units_losses_and_a_dispatch_in_one_workbook(workbook):
    path = workbook(Units=ROWS, B=[[1e-4, 0], [0, 2e-4]], Answer=[["B", 50], ["A", 100.5]])
    case, _ = read(path, loss=f"{path}#B")
    assert case.loss.B.tolist() == [[1e-4, 0], [0, 2e-4]]
    assert read_dispatch(f"{path}#Answer", case)[0].tolist() == [100.5, 50]


def test_merged_names(workbook):
    rows = [ROWS[0], ["A", 20, 90, 0, 10, 0], [None, 90, 200, 0, 12, 0]]
    (unit,) = units(workbook(change=lambda book: book["U"].merge_cells("A2:A3"), U=rows))
    assert [fuel.hi for fuel in unit.fuels] == [90, 200]


def test_a_ramp_limit_merged_over_two_units_holds_for_both(workbook):
    rows = [[*ROWS[0], "p0", "ramp"], [*ROWS[1], 50, 5], [*ROWS[2], 60], ["C", *ROWS[2][1:], 70]]
    path = workbook(change=lambda book: book["U"].merge_cells("H2:H3"), U=rows)
    assert [unit.ramp_up for unit in units(path)] == [5, 5, None]


def test_a_header_merged_over_two_rows(workbook):
    def merge(book):
        for cells in ("A1:A2", "B1:C1", "D1:F1"):
            book["U"].merge_cells(cells)

    rows = [["Unit", "Limits", None, "Costs"], [None, *ROWS[0][1:]], *ROWS[1:]]
    assert units(workbook(change=merge, U=rows)) == UNITS


def test_a_formula_gives_its_saved_result(workbook):
    path = workbook(Units=[*ROWS[:2], ["B", 20, "=C2", 0, 10, 0.02]])
    assert_refused(["row 3", "unit B", "pmax", "no saved result"], read, path)
    assert units(rewritten(path, (b"<v />", b"<v>200</v>"), (b"<v></v>", b"<v>200</v>"))) == UNITS


def test_an_uncomputed_formula_is_not_an_empty_ramp_limit_or_a_zero(workbook):
    path = workbook(Units=[[*ROWS[0], "p0", "ramp_up"], [*ROWS[1], 50, "=C2/10"]])
    assert_refused(["ramp_up", "no saved result"], read, path)
    rewritten(path, (b"<v />", b"<v>0</v>"), (b"<v></v>", b"<v>0</v>"))
    assert_refused(["ramp_up", "no saved result"], read, path)
    assert units(rewritten(path, (b'fullCalcOnLoad="1"', b"")))[0].ramp_up == 0


@pytest.mark.parametrize("column", ["zones", "p0"])
def test_a_cell_that_became_a_date(workbook, column):
    path = workbook(Units=[[*ROWS[0], column], [*ROWS[1], datetime.date(2026, 10, 20)]])
    assert_refused(["unit A", column, "into a date", "as text"], read, path)


def test_a_wrong_declared_size_hides_no_row(workbook):
    assert units(rewritten(workbook(Units=ROWS), (b"A1:F3", b"A1:B2"))) == UNITS


def test_a_strict_open_xml_workbook(workbook):
    usual, strict = b"http://schemas.openxmlformats.org/%s/2006/", b"http://purl.oclc.org/ooxml/%s/"
    changes = [(usual % part, strict % part) for part in (b"spreadsheetml", b"officeDocument")]
    changes.append((b"<workbook ", b'<workbook conformance="strict" '))
    assert units(rewritten(workbook(Units=ROWS), *changes)) == UNITS


def test_a_sheet_with_unknown_headers_is_read_with_a_map(workbook):
    path = workbook(
        Cover=[["Homework 3"]], Data=[["who", "lo", "top", "k0", "k1", "k2"], *ROWS[1:]]
    )
    assert_refused("pmax=COLUMN", read, path)
    assert units(path, columns="name=who,pmin=lo,pmax=top,c1=k1,c2=#6") == UNITS


def test_damaged_and_mislabelled_workbooks(workbook, file):
    path = workbook(Units=ROWS)
    assert_refused("XLSX", read, file(path.read_bytes()[:900], "cut.xlsx"))
    assert_refused("XLSX", read, rewritten(path, (b"</row>", b"</wor>")))
    assert_refused("name it .csv", read, file("a,b", "text.xlsx"))
    assert_refused("password", read, file(b"\xd0\xcf\x11\xe0...", "locked.xlsx"))
    assert_refused("empty", read, workbook(Units=[]))
