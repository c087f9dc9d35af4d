"""The scoreboard and its picture."""

import shutil

import matplotlib.pyplot as plt
import pytest

import ed_core as ed
from ed_core import resources
from ed_core.plots.scoreboard import plot_scoreboard

PAPERS = {
    "augusteen_rengaraj": 7 + 3 + 13 + 21 + 6 + 6,
    "dhayanand2009": 7,
    "prabakaran2016": 16,
    "singh_kumar": 16,
    "srinivasan2014": 51,
}


@pytest.fixture(scope="module")
def board():
    return ed.scoreboard().query("paper in @PAPERS")


def row(board, paper, table, method):
    (found,) = board.query("paper == @paper and table == @table and method == @method").itertuples()
    return found


def test_a_row_for_each_printed_cost(board):
    first = "paper table method case printed_cost recomputed_cost optimum verdict reason"
    assert list(board.columns[:9]) == first.split()
    assert board["paper"].value_counts().to_dict() == PAPERS
    assert not board.duplicated(
        ["paper", "table", "method", "demand", "statistic", "without"]
    ).any()


def test_verdicts_agree_with_their_columns(board):
    dispatched = board["verdict"].isin(["infeasible", "miscosted", "confirmed"])
    assert (dispatched == board["recomputed_cost"].notna()).all()
    assert ((board["verdict"] == "infeasible") == (board["largest_violation"] > 0.001)).all()
    assert board.query("verdict == 'below-bound'").eval("printed_cost < optimum").all()
    assert board.query("verdict == 'unchecked'").eval("printed_cost >= optimum").all()
    assert board["reason"].str.contains(r"\d (?:MW|\$/h)").all()


def test_the_confirmed_claims(board):
    confirmed = board.query("verdict == 'confirmed'")[["paper", "table", "method"]]
    assert confirmed.values.tolist() == [
        ["augusteen_rengaraj", "5", "LAM-ITR"],
        ["prabakaran2016", "1", "2PNN"],
        ["prabakaran2016", "2", "GA"],  # short by 0.031 MW, which digits cut off can explain
    ]


def test_all_of_srinivasans_first_table_is_below_the_bound(board):
    rows = board.query("case == 'lin10'")
    gaps = (rows["optimum"] - rows["printed_cost"]).round(2)
    assert list(rows["verdict"]) == ["below-bound"] * 24
    assert (gaps.min(), gaps.max()) == (1.39, 1.51)


def test_costs_without_valve_points_have_their_own_optimum(board):
    optima = board.query("case == 'singh3'").groupby("without")["optimum"].max().to_dict()
    assert optima == pytest.approx({"": 8231.8663, "valve points": 8194.0467}, abs=1e-3)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("case == 'chiang10'", "valve-point data may differ"),
        ("case == 'chen3'", "chen3 data is a language model's recollection"),
        ("paper == 'dhayanand2009'", "prints no loss coefficients"),
        ("paper not in ['dhayanand2009', 'singh_kumar']", "prints no input data"),
    ],
)
def test_a_reason_says_what_it_rests_on(board, rows, words):
    assert board["reason"].str.contains(words).equals(board.eval(rows).rename("reason"))


def test_the_figures_that_a_variant_explains(board):
    assert board.query("variant != ''")[["table", "method", "variant"]].values.tolist() == [
        ["1", "BBO", "no ramp limits"],
        ["1", "DE/BBO", "no ramp limits"],
        ["2", "BBO", "no ramp limits"],
        ["2", "BA", "B00 = 0.056 MW"],
    ]
    assert "B00 = 0.056 MW" in row(board, "augusteen_rengaraj", "5", "NCOAED").reason
    assert "624.565" in row(board, "srinivasan2014", "II", "AEP").reason


def test_reasons_point_out_what_else_the_paper_prints(board):
    means = board[board["reason"].str.contains("below the minimum printed beside it")]
    assert means["printed_cost"].tolist() == [15443.19, 32517.21]
    assert "dispatch that is confirmed" in row(board, "augusteen_rengaraj", "3", "LAM-ITR").reason
    minima = board.query("statistic == 'minimum'")
    assert "infeasible by 0.0013 MW" in row(minima, "augusteen_rengaraj", "3", "PSO").reason
    assert "not the printed 1273.33 MW" in row(board, "prabakaran2016", "2", "MTS").reason


@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [("15449.90", "15448.90", "miscosted"), ("447.5040", "447.4040", "infeasible")],
)
def test_a_changed_cell_changes_the_verdict(tmp_path, old, new, verdict):
    name = "augusteen_rengaraj"
    table = shutil.copytree(resources.PUBLISHED / name, tmp_path / name) / "table_5.csv"
    assert row(ed.scoreboard(tmp_path), name, "5", "LAM-ITR").verdict == "confirmed"
    table.write_text(table.read_text().replace(old, new))
    assert row(ed.scoreboard(tmp_path), name, "5", "LAM-ITR").verdict == verdict


def test_a_new_paper_needs_only_files_and_a_changed_system_is_solved_afresh(tmp_path):
    folder = tmp_path / "new"
    folder.mkdir()
    (folder / "paper.csv").write_text("field,value\nformat_version,1\n")
    (folder / "index.csv").write_text(
        "table,kind,title,case,demand,units,notes\n1,costs,Costs,system.json,,,\n"
    )
    (folder / "table_1.csv").write_text("method,minimum\nMine,8240.5\n")
    case = ed.load_case("sinha3")
    ed.save_case(case, folder / "system.json")
    before = row(ed.scoreboard(tmp_path), "new", "1", "Mine")

    (folder / "system.json").unlink()
    ed.save_case(case.replace_unit("1", c0=571), folder / "system.json")
    after = row(ed.scoreboard(tmp_path), "new", "1", "Mine")
    assert (before.verdict, after.verdict) == ("unchecked", "below-bound")
    assert after.optimum - before.optimum == pytest.approx(10, abs=1e-3)


def test_a_folder_without_papers_is_refused(tmp_path):
    with pytest.raises(ed.InputError, match="no printed cost"):
        ed.scoreboard(tmp_path)


@pytest.mark.parametrize("rows", ["printed_cost > 0", "paper == 'dhayanand2009'"])
def test_the_picture_shows_every_claim_at_its_distance(board, rows):
    board = board.query(rows)
    figure = plot_scoreboard(board)
    (ax,) = figure.axes
    drawn = {dots.get_label(): dots.get_offsets()[:, 0].tolist() for dots in ax.collections}
    plt.close(figure)
    for verdict, claims in board.groupby("verdict"):
        gaps = sorted(100 * (claims["printed_cost"] / claims["optimum"] - 1))
        assert sorted(drawn[verdict]) == pytest.approx(gaps)
        assert ax.get_xlim()[0] < gaps[0] <= gaps[-1] < ax.get_xlim()[1]
