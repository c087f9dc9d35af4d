"""The whole book, from an empty kernel cache: its time, and the peak memory of its processes."""

import os
import re
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.record import save


def resident_megabytes(build: psutil.Popen) -> float:
    """Summed over the processes, so memory that they share is counted more than once."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for process in (build, *build.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
    return total / 1e6


if __name__ == "__main__":
    with (
        TemporaryDirectory() as folder,
        Path(folder, "progress").open("w+", encoding="utf-8") as progress,
    ):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}
        started, peak = time.perf_counter(), 0.0
        command = [sys.executable, "-m", "ed_core", "book"]
        build = psutil.Popen(command, env=environment, stderr=progress)
        while build.poll() is None:
            peak = max(peak, resident_megabytes(build))
            time.sleep(0.25)
        seconds = time.perf_counter() - started
        progress.seek(0)
        log = progress.read()
    print(log)
    if build.returncode:
        sys.exit(build.returncode)

    pages = {page: int(taken) for page, taken in re.findall(r"(\S+/\S+): (\d+) s", log)}
    parts = {"the five papers": 0, "the comparison chapter": pages.pop("book/further/comparison")}
    parts["the five papers"] = sum(s for page, s in pages.items() if page.startswith("notebooks"))
    parts["the other pages"] = sum(pages.values()) - parts["the five papers"]
    tables = {
        "parts": [{"part": part, "seconds": taken} for part, taken in parts.items()],
        "whole": [{"seconds": round(seconds), "peak memory (MB)": round(peak)}],
    }
    save("build", tables, peers=["jupyter-book", "papermill"])
