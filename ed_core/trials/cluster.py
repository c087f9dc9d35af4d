"""Run trials on a Dask distributed cluster."""

import logging
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from ed_core.errors import InfeasibleError, InputError
from ed_core.trials.identity import versions
from ed_core.trials.parcel import WorkerError, pack, run_packed
from ed_core.trials.plan import Outcome, Trial

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 120.0


def run_on_cluster(
    trials: Iterable[Trial], address: str, limit: int | None = None
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come, with two trials a worker thread under way, or `limit`."""
    client = _connect(address)
    from distributed import KilledWorker

    try:
        suspects = []
        for trial, future in _finished(client, iter(trials), limit):
            if isinstance(future.exception(), KilledWorker):
                suspects.append(trial)
            else:
                yield _outcome(future)
        # Dask blames every trial that a dead worker held. Each gets a run alone to clear it.
        for trial, future in _finished(client, iter(suspects), 1):
            if isinstance(future.exception(), KilledWorker):
                yield trial.failed("its worker died every time that it ran")
            else:
                yield _outcome(future)
    except (OSError, CancelledError) as error:
        raise WorkerError(
            f"lost the Dask scheduler at {address} ({type(error).__name__}); a study with an "
            "output folder resumes when it is run again"
        ) from error
    finally:
        client.close()


def _connect(address: str) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler must be an address such as tcp://HOST:8786, not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed: pip install distributed"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkerError(
            f"cannot reach a Dask scheduler at {address} ({error}); start one with "
            "`dask scheduler`, or leave the scheduler out to run on this machine"
        ) from None


def _finished(
    client: Any, waiting: Iterator[Trial], limit: int | None
) -> Iterator[tuple[Trial, Any]]:
    """Submit trials as the cluster has room for them, and yield each with its ended future."""
    running: dict[Any, Trial] = {}
    ended: SimpleQueue[Any] = SimpleQueue()
    threads, counted, staffed = 1, -float("inf"), time.monotonic()
    while True:
        if (now := time.monotonic()) - counted > 1:
            if client.status != "running":
                raise ConnectionError(client.status)
            before, threads, counted = threads, sum(client.nthreads().values()), now
            if threads or before:
                staffed = now
            if before and not threads:
                log.warning("the Dask scheduler has no workers; waiting for one")
            if now - staffed > NO_WORKER_SECONDS:
                raise WorkerError(
                    f"the Dask scheduler has had no workers for {NO_WORKER_SECONDS:g} s; start "
                    "some with `dask worker ADDRESS`"
                )
        room = limit or max(2 * threads, 1)
        for trial in islice(waiting, max(room - len(running), 0)):
            parcel = pack(trial, trial.entrant)
            future = client.submit(run_packed, parcel, trial.entrant.label, versions(), pure=False)
            running[future] = trial
            future.add_done_callback(ended.put)
        if not running:
            return
        try:
            future = ended.get(timeout=0.2)
        except Empty:
            continue
        yield running.pop(future), future


def _outcome(future: Any) -> Outcome:
    try:
        return future.result()
    except (InputError, InfeasibleError, OSError, CancelledError):
        raise
    except Exception as error:
        # A trial records its own failure, so this one is the cluster's.
        raise WorkerError(
            f"the cluster could not run a trial ({type(error).__name__}: {error}); the scheduler "
            "and every worker need this version of ed-core"
        ) from error
