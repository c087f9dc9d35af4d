"""Whole processes, with nothing compiled and with a full cache, beside importing pandas and numba.

A first answer from the exact solver is meant to take at most twice as long as those imports. The
last two commands show the cost of compiling. Times are medians of the clock on the wall.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.record import save

HOMEWORK = "unit,pmin,pmax,c0,c1,c2\nA,20,200,0,10,0.01\nB,20,200,0,10,0.02\n"
REPEATED = "import ed_core as ed; [ed.solve(ed.load_case('sinha40')) for _ in range(500)]"
PEER = "Python, importing pandas and numba"


def command(words: str) -> dict[str, list[str]]:
    return {f"ed-core {words}": ["-m", "ed_core", *words.split()]}


PROCESSES = {
    PEER: ["-c", "import pandas, numba"],
    **command("--help"),
    **command("solve gaing6"),
    **command("solve sinha40"),
    **command("solve units.csv --demand 150"),
    **command("audit sinha3 --power 300.27,400.00,149.73"),
    **command("solve sinha40 --method pso --seed 0"),
    "Python, solving sinha40 500 times": ["-c", REPEATED],
}


def seconds(arguments: list[str], folder: Path, cache: Path) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - started


def measure(folder: Path, rounds: int = 5) -> list[dict[str, object]]:
    """Every process takes its turn in each round, so that a busy moment weighs on all alike."""
    (folder / "units.csv").write_text(HOMEWORK, encoding="utf-8")
    for arguments in PROCESSES.values():
        seconds(arguments, folder, folder / "full")
    first, later = ({label: [] for label in PROCESSES} for _ in range(2))
    compiles = {}
    for turn in range(rounds):
        for number, (label, arguments) in enumerate(PROCESSES.items()):
            empty = folder / f"empty-{turn}-{number}"
            first[label].append(seconds(arguments, folder, empty))
            later[label].append(seconds(arguments, folder, folder / "full"))
            compiles[label] = empty.exists()
    return [
        {
            "command": label,
            "compiles": compiles[label],
            "first run (s)": statistics.median(first[label]),
            "later runs (s)": statistics.median(later[label]),
            "first run / imports": statistics.median(first[label]) / statistics.median(first[PEER]),
        }
        for label in PROCESSES
    ]


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        save("startup", {"processes": measure(Path(name))})
