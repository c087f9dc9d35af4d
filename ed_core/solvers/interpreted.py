"""Run kernels as plain Python, until the work proves large enough to be worth compiling.

Compiling the exact solver takes seconds, and Python proves a small case in milliseconds. Both
carry out the same operations on the same 64-bit numbers, so they give the same digits.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import make_dataclass
from functools import cache, wraps
from operator import attrgetter
from types import FunctionType
from typing import Any, Literal, cast

import numpy as np

from ed_core.solvers.compiled import INTERPRETER, Function, Kernel

PATIENCE = 2.0  # the seconds that a process interprets a function for, over all its calls
LOADING = 0.3  # about the seconds that it takes to import numba and read the cache
SLOWDOWN = 100  # Python takes about this many times as long as compiled code

Way = Literal["compiled", "interpreted"]

_forced: ContextVar[Way | None] = ContextVar("forced", default=None)
_loading: ContextVar[float] = ContextVar("loading", default=0.0)
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class _NeedsCompiling(Exception):
    """Ends an interpreted attempt, from however deep in the kernels."""


def interpreted_first(*kernels: Callable[..., Any]) -> Callable[[Function], Function]:
    """Interpret the kernels that a function calls, unless those named are in the cache already.

    When patience runs out, the call starts again with compiled kernels, as does every later one.
    So the function must change nothing but what it makes itself.
    """

    def decorate(function: Function) -> Function:
        spent = 0.0

        @wraps(function)
        def run(*arguments: Any, **keywords: Any) -> Any:
            nonlocal spent
            way = _forced.get()
            if way is None and spent < PATIENCE:
                cached = all(cast(Kernel, kernel).cache().holds_any() for kernel in kernels)
                patience = _loading.get() if cached else PATIENCE
                if spent < patience:
                    started = time.perf_counter()
                    try:
                        with suppress(_NeedsCompiling), _interpreting(started + patience - spent):
                            return function(*arguments, **keywords)
                    finally:
                        spent += time.perf_counter() - started
                spent = math.inf
            if way == "interpreted" and not INTERPRETER.get():
                with _interpreting(math.inf):
                    return function(*arguments, **keywords)
            return function(*arguments, **keywords)

        return cast(Function, run)

    return decorate


def force(way: Way) -> AbstractContextManager[None]:
    """Within this ``with`` block, the exact solver runs in the one way, whatever the work."""
    return _setting(_forced, way)


def single_answer() -> AbstractContextManager[None]:
    """For a process that solves once and ends: a small case is not worth loading numba for."""
    return _setting(_loading, LOADING)


def clock() -> float:
    """Seconds of compiled work, so that a time limit allows the same search in either way."""
    return time.perf_counter() / (SLOWDOWN if INTERPRETER.get() else 1)


@contextmanager
def _setting(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def _interpreting(deadline: float) -> Iterator[None]:
    with force("interpreted"), _setting(INTERPRETER, _interpret), _setting(_deadline, deadline):
        yield


def _interpret(kernel: Kernel, *arguments: Any) -> Any:
    """Call the plain function. Arrays of records go as lists of objects, which are far quicker."""
    tables = {k: a for k, a in enumerate(arguments) if isinstance(a, np.ndarray) and a.dtype.names}
    objects = {k: _as_objects(table) for k, table in tables.items()}
    try:
        with np.errstate(all="ignore"):
            answer = _plain(kernel)(*(objects.get(k, a) for k, a in enumerate(arguments)))
    except (ArithmeticError, ValueError) as error:  # where compiled code gives infinity or NaN
        raise _NeedsCompiling from error
    for k, table in tables.items():
        table[:] = list(map(attrgetter(*table.dtype.names), objects[k]))
    return answer


def _as_objects(table: Any) -> list[Any]:
    """The fields stay NumPy's numbers, since those divide by zero as compiled code does."""
    fields = table.dtype.names
    return list(map(_record_class(fields), *(table[field] for field in fields)))


@cache
def _record_class(fields: tuple[str, ...]) -> type:
    return make_dataclass("Record", fields, slots=True, eq=False, repr=False)


@cache
def _plain(kernel: Kernel) -> FunctionType:
    """The kernel's function, calling the plain functions of other kernels directly."""
    scope = {
        name: _plain(value) if isinstance(value, Kernel) else value
        for name, value in kernel.uses.items()
    }
    return kernel.with_globals(scope | {"range": _range})


def _range(*limits: int) -> range:
    """Every long calculation starts loops, so this is the place to look at the time."""
    if time.perf_counter() > _deadline.get():
        raise _NeedsCompiling
    return range(*limits)
