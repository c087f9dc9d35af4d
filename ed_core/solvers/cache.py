"""Compiled kernels on disk, each in a file that is named after all that went into it.

numba's own cache notices a change only in a kernel's own file, repeats the installation's path
in its own, and keeps an index that two processes can write at once. Here a name can only ever
mean one thing, so nothing goes stale, and every installation can share one folder.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path


def folder() -> Path:
    """The user's cache folder, unless NUMBA_CACHE_DIR names another."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen, "ed-core") if chosen else user_cache_path("ed-core", appauthor=False)


def digest(*parts: Any) -> str:
    """A short name for the parts, under this Python and this compiler."""
    return hashlib.sha256(repr((parts, _toolchain())).encode()).hexdigest()[:16]


@cache
def _toolchain() -> list[str]:
    return [sys.implementation.cache_tag, *map(version, ("numba", "llvmlite", "numpy"))]


class KernelCache:
    """Stands in for a numba dispatcher's cache. A fault here costs a compilation, and no more."""

    def __init__(self, key: str, on_miss: Callable[[], None]) -> None:
        self.key, self.on_miss, self.cache_path = key, on_miss, folder()

    def holds_any(self) -> bool:
        with suppress(OSError):
            return any(self.cache_path.glob(f"{self.key}-*.nbc"))
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        with suppress(Exception):
            stored = self._path(signature, context.codegen()).read_bytes()
            if stored[:32] == hashlib.sha256(stored[32:]).digest():  # damaged code would crash
                return CompileResult._rebuild(context, *pickle.loads(stored[32:]))
        self.on_miss()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        if result.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        path = self._path(signature, result.codegen)
        draft = path.with_suffix(f".{os.urandom(4).hex()}")
        with suppress(Exception):
            code = dumps(result._reduce())
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(path)  # at once, so that another process sees all of it or none
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        variant = digest([_layout(argument) for argument in signature], codegen.magic_tuple())
        return self.cache_path / f"{self.key}-{variant}.nbc"


def _layout(kind: Any) -> Any:
    """A numba type in full. Its name leaves out the names of a named tuple's fields."""
    members = [_layout(member) for member in getattr(kind, "types", ())]
    return str(kind), list(getattr(kind, "fields", ())), members
