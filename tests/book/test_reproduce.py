"""`ed-core reproduce` and `make notebooks`, on a small notebook."""

import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import pytest

from ed_core import InputError
from ed_core.book.building.parameters import declared, read_values
from tests.book.support import (
    ed_core,
    foreign_kernel,
    machine_paths,
    printed,
    python,
    relocated,
    write_paper,
)

CHECKS = """\
from ed_core import InputError
if alpha > 1:
    raise InputError("alpha must be at most 1")
assert seed != 13, "an unlucky seed"
"""
SHOW = "print(seed, trials, population, alpha, signed, repr(handling))"


@pytest.fixture
def paper(tmp_path):
    return write_paper(tmp_path / "notebooks" / "small.ipynb", CHECKS, SHOW)


@pytest.fixture
def env(tmp_path, paper):
    return relocated(tmp_path, NOTEBOOKS=paper.parent) | foreign_kernel(tmp_path)


@pytest.fixture
def reproduce(tmp_path, env):
    return lambda *arguments: ed_core("reproduce", *arguments, cwd=tmp_path, env=env)


def test_parameters_are_read_with_their_comments(paper):
    found = declared(paper)
    assert found["population"] == ("population", None, ("int", "None"), "none means the paper's")
    assert found["handling"] == ("handling", "slack # not a comment", ("str",), "for the balance")


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("seed", "0", 0),
        ("population", "20", 20),
        ("population", "None", None),
        ("alpha", "1", 1.0),
        ("alpha", "-2e-1", -0.2),
        ("signed", "TRUE", True),
        ("handling", "12", "12"),
    ],
)
def test_a_value_takes_its_parameters_type(paper, name, text, value):
    read = read_values(paper, [(name, text)])[name]
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([("trails", "2")], "did you mean 'trials'"),
        ([("trials", "many")], "trials must be a whole number"),
        ([("trials", "2.5")], "trials must be a whole number"),
        ([("trials", "true")], "trials must be a whole number"),
        ([("trials", "none")], "trials must be a whole number"),
        ([("trials", "0")], "at least 1"),
        ([("seed", "-1")], "at least 0"),
        ([("population", "")], "a whole number or none"),
        ([("alpha", "nan")], "finite"),
        ([("signed", "2")], "true or false"),
        ([("seed", "1"), ("seed", "2")], "twice"),
    ],
)
def test_a_bad_parameter_is_refused_with_the_valid_names(paper, pairs, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_values(paper, pairs)
    assert all(f"  {name} = " in str(refusal.value) for name in declared(paper))


def test_values_reach_the_notebook_on_this_interpreter(reproduce, tmp_path, paper):
    source = paper.read_bytes()
    run = reproduce("small", "-p", "trials", "7", "-p", "handling", 'a "b" {c}', "--out", "{out}")
    written = tmp_path / "{out}" / "small.ipynb"
    assert run.returncode == 0, run.stderr
    assert str(written) in run.stdout
    assert printed(written) == """0 7 None 0.45 False 'a "b" {c}'\n"""
    assert "Singh and Kumar (n.d.)" in written.read_text(encoding="utf-8")
    assert paper.read_bytes() == source
    nbformat.validate(nbformat.read(written, 4))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["smal"], "choose from small"),
        (["small", "-p", "sed", "1"], "seed = 0"),
        (["small", "-p", "alpha", "2"], "alpha must be at most 1\nThe parameters of small"),
        (["small", "--out", "notebooks"], "was not written by this command"),
        (["small", "--out", "notebooks/small.ipynb/deeper"], "is not a folder"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(reproduce, tmp_path, arguments, message):
    run = reproduce(*arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr
    assert "Traceback" not in run.stderr
    assert not (tmp_path / "_build").exists()


def test_an_earlier_run_is_replaced_only_by_a_good_one_and_never_once_edited(reproduce, tmp_path):
    written = tmp_path / "_build" / "papers" / "small.ipynb"
    assert reproduce("small").returncode == reproduce("small", "-p", "seed", "5").returncode == 0
    failed = reproduce("small", "-p", "seed", "13")
    assert failed.returncode == 1
    assert "an unlucky seed" in failed.stderr
    assert printed(written).startswith("5 ")

    written.write_text(
        written.read_text(encoding="utf-8").replace("A small paper", "My notes"), encoding="utf-8"
    )
    assert reproduce("small").returncode == 2
    assert "My notes" in written.read_text(encoding="utf-8")


def test_ctrl_c_writes_no_half_run_notebook(tmp_path, paper, env):
    started = tmp_path / "started"
    write_paper(paper, f"import time\nopen({str(started)!r}, 'w').close()\ntime.sleep(600)")
    command = [sys.executable, "-c", "from ed_core.cli import main; main()", "reproduce", "small"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        env=os.environ | env,
        # A job in the background inherits a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    assert not (tmp_path / "_build").exists()


def test_refreshing_twice_gives_the_same_bytes(paper, env):
    stored = []
    for _ in range(2):
        run = python("-m", "ed_core.book.building.refresh", "small", env=env)
        assert run.returncode == 0, run.stderr
        stored.append(paper.read_text(encoding="utf-8"))
    assert stored[0] == stored[1]
    assert printed(paper).startswith("0 3 None")
    assert "papermill" not in stored[0]
    assert machine_paths(stored[0]) == []
    assert set(json.loads(stored[0])["metadata"]) == {"kernelspec", "language_info"}


@pytest.mark.parametrize("command", [["book"], ["reproduce", "singh_kumar"]])
def test_a_missing_extra_says_how_to_get_it(tmp_path, command):
    without = "import sys; sys.modules['papermill'] = None; from ed_core.cli import main; main()"
    run = python("-c", without, *command, cwd=tmp_path)
    assert run.returncode == 2
    assert "pip install" in run.stderr
    assert "[book]" in run.stderr
