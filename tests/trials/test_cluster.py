"""Against a real Dask scheduler and workers, which the tests start on the loopback interface."""

import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import pytest

import ed_core as ed
from ed_core.trials import cluster
from ed_core.trials.identity import versions
from tests.trials import readers
from tests.trials.readers import assert_same_trials, gated, wait_until, waiting_processes

distributed = pytest.importorskip("distributed")

run = partial(ed.run_trials, ed.load_case("sinha13"), rng=1, evaluations=300)

# Dask serves health and metrics over HTTP even without a dashboard, so that is on loopback too.
LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
WORKER = f"""
import asyncio, sys, distributed
async def serve():
    async with distributed.Worker(sys.argv[1], nthreads=1, **{LOOPBACK}) as worker:
        await worker.finished()
asyncio.run(serve())
"""


@pytest.fixture
def scheduler():
    options = {"n_workers": 0, "scheduler_port": 0, "protocol": "tcp", "host": "127.0.0.1"}
    with distributed.LocalCluster(
        **options, dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}
    ) as local:
        yield local


@pytest.fixture
def start_workers(scheduler, tmp_path):
    """Workers run outside the checkout, so they cannot import the tests' functions."""
    with ExitStack() as stack:

        def start(count):
            command = [sys.executable, "-c", WORKER, scheduler.scheduler_address]
            workers = {}
            for _ in range(count):
                worker = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
                stack.enter_context(worker)
                stack.callback(worker.kill)
                workers[worker.pid] = worker
            wait_until(lambda: len(scheduler.scheduler.workers) >= count)
            return workers

        yield start


@pytest.mark.skipif(os.name != "posix", reason="finds a worker by its process id")
def test_killing_a_worker_midway_changes_nothing(scheduler, start_workers, tmp_path, monkeypatch):
    workers, address = start_workers(2), scheduler.scheduler_address
    field = {"pso": "pso", "de": "de", "gated": gated, "bug": readers.raises_in_trial_two}
    study = partial(run, field, 8, gate=str(tmp_path))
    with ThreadPoolExecutor(1) as pool:
        remote = pool.submit(study, scheduler=address, out=tmp_path / "study")
        try:
            wait_until(lambda: waiting_processes(tmp_path) or remote.done())
            workers[waiting_processes(tmp_path)[0]].kill()
        finally:
            (tmp_path / "open").touch()
        assert_same_trials(remote.result(180), study(workers=1))
    assert remote.result().cost.isna().sum() == 1
    assert len(scheduler.scheduler.workers) == 1

    with pytest.raises(ed.InputError, match="population"):
        run("pso", 2, scheduler=address, population=0)
    monkeypatch.setitem(versions(), "numpy", "1.0")
    with pytest.raises(ed.InputError, match=r"a worker has numpy .* this machine has 1\.0"):
        run("pso", 2, scheduler=address)


def test_a_trial_that_kills_its_workers_costs_no_other(scheduler, start_workers):
    scheduler.scheduler.allowed_failures = 0
    start_workers(3)
    frame = run({"x": readers.dies_in_trial_two}, 8, scheduler=scheduler.scheduler_address)
    assert "worker died" in frame.error[2]
    assert_same_trials(frame.drop(index=2), run({"x": readers.sample}, 8, workers=1).drop(index=2))


def test_losing_the_scheduler_fails_no_trial(scheduler, start_workers, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 5)
    start_workers(1)
    study = partial(run, [gated], 6, gate=str(tmp_path))
    with ThreadPoolExecutor(1) as pool:
        remote = pool.submit(study, scheduler=scheduler.scheduler_address, out=tmp_path / "study")
        wait_until(lambda: waiting_processes(tmp_path) or remote.done())
        scheduler.close()
        with pytest.raises(ed.InputError, match="lost the Dask scheduler"):
            remote.result(180)
    (tmp_path / "open").touch()
    assert_same_trials(study(workers=1, out=tmp_path / "study"), study(workers=1))


def test_a_scheduler_without_workers_is_not_waited_for_for_ever(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.5)
    with pytest.raises(ed.InputError, match="no workers"):
        run("pso", 2, scheduler=scheduler.scheduler_address)


def test_an_unreachable_scheduler_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(ed.InputError, match=f"cannot reach a Dask scheduler at {address}"):
            run("pso", 2, scheduler=address, out=tmp_path)
    assert not (tmp_path / "study.json").exists()


def test_a_missing_extra_says_how_to_get_it(scheduler, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "distributed", None)
        with pytest.raises(ed.InputError, match="pip install distributed"):
            run("pso", 2, scheduler=scheduler.scheduler_address)
