import json
import subprocess
import sys

import pandas as pd
import pytest
from click.testing import CliRunner

import ed_core as ed
from ed_core.cli import main
from ed_core.cli.report import FILES, Report
from ed_core.trials.identity import case_hash
from ed_core.trials.run import run_study

SMALL = ["--trials", "3", "--evaluations", "400", "--workers", "1"]
MINE = """
from dataclasses import dataclass

@dataclass
class Batch:
    size: int

def my_search(objective, bounds, rng, size=20):
    print("chatter")
    while True:
        objective(rng.uniform(*bounds, size=(Batch(size).size, len(bounds[0]))))

def broken(objective, bounds, rng):
    raise KeyError("oops")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(MINE, "utf-8")
    return tmp_path


def compare(methods, *arguments):
    command = ["compare", "sinha13", "--methods", methods, *SMALL, *arguments]
    return CliRunner().invoke(main, command, catch_exceptions=False)


def test_the_files_hold_the_trials_and_what_made_them(folder):
    result = compare("pso,epso,mine.py:my_search", "--seed", "4", "--out", "out")
    assert result.exit_code == 0
    assert "Proven optimum 17963.829" in result.stdout
    assert "9/9" in result.stderr
    assert all((folder / "out" / name).stat().st_size > 200 for name in FILES)

    case = ed.load_case("sinha13")
    trials = pd.read_csv("out/trials.csv", converters={"cost": float}).groupby("method")["cost"]
    expected = list(ed.run_trials(case, "pso", 3, rng=4, evaluations=400).cost)
    # With the same handling for every method, EPSO is PSO.
    assert list(trials.get_group("pso")) == list(trials.get_group("epso")) == expected
    record = json.loads((folder / "out/record.json").read_text("utf-8"))
    assert (record["seed"], record["case"]["hash"]) == (4, case_hash(case))
    assert record["versions"]["ed-core"] == ed.__version__
    for name in ("summary.md", "summary.tex"):
        assert r"my\_search" in (folder / "out" / name).read_text("utf-8")
        assert f"{min(expected):.4f}" in (folder / "out" / name).read_text("utf-8")

    again = compare("pso,epso,mine.py:my_search", "--out", "out")
    assert (again.stdout, "Resuming: 9 of 9" in again.stderr) == (result.stdout, True)
    (folder / "mine.py").write_text(MINE.replace("size=20", "size=21"), "utf-8")
    changed = compare("pso,epso,mine.py:my_search", "--out", "out")
    assert (changed.exit_code, "the code of my_search" in changed.stderr) == (2, True)


def test_json_is_alone_on_standard_output_and_the_same_from_processes():
    arguments = ["--seed", "0", "--json", "-p", "size", "7", "--handling", "slack"]
    here = json.loads(compare("mine.py:my_search,de", *arguments).stdout)
    assert here["methods"]["my_search"]["options"] == {
        "evaluations": 400,
        "handling": "slack",
        "size": 7,
    }
    command = [sys.executable, "-c", "from ed_core.cli import main; main()", "compare", "sinha13"]
    command += ["--methods", "mine.py:my_search,de", *SMALL, *arguments, "--workers", "2"]
    apart = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert json.loads(apart.stdout) == here
    assert "chatter" in apart.stderr


def test_a_study_in_which_every_trial_fails_is_reported(folder):
    result = compare("mine.py:broken", "--out", "out")
    assert (result.exit_code, "KeyError: 'oops'" in result.stderr) == (1, True)
    assert len(json.loads((folder / "out/record.json").read_text("utf-8"))["failures"]) == 3


def test_the_exact_solver_can_take_part():
    record = json.loads(compare("random,exact", "--json", "--trials", "1", "--out", "out").stdout)
    assert [(row["method"], row["success"]) for row in record["summary"]] == [
        ("exact", 1),
        ("random", 0),
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["pos"], 2, "unknown method 'pos'"),
        (["pso,PSO"], 2, "pso twice"),
        ([","], 2, "empty"),
        (["mine.py"], 2, "name the function"),
        (["mine.py:serch"], 2, "it has: Batch, my_search, broken"),
        (["other.py:search"], 2, "there is no file other.py"),
        (["pso", "-p", "trials", "3"], 2, "-p trials: the methods take"),
        (["pso", "-p", "c1", "much"], 2, "c1 must be a number"),
        (["pso", "--target", "nan"], 2, "--target"),
        (["pso", "--demand", "1e6"], 1, "Infeasible"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_no_study(folder, arguments, status, cause):
    result = compare(*arguments, "--out", "out")
    assert (result.exit_code, result.stdout) == (status, "")
    assert cause in result.stderr
    assert not list(folder.glob("out/[!.]*"))


def test_a_file_that_does_not_run_is_named(folder):
    (folder / "mine.py").write_text("def search(:", "utf-8")
    assert "mine.py does not run: SyntaxError" in compare("mine.py:search").stderr


def test_a_readers_own_summary_is_not_replaced(folder):
    (folder / "summary.md").write_text("my notes", "utf-8")
    result = compare("pso", "--out", ".")
    assert (result.exit_code, "summary.md" in result.stderr) == (2, True)
    assert (folder / "summary.md").read_text("utf-8") == "my notes"


def test_names_stay_text_and_an_unproved_optimum_says_so(folder):
    case = ed.load_case("sinha13").replace(name="<b>50% & $more$")
    study = run_study(case, {r"=a|$\bad$": "pso", "[b]": "cep"}, 2, rng=0, evaluations=100)
    best = ed.solve(case)
    unproved = ed.Result(case, best.power, best.cost, 0.0, lower_bound=17000.0)
    Report(study, unproved, 0.1).write(folder)
    markdown, latex = ((folder / f"summary.{kind}").read_text("utf-8") for kind in ("md", "tex"))
    assert r"\<b\>50% \& \$more\$" in markdown
    assert r"=a\|\$\\bad\$" in markdown
    assert "No proof; lower bound 17000.0000" in markdown
    assert r"\textless{}b\textgreater{}50\% \& \$more\$" in latex
    assert r"=a\textbar{}\$\textbackslash{}bad\$" in latex
    assert not pd.read_csv("trials.csv").method[0].startswith("=")


def test_several_periods_are_refused_before_any_work(folder):
    result = compare("pso", "--demand", "1800,1900,2000", "--out", "study")
    assert result.exit_code == 2
    assert "has 3 periods, but methods are compared on a single period" in result.stderr
    assert not (folder / "study").exists()
    with pytest.raises(ed.InputError, match="has 2 periods"):
        ed.run_trials(ed.load_case("sinha3", demand=[800, 850]), ["pso"])


def test_a_count_may_be_written_with_an_exponent():
    record = json.loads(compare("pso", "--evaluations", "1e3", "--json").stdout)
    assert record["methods"]["pso"]["options"]["evaluations"] == 1000
