"""The import paths of earlier releases, which keep working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# Old folder, then new folder, then the modules that went from one to the other.
_SAME_NAME = {
    "study": {
        "trials": "accuracy cluster identity parcel plan statistics store summary workers",
        "claims": "rounding scoreboard transcript variants verdicts",
        "plots": "charts convergence curves landscape style",
        "book": "explorer page referee side_by_side",
        "cli": "report",
    },
    "formats": {
        "formats.grids": "cells numbers text workbook",
        "formats.tables": "asides columns frame headers layout measures segments table zones",
        "formats.by_unit": "dispatch dispatch_table labels loss_file",
        "formats.scripts": "matlab matpower matpower_tables",
    },
    "book": {
        "book.building": "browser folder kernel papers parameters pdf refresh site standalone"
    },
}

# Each old module, and the modules that now hold its names.
MOVED: dict[str, tuple[str, ...]] = {
    f"{old}.{module}": (f"{new}.{module}",)
    for old, folders in _SAME_NAME.items()
    for new, modules in folders.items()
    for module in modules.split()
} | {
    "study": (),
    "study.published": ("book.published", "claims.paper"),
    "study.scoreboard_plot": ("plots.scoreboard",),
    "study.trials": ("trials.run",),
    "formats.grid": ("formats.grids.grid", "formats.grids.source"),
}


class _Forwarder:
    """Python's import system asks this for any module that it finds no file for."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package != "ed_core" or old not in MOVED:
            return None
        return ModuleSpec(name, self, origin=name, is_package=not MOVED[old])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(_homes(module.__name__)):
            names = vars(import_module(home)).items()
            vars(module).update({name: value for name, value in names if name[:2] != "__"})

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        run = f"import runpy; runpy.run_module({_homes(name)[0]!r}, run_name='__main__')"
        return compile(run, name, "exec")


def _homes(name: str) -> list[str]:
    return [f"ed_core.{home}" for home in MOVED[name.partition(".")[2]]]


def forward_old_paths() -> None:
    sys.meta_path.append(_Forwarder())
