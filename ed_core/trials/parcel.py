"""Send a trial to another process, with the reader's function in it."""

import pickle
import sys
from functools import partial
from typing import Any

import cloudpickle

from ed_core.errors import InputError
from ed_core.trials.identity import is_installed, versions
from ed_core.trials.plan import Entrant, Outcome


class WorkerError(InputError):
    """The workers cannot run the study. No trial is at fault, and none that is saved is lost."""


def pack(contents: Any, entrant: Entrant) -> bytes:
    """Pickle `contents`, with the entrant's function as it is now.

    A worker may not have the reader's file, or may find it edited since it was imported. So the
    code itself is sent, and only if it cannot be is the worker left to import it.
    """
    function = entrant.method.func if isinstance(entrant.method, partial) else entrant.method
    name = getattr(function, "__module__", None)
    registered = cloudpickle.list_registry_pickle_by_value()
    if name in sys.modules and not is_installed(name) and name not in registered:
        cloudpickle.register_pickle_by_value(sys.modules[name])
        try:
            return cloudpickle.dumps(contents)
        except Exception:
            pass
        finally:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])
    try:
        return cloudpickle.dumps(contents)
    except Exception as error:
        raise InputError(f"{entrant.label} cannot be sent to another process ({error})") from None


def run_packed(parcel: bytes, label: str, expected: dict[str, str] | None = None) -> Outcome:
    """Run a packed trial, provided that this process has the `expected` software."""
    for name, ours in (expected or {}).items():
        if (theirs := versions().get(name)) != ours:
            raise WorkerError(
                f"a worker has {name} {theirs}, but this machine has {ours}; results could "
                "differ, so install the same on both"
            )
    try:
        trial = pickle.loads(parcel)
    except Exception as error:
        raise WorkerError(
            f"a worker cannot load {label} ({type(error).__name__}: {error}); install what it "
            "imports on every worker, or run here with workers=1"
        ) from None
    return trial.run()
