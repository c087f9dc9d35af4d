"""A Jupyter kernel that is certain to be the running interpreter."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

KERNEL = "python3"


@contextmanager
def own_kernel() -> Iterator[None]:
    """Make the kernel named `python3` mean this interpreter, here and in child processes.

    The `python3` that Jupyter finds by itself may belong to an environment without ed_core, or
    with another version of it. JUPYTER_PATH is searched before every other place.
    """
    before = os.environ.get("JUPYTER_PATH")
    with TemporaryDirectory(prefix="ed-core-kernel-") as folder:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        # Without a history, kernels that run side by side do not contend for its database.
        # The kernel's own log, which a cell's errors never go to, calls a normal shutdown an error.
        command += ["--HistoryManager.enabled=False", "--log-level=CRITICAL"]
        spec = Path(folder, "kernels", KERNEL, "kernel.json")
        spec.parent.mkdir(parents=True)
        fields = {"argv": command, "display_name": "Python 3", "language": "python"}
        spec.write_text(json.dumps(fields), encoding="utf-8")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, before]))
        try:
            yield
        finally:
            if before is None:
                del os.environ["JUPYTER_PATH"]
            else:
                os.environ["JUPYTER_PATH"] = before
