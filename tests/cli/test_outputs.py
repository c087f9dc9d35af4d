import csv

import pytest

from tests.cli.running import TWO_UNITS, run, run_json, table


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table(tmp_path)
    return lambda *arguments, demand=150: run("solve", "units.csv", "--demand", demand, *arguments)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_out_has_a_row_for_each_unit(solve, tmp_path):
    assert solve("--out", "dispatch.csv").exit_code == 0
    written = rows(tmp_path / "dispatch.csv")
    assert list(written[0]) == ["unit", "power", "cost", "fuel", "held_by"]
    assert [float(row["power"]) for row in written] == pytest.approx([100, 50])
    assert [float(row["cost"]) for row in written] == pytest.approx([1100, 550])


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml"), ("a.jpg", b"\xff\xd8")],
)
def test_the_plot_takes_its_format_from_its_name(solve, tmp_path, name, start):
    assert solve("--plot", name).exit_code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "old.csv"], "--force"),
        (["--out", "units.csv", "--force"], "never replaced"),
        (["--out", "link.csv", "--force"], "never replaced"),
        (["--loss", "old.csv", "--out", "./old.csv", "--force"], "never replaced"),
        (["--out", "absent/new.csv"], "no folder"),
        (["--out", ".", "--force"], "not a file"),
        (["--out", "new.xlsx"], ".csv"),
        (["--out", "x" * 300 + ".csv"], "too long"),
        (["--out", "new.csv", "--plot", "new.doc"], ".png"),
        (["--out", "new.csv", "--plot", "absent/new.png"], "no folder"),
    ],
)
def test_a_bad_target_is_refused_and_nothing_changes(solve, tmp_path, arguments, cause):
    table(tmp_path, "0.0001,0\n0,0.0001\n", "old.csv")
    (tmp_path / "link.csv").symlink_to("units.csv")
    before = contents(tmp_path)
    result = solve(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert contents(tmp_path) == before


def test_force_replaces_an_output_but_not_the_dispatch_being_audited(solve, tmp_path):
    old = table(tmp_path, "old", "old.csv")
    assert solve("--out", old, "--force").exit_code == 0
    assert len(rows(old)) == 2
    result = run("audit", "units.csv", "--demand", 150, "--power", old, "--out", old, "--force")
    assert result.exit_code == 2
    assert "never replaced" in result.stderr


def test_an_interrupt_while_drawing_leaves_no_file(solve, tmp_path, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", interrupt)
    assert solve("--out", "new.csv", "--plot", "new.png").exit_code == 130
    assert list(contents(tmp_path)) == ["units.csv"]


def test_names_are_neither_formulas_nor_maths_and_still_read_back(solve, tmp_path):
    table(tmp_path, TWO_UNITS.replace("A,20", "=1+1,-20").replace("B,", r"$\frac{$ 北,"))
    assert solve("--out", "new.csv", "--plot", "new.png", demand=5).exit_code == 0
    first = rows(tmp_path / "new.csv")[0]
    assert first["unit"] == "'=1+1"
    assert float(first["power"]) == pytest.approx(-15)
    status, answer = run_json("audit", "units.csv", "--demand", 5, "--power", "new.csv")
    assert (status, answer["power"]) == (0, pytest.approx([-15, 20]))
