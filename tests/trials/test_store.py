import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from dataclasses import field as default_of
from dataclasses import make_dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import ed_core as ed
from ed_core.trials.identity import case_hash, fingerprint
from ed_core.trials.run import run_study
from tests.trials.readers import assert_same_trials, gated, sample, wait_until, waiting_processes

CASE = ed.load_case("sinha13")
run = partial(ed.run_trials, CASE, rng=1, workers=1, evaluations=300)
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

GATED_STUDY = """
import sys, ed_core as ed
from tests.trials.readers import gated
ed.run_trials(ed.load_case("sinha13"), ["pso", gated], 8, workers=2, evaluations=300,
              out=sys.argv[1], gate=sys.argv[2])
"""
ENDLESS_STUDY = """
import ed_core as ed
from ed_core.trials.run import run_study
field = {"short": ("pso", {"evaluations": 100}), "endless": "pso"}
run_study(ed.load_case("sinha40"), field, 4, workers=2, population=5000, evaluations=10**11,
          progress=lambda done, total: done == 2 and print("running", flush=True))
"""


@contextmanager
def python(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    # A test run in the background inherits an ignored Ctrl-C.
    command[2] = "import signal; signal.signal(2, signal.default_int_handler)" + code
    root = Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


def lines(folder):
    return (folder / "trials.jsonl").read_bytes().splitlines(keepends=True)


@posix
@pytest.mark.parametrize("stop", ["kill", "ctrl-c"])
def test_a_stopped_study_resumes_to_the_unbroken_results(tmp_path, stop):
    out, gate = tmp_path / "study", str(tmp_path)
    with python(GATED_STUDY, out, gate) as process:
        wait_until(lambda: len(waiting_processes(gate)) == 2)
        with pytest.raises(ed.InputError, match="another process is running"):
            run("pso", out=out)
        if stop == "kill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)
        process.wait(60)
        wait_until(lambda: all(map(gone, waiting_processes(gate))), 60)
    saved = lines(out)
    assert len(saved) == 8
    with (out / "trials.jsonl").open("ab") as journal:
        journal.write(saved[0][:40])

    (tmp_path / "open").touch()
    resumed = run(["pso", gated], 8, rng=None, out=out, gate=gate)
    seed = json.loads((out / "study.json").read_text("utf-8"))["seed"]
    assert_same_trials(resumed, run(["pso", gated], 8, rng=seed, gate=gate))
    assert lines(out)[:8] == saved
    assert len([json.loads(line) for line in lines(out)]) == 16


@posix
def test_ctrl_c_does_not_wait_for_a_kernel():
    with python(ENDLESS_STUDY) as process:
        assert process.stdout.readline() == "running\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
        assert process.stderr.read().rstrip().endswith("KeyboardInterrupt")


def test_what_is_read_back_is_what_was_saved(tmp_path):
    field = {"pso": "pso", "idle": lambda *_: None}
    first, again = (
        run_study(CASE, field, 3, rng=1, workers=1, evaluations=900, out=tmp_path) for _ in "12"
    )
    assert len(lines(tmp_path)) == 6
    np.testing.assert_equal(list(map(tuple, first.records)), list(map(tuple, again.records)))


def test_a_study_can_be_extended_and_read_in_part(tmp_path):
    run("pso", 2, out=tmp_path)
    assert_same_trials(run(["cep", "pso"], 4, out=tmp_path), run(["cep", "pso"], 4))
    assert_same_trials(run("pso", 3, out=tmp_path), run("pso", 3))
    assert len(lines(tmp_path)) == 8
    with pytest.raises(ed.InputError, match="for cep, option beta was not given"):
        run("cep", 4, out=tmp_path, beta=0.5)


def test_a_damaged_line_is_run_again(tmp_path, caplog):
    whole = run("pso", 3, out=tmp_path)
    first, _, last = lines(tmp_path)
    (tmp_path / "trials.jsonl").write_bytes(first + b"\0\0\xff\n[]\n" + last)
    assert_same_trials(run("pso", 3, out=tmp_path), whole)
    assert "line 2 of trials.jsonl is damaged" in caplog.text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rng": 2}, "the seed was 1, and is now 2"),
        ({"evaluations": 301}, "option evaluations was 300, and is now 301"),
        ({"handling": "slack"}, "option handling was not given"),
        ({"case": CASE.replace(demand=1801)}, "1800 MW.*1801 MW"),
        ({"case": CASE.replace_unit("3", c1=8.2)}, "the case was"),
        ({"methods": {"x": lambda o, b, r: sample(o, b / 2, r)}}, "the code of x"),
        ({"methods": {"x": "cep"}}, "is now cep"),
    ],
)
def test_other_settings_are_refused_by_name(tmp_path, change, cause):
    call = {"case": CASE, "methods": {"x": sample}, "trials": 2, "out": tmp_path} | run.keywords
    ed.run_trials(**call)
    before = contents(tmp_path)
    with pytest.raises(ed.InputError, match=cause):
        ed.run_trials(**call | change)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda s: s["versions"].update({"ed-core": "0.0.1"}), "version of ed-core was 0.0.1"),
        (lambda s: s["versions"].update({"solver code": "0"}), "solver code was 0"),
        (lambda s: s.update(format_version=2), "format version 2"),
        (lambda s: s.update(seed="one"), "damaged"),
        (lambda s: s.pop("methods"), "damaged"),
    ],
)
def test_trials_are_not_added_across_versions(tmp_path, edit, cause):
    run("pso", 1, out=tmp_path)
    settings = json.loads((tmp_path / "study.json").read_text("utf-8"))
    edit(settings)
    (tmp_path / "study.json").write_text(json.dumps(settings), "utf-8")
    before = contents(tmp_path)
    with pytest.raises(ed.InputError, match=cause):
        run("pso", 2, out=tmp_path)
    assert contents(tmp_path) == before


def test_a_study_loads_as_it_was_run(tmp_path):
    field = {"pso": "pso", "idle": lambda *_: None, "cep": "cep"}
    study = run_study(CASE, field, 3, rng=1, workers=1, evaluations=300, out=tmp_path)
    with (tmp_path / "trials.jsonl").open("ab") as journal:
        journal.write(b'{"method": "a torn li')
    before = contents(tmp_path)
    loaded = ed.load_study(tmp_path)
    pd.testing.assert_frame_equal(loaded.iloc[:, :6], study.to_frame())
    np.testing.assert_equal(loaded.to_numpy().tolist(), list(map(list, study.records)))
    assert loaded.attrs["seed"] == 1
    assert contents(tmp_path) == before


@pytest.mark.parametrize("folder", ["", "missing"])
def test_a_folder_without_a_study_is_named(tmp_path, folder):
    with pytest.raises(ed.InputError, match="there is no study in"):
        ed.load_study(tmp_path / folder)
    assert list(tmp_path.iterdir()) == []


def test_a_function_from_another_python_is_reported_with_a_warning(tmp_path, caplog):
    first = run({"mine": sample}, 2, out=tmp_path)
    settings = json.loads((tmp_path / "study.json").read_bytes())
    settings["versions"]["Python"] = "3.10"
    settings["methods"]["mine"]["method"] = "function of other bytecode"
    (tmp_path / "study.json").write_bytes(json.dumps(settings).encode())
    pd.testing.assert_frame_equal(run({"mine": sample}, 2, out=tmp_path), first)
    assert "of its code as it was when they ran" in caplog.text
    with pytest.raises(ed.InputError, match="is now pso"):
        run({"mine": "pso"}, 2, out=tmp_path)


@pytest.mark.parametrize("name", ["study.json", "trials.jsonl"])
def test_a_file_that_is_not_ours_is_never_touched(tmp_path, name):
    (tmp_path / name).write_text('{"my": "thesis"}', "utf-8")
    with pytest.raises(ed.InputError, match=name):
        run("pso", 1, out=tmp_path)
    with pytest.raises(ed.InputError, match="it is a file"):
        run("pso", 1, out=tmp_path / name)
    assert contents(tmp_path) == {name: b'{"my": "thesis"}'}


def test_a_bad_value_leaves_nothing_in_the_way_of_its_correction(tmp_path):
    (tmp_path / "notes.txt").write_text("mine", "utf-8")
    with pytest.raises(ed.InputError, match="at least 5"):
        run(["pso", "de"], 2, out=tmp_path, population=3)
    assert contents(tmp_path) == {"notes.txt": b"mine"}
    run(["pso"], 2, out=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ed.InputError, match="beta"):
        run(["pso", "cep"], 2, out=tmp_path, beta=-1)
    assert contents(tmp_path) == before
    assert len(run(["pso", "cep"], 2, out=tmp_path, beta=0.1)) == 4


SOURCE = """
import numpy as np
from dataclasses import dataclass
STEP = {"size": np.array([0.5])}
@dataclass
class Mover:
    pace: float = 3.0
    def move(self, x): return x * self.pace
def helper(x): return helper(x - 1) if x in {"a", "b", 1} else Mover().move(x) + STEP["size"]
def make(rate):
    def search(objective, bounds, rng, size=10): return [helper(rate * k) for k in range(size)]
    return search
search = make(0.25)
"""


def defined(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return fingerprint(names["search"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.5", "0.6"),
        ("3.0", "4.0"),
        ("x *", "x /"),
        ("0.25", "0.3"),
        ("=10", "=11"),
        ("- 1", "- 2"),
    ],
)
def test_a_function_is_known_by_all_that_it_uses(old, new):
    assert defined(SOURCE.replace(old, new)) != defined(SOURCE)


def test_a_function_is_the_same_with_comments_and_in_another_process():
    assert defined("# a comment\n\nunused = 1" + SOURCE) == defined(SOURCE)
    code = f"{SOURCE}from ed_core.trials.identity import fingerprint\nprint(fingerprint(search))"
    with python(code) as process:
        assert process.stdout.read().strip() == defined(SOURCE)


def test_a_case_is_known_by_its_figures_alone():
    lossy = ed.load_case("gaing6")
    assert case_hash(lossy) == case_hash(lossy.replace(name="mine", source="a file"))
    others = [lossy.without(feature) for feature in ("zones", "ramps", "losses")]
    others.append(lossy.replace(loss=ed.Loss(lossy.loss.B, lossy.loss.B0, 1.0)))
    assert len({case_hash(case) for case in [lossy, *others]}) == 5


def test_a_new_field_of_the_model_counts_only_where_it_is_used():
    added = [("start_cost", float, 0.0), ("tags", list, default_of(default_factory=list))]
    later = make_dataclass("Unit", added, bases=(ed.Unit,), frozen=True)
    later.__module__ = ed.Unit.__module__
    unit = CASE.units[0]
    figures = unit.pmin, unit.pmax, unit.fuels
    assert fingerprint(later(*figures, name=unit.name)) == fingerprint(unit)
    assert fingerprint(later(*figures, name=unit.name, start_cost=5.0)) != fingerprint(unit)
