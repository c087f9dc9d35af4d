"""Just enough MATLAB to read a case file: statements, matrices and arithmetic. Nothing is run."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from ed_core.errors import InputError
from ed_core.formats.arithmetic import parse
from ed_core.formats.messages import quoted

_TOKENS = r"""(?P<comment>[%#][^\n]*+)
    |(?P<continuation>\.\.\.[^\n]*+\n?)
    |(?P<string>"[^"\n]*+"|(?<![\w.)\]}'])'(?:[^'\n]++|'')*+')
    |(?P<open>[(\[{])|(?P<close>[)\]}])|(?P<end>[\n;,])|(?P<quote>['"])"""
# Each skips plain text up to the next token. Inside brackets, nothing ends a statement.
_OUTSIDE, _INSIDE = (
    re.compile(rf"""(?:[^%#.'"()\[\]{{}}{ends}]++|\.(?!\.\.))*+(?:{_TOKENS})""", re.VERBOSE)
    for ends in (r"\n;,", "")
)
# Stands for a line break that "..." hides from MATLAB, so that lines can still be counted.
CONTINUED = "\v"


class Statement(NamedTuple):
    line: int
    text: str


def statements(source: str) -> Iterator[Statement]:
    """Each statement, without its comments and with its strings emptied."""
    source = _without_block_comments(source.replace(CONTINUED, " ")) + "\n"
    pieces: list[str] = []
    line, depth, position = 1, 0, 0
    while token := (_INSIDE if depth else _OUTSIDE).match(source, position):
        kind = str(token.lastgroup)
        depth += (kind == "open") - (kind == "close")
        pieces.append(source[position : token.start(kind)])
        position = token.end()
        if depth < 0:
            line += _breaks("".join(pieces))
            raise InputError(f"line {line}: '{token[kind]}' closes no bracket")
        if kind == "end":
            text = "".join(pieces)
            if text.strip():
                yield Statement(line, text.strip())
            line += _breaks(text) + (token[kind] == "\n")
            pieces.clear()
        elif kind != "comment":
            pieces.append({"string": "''", "continuation": CONTINUED}.get(kind, token[kind]))
    if depth:
        raise InputError(f"line {line}: a bracket is never closed; is the file cut short?")


def _breaks(text: str) -> int:
    return text.count("\n") + text.count(CONTINUED)


def _without_block_comments(source: str) -> str:
    if "%{" not in source and "#{" not in source:
        return source
    lines, depth = source.split("\n"), 0
    for index, line in enumerate(lines):
        depth += line.strip() in ("%{", "#{")
        if depth:
            depth -= line.strip() in ("%}", "#}")
            lines[index] = ""
    return "\n".join(lines)


def matrix_rows(
    body: str, line: int, variables: Mapping[str, float]
) -> Iterator[tuple[int, list[float]]]:
    """The line and the values of each row. An entry such as 135/sqrt(3) is NaN."""
    for match in re.finditer(r"([^;\n]*+)(;|\n|$)", body):
        entries = match[1].replace("−", "-").replace(",", " ").split()
        if entries:
            try:
                values = list(map(float, entries))
            except ValueError:
                values = [_entry(entry, line, variables) for entry in entries]
            yield line, values
        line += _breaks(match[0])


def _entry(text: str, line: int, variables: Mapping[str, float]) -> float:
    with suppress(ValueError):
        return float(text)
    value = arithmetic(text)(variables)
    # "1 - 2" is one entry, "1:3" is three and a name may be a matrix: each shifts the columns.
    if math.isnan(value) and not re.fullmatch(r"[-+]?[\d.]++[*/](sqrt\([\d.]++\)|pi)", text):
        raise InputError(
            f"line {line}: {quoted(text)} in a table is not a number, and the file is parsed, "
            "never run; write a plain number for each value or expression"
        )
    return value


def arithmetic(text: str) -> Callable[[Mapping[str, float]], float]:
    """A function of the variables for an expression of + − * / ^. Anything else gives NaN."""
    text = re.sub(r"\.(?=[*/^])", "", text.replace(CONTINUED, " "))
    try:
        formula = parse(re.sub(r"(?<=[0-9.])[dD](?=[-+]?[0-9])", "e", text) * (len(text) < 200))
    except InputError:
        return lambda _: math.nan

    def value(variables: Mapping[str, float]) -> float:
        try:
            return formula.value({name: variables.get(name, math.nan) for name in formula.names})
        except InputError:
            return math.nan

    return value
