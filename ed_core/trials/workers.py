"""Run trials on this machine's cores: compiled methods in threads, Python ones in processes."""

import logging
import os
import signal
import threading
import time
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any

import loky

from ed_core.errors import InputError, whole
from ed_core.trials.parcel import pack, run_packed
from ed_core.trials.plan import Entrant, Outcome, Trial

log = logging.getLogger(__name__)

# One trial has one core, so the libraries under it must not start threads of their own.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def worker_count(workers: int | None) -> int:
    """`workers`, or else every core that affinity and any container's quota leave to us."""
    return loky.cpu_count() if workers is None else whole("workers", workers)


def run_locally(
    trials: Iterable[Trial], field: list[Entrant], workers: int
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. No more than `workers` trials are under way or held."""
    in_process = {e.label for e in field if workers > 1 and _holds_gil(e) and _can_travel(e)}
    waiting = iter(trials)
    running: dict[Future[Outcome], tuple[Trial, Any, bool]] = {}
    idle: list[Any] = []

    def start(trial: Trial, again: bool = False) -> None:
        process = None
        if trial.entrant.label in in_process:
            process = idle.pop() if idle and not again else _new_process()
            future = _in_process(trial, process)
        else:
            future = Future()
            if workers == 1 and _holds_gil(trial.entrant):
                future.set_result(trial.run())
            else:
                # A kernel cannot be interrupted. As a daemon it holds up neither Ctrl-C nor exit.
                threading.Thread(target=_fulfil, args=(future, trial), daemon=True).start()
        running[future] = trial, process, again

    try:
        while True:
            for trial in islice(waiting, workers - len(running)):
                start(trial)
            if not running:
                return
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                trial, process, again = running.pop(future)
                if not isinstance(future.exception(), BrokenExecutor):
                    idle += [process] if process else []
                    yield future.result()
                    continue
                process.shutdown(kill_workers=True)
                if again:
                    yield trial.failed(f"its worker died twice: {_last_words(future.exception())}")
                else:
                    # The cause may have been outside the trial, so it gets one more chance.
                    start(trial, again=True)
    finally:
        for process in [*idle, *(process for _, process, _ in running.values() if process)]:
            process.shutdown(kill_workers=True)


def _holds_gil(entrant: Entrant) -> bool:
    return callable(entrant.method) or entrant.method == "de"


def _can_travel(entrant: Entrant) -> bool:
    try:
        pack(entrant, entrant)
    except InputError as error:
        log.warning("%s; its trials will share one core", error)
        return False
    return True


def _fulfil(future: Future[Outcome], trial: Trial) -> None:
    try:
        future.set_result(trial.run())
    except BaseException as error:
        future.set_exception(error)


def _new_process() -> Any:
    """A pool of one. A death breaks a whole pool, and this way it breaks only its own trial."""
    return loky.ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),), env=ONE_THREAD)


def _in_process(trial: Trial, process: Any) -> Future[Outcome]:
    try:
        return process.submit(run_packed, pack(trial, trial.entrant), trial.entrant.label)
    except BrokenExecutor as error:
        future: Future[Outcome] = Future()
        future.set_exception(error)
        return future


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it was killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # What a reader's function prints must not end up in a command's answer.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _last_words(error: BaseException | None) -> str:
    """The exit code, or the exception that broke the worker, out of loky's long report."""
    lines = str(error and (error.__cause__ or error)).strip('"\n ').splitlines()
    return next((line for line in lines if "exit codes" in line), lines[-1])
