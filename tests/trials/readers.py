"""Algorithms as readers write them, well and badly, and what the tests of studies share."""

import os
import time
from pathlib import Path

import numpy as np
import pandas as pd


def sample(objective, bounds, rng):
    objective(rng.uniform(*bounds, size=(objective.remaining, len(bounds[0]))))


def trial_number(rng):
    return rng.bit_generator.seed_seq.spawn_key[0]


def raises_in_trial_two(objective, bounds, rng):
    if trial_number(rng) == 2:
        raise ZeroDivisionError("a bug of the reader's")
    sample(objective, bounds, rng)


def dies_in_trial_two(objective, bounds, rng):
    if trial_number(rng) == 2:
        os._exit(7)
    sample(objective, bounds, rng)


def gated(objective, bounds, rng, gate=""):
    """From trial 3 on, leave a file named after this process, and wait for the file `open`."""
    if trial_number(rng) >= 3 and not Path(gate, "open").exists():
        Path(gate, f"{os.getpid()}.waiting").touch()
        wait_until(Path(gate, "open").exists)
    sample(objective, bounds, rng)


def waiting_processes(gate):
    return [int(path.stem) for path in Path(gate).glob("*.waiting")]


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never came true")
        time.sleep(0.02)


def assert_same_trials(first, second):
    columns = ["method", "trial", "cost", "evaluations", "error"]
    pd.testing.assert_frame_equal(
        first[columns].reset_index(drop=True),
        second[columns].reset_index(drop=True),
        check_exact=True,
    )


def cost_frame(**costs):
    rows = [(method, k, cost) for method in costs for k, cost in enumerate(costs[method])]
    return pd.DataFrame(rows, columns=["method", "trial", "cost"]).astype({"cost": np.float64})
