"""Save a benchmark's figures, with its command and hardware, for the book's performance page."""

import json
import os
import platform
import re
from collections.abc import Mapping, Sequence
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ed_core.resources import ROOT


def save(
    name: str, tables: Mapping[str, Sequence[Mapping[str, Any]]], peers: Sequence[str] = ()
) -> None:
    """Print the tables and write them to data/benchmarks/NAME.json. `peers` are package names."""
    for title, rows in tables.items():
        print(f"\n{title}\n{pd.DataFrame(rows).to_string(index=False)}")
    record = {
        "format_version": 1,
        "command": f"python -m benchmarks.{name}",
        "date": date.today().isoformat(),
        "hardware": f"{_processor()}, {os.cpu_count()} cores, {platform.system()}",
        "versions": {"Python": platform.python_version()}
        | {package: version(package) for package in ("numpy", "numba", *peers)},
        "tables": tables,
    }
    path = ROOT / "data" / "benchmarks" / f"{name}.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = cpuinfo.exists() and re.search(r"model name\s*: (.+)", cpuinfo.read_text("utf-8"))
    return found[1] if found else platform.processor() or platform.machine()
