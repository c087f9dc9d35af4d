"""The parameters of a paper's notebook, and the checks on values given for them as text."""

import ast
import json
import math
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from ed_core.errors import InputError

# Any other whole number must be at least 0. A notebook checks the finer limits as it runs.
COUNTS = ("trials", "population", "iterations")
KINDS = {
    "int": "a whole number",
    "float": "a finite number",
    "bool": "true or false",
    "str": "text",
    "None": "none",
}
WORDS: dict[str, dict[str, Any]] = {"bool": {"true": True, "false": False}, "None": {"none": None}}


class Parameter(NamedTuple):
    """A line `name = default  # comment`. Its `kinds` are its annotation's, or its default's."""

    name: str
    default: Any
    kinds: tuple[str, ...]
    comment: str

    def read(self, text: str) -> Any:
        """The value that `text` stands for, or a ValueError that says what was expected."""
        for kind in sorted(self.kinds, key=lambda kind: kind == "str"):
            try:
                value = _convert(kind, text)
            except (KeyError, ValueError):
                continue
            least = 1 if self.name in COUNTS else 0
            if kind == "int" and value < least:
                raise ValueError(f"{self.name} must be at least {least}, not {value}")
            return value
        expected = " or ".join(KINDS.get(kind, kind) for kind in self.kinds)
        raise ValueError(f"{self.name} must be {expected}, not {text!r}")


def _convert(kind: str, text: str) -> Any:
    if kind == "str":
        return text
    if kind == "int":
        return int(text)
    if kind == "float" and math.isfinite(float(text)):
        return float(text)
    return WORDS[kind][text.lower()]


def declared(notebook: Path) -> dict[str, Parameter]:
    """The parameters in the notebook's cell tagged `parameters`."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    source = "\n".join(
        "".join(cell["source"])
        for cell in cells
        if "parameters" in cell["metadata"].get("tags", ())
    )
    lines = source.encode().splitlines()  # ast counts columns in bytes
    found = {}
    for node in ast.parse(source).body:
        match node:
            case ast.Assign(targets=[ast.Name(name)], value=value):
                default = ast.literal_eval(value)
                kinds = ["None" if default is None else type(default).__name__]
            case ast.AnnAssign(target=ast.Name(name), value=ast.expr() as value):
                default = ast.literal_eval(value)
                kinds = ast.unparse(node.annotation).split(" | ")
            case _:
                continue
        rest = lines[(node.end_lineno or node.lineno) - 1][node.end_col_offset :]
        found[name] = Parameter(name, default, tuple(kinds), rest.decode().strip("# "))
    return found


def read_values(notebook: Path, pairs: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """Convert (name, text) pairs, or raise an InputError that lists the valid names."""
    known = declared(notebook)
    values: dict[str, Any] = {}
    for name, text in pairs:
        if name not in known:
            hint = "".join(f" (did you mean {n!r}?)" for n in get_close_matches(name, known, n=1))
            raise refusal(notebook, f"there is no parameter {name!r}{hint}")
        if name in values:
            raise refusal(notebook, f"{name} is given twice")
        try:
            values[name] = known[name].read(text)
        except ValueError as error:
            raise refusal(notebook, str(error)) from None
    return values


def refusal(notebook: Path, cause: str) -> InputError:
    """An error that gives the cause, then every parameter with its default and meaning."""
    known = declared(notebook).values()
    settings = [f"{parameter.name} = {parameter.default!r}" for parameter in known]
    width = max(map(len, settings), default=0)
    lines = [
        f"  {setting:{width}}   {parameter.comment}".rstrip()
        for setting, parameter in zip(settings, known, strict=True)
    ]
    return InputError("\n".join([cause, f"The parameters of {notebook.stem} are:", *lines]))
