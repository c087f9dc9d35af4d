"""The columns of a unit table: which holds which field, and in what unit of measure."""

import re
from typing import NamedTuple

from ed_core.errors import InputError
from ed_core.formats.messages import at, listed, quoted
from ed_core.formats.tables.headers import FIELDS, Header, meant_by, parse_header
from ed_core.formats.tables.measures import depends_on_power, parse_measure, scale_of, usual_measure

COSTS = ("c0", "c1", "c2")
TEXT_FIELDS = ("name", "fuel", "status")
_LETTERS = [("a", "b", "c"), ("alpha", "beta", "gamma")]
# Columns that would change the answer, so that leaving them out with a note is not enough.
_REFUSED = {
    r"c3|a3|cubic": "costs are c0 + c1·P + c2·P², numbered from 0 and with no cubic term",
    r"di?": "it may be a cubic term or the ripple's amplitude; name the ripple's columns e and f",
    r"fuel(cost|price)": "if the coefficients are heat rates, multiply them by it; then remove it",
    r"qty|quantity|count|copies|(number|num|no|n)(of)?(units|generators|machines)": (
        "give each unit a row and a name of its own; then remove it"
    ),
    r"bii|loss(coeff(icient)?|factor)s?|penaltyfactors?": (
        "losses go in a loss file, given with --loss (in Python, loss=); then remove it"
    ),
    r".*(zones?|poz)\d*(min|max|lo|hi|low|high|lower|upper|from|to|start|end)(limit|bound)?\d*": (
        "write both edges of a zone in one cell, as 210-240, in a column named zones"
    ),
}
_TOPICS = {"ramp": "ramp_up or ramp_down", "valve": "e or f"}


class Column(NamedTuple):
    position: int
    title: str
    field: str
    measure: str = ""
    scale: float = 1.0


def read_columns(
    titles: list[str], quadratic: str | None, base_mva: float | None, notes: list[str]
) -> list[Column]:
    """The columns that are used. The others are named in `notes`, or refused."""
    headers = [parse_header(title) for title in titles]
    columns = [
        Column(index, title, header.field, header.measure)
        for index, (title, header) in enumerate(zip(titles, headers, strict=True))
        if header.field
    ]
    columns = _one_name(_without_letters(columns, quadratic), headers)
    for column in [column for column in columns if column.field == "ramp"]:
        columns.remove(column)
        columns += [column._replace(field="ramp_up"), column._replace(field="ramp_down")]
    _refuse_repeats(columns)

    used, present = {c.position for c in columns}, {c.field for c in columns}
    unused = [title for index, title in enumerate(titles) if title and index not in used]
    for title in dict.fromkeys(unused):
        _refuse_if_meant(title, present)
    _require(present, unused, notes)
    if unused:
        notes.append(f"columns not used: {listed(unused, most=50)}")
    return _with_scales(columns, base_mva, notes)


def _without_letters(columns: list[Column], quadratic: str | None) -> list[Column]:
    """Turn a, b, c or alpha, beta, gamma into c0, c1, c2. A second set is left unused."""
    present = {column.field for column in columns}
    letters = next((trio for trio in _LETTERS if present & set(trio)), None)
    names = {}
    if letters and not present >= set(COSTS):
        first, middle, last = letters
        order = _stated_order(columns, first, last)
        if order and quadratic and order != quadratic:
            raise InputError(f"--quadratic {quadratic} contradicts the headers; leave it out")
        if not order and not quadratic and present & {first, last}:
            raise InputError(
                f"the columns {first}, {middle}, {last} do not say which multiplies P², and books "
                f"differ; give --quadratic a for {first}·P² + {middle}·P + {last}, or --quadratic "
                f"c for {first} + {middle}·P + {last}·P² (in Python, quadratic='a' or 'c'), or "
                "name the columns c0, c1, c2"
            )
        names = dict(zip(letters, COSTS[:: -1 if (order or quadratic) == "a" else 1], strict=True))
    elif quadratic:
        raise InputError(
            "--quadratic (quadratic=) is for columns named a, b, c, and this table's costs are "
            "not; leave it out"
        )
    columns = [column._replace(field=names.get(column.field, column.field)) for column in columns]
    return [column for column in columns if not any(column.field in trio for trio in _LETTERS)]


def _stated_order(columns: list[Column], first: str, last: str) -> str:
    """ "a" or "c" if the headers themselves say which is quadratic, as "a ($/MW²h)" does."""
    for column in columns:
        measure = parse_measure(column.measure)
        if column.field in (first, last) and measure and measure.exponent == -2:
            return "a" if column.field == first else "c"
    present = {column.field for column in columns}
    if "c2" in present and len(present & {first, last}) == 1:
        return "c" if first in present else "a"
    return ""


def _one_name(columns: list[Column], headers: list[Header]) -> list[Column]:
    names = [column for column in columns if column.field == "name"]
    if not names:
        return columns
    word = min((headers[column.position].word for column in names), key=list(FIELDS).index)
    return [c for c in columns if c.field != "name" or headers[c.position].word == word]


def _refuse_repeats(columns: list[Column]) -> None:
    seen: dict[str, Column] = {}
    for column in columns:
        first = seen.setdefault(column.field, column)
        if first is not column and column.field != "zones":
            raise InputError(
                f"the columns {quoted(first.title)} and {quoted(column.title)} both give "
                f"{column.field}; keep one"
            )


def _refuse_if_meant(title: str, present: set[str]) -> None:
    header = parse_header(title)
    if header.field:
        return
    absent = set(FIELDS.values()) - present - {"ramp", "status", "demand"}
    if present >= set(COSTS):
        absent -= {letter for trio in _LETTERS for letter in trio}
    for pattern, advice in _REFUSED.items():
        if re.fullmatch(pattern, header.word):
            raise InputError(f"column {quoted(title)} cannot be used: {advice}")
    topic = re.search("ramp|zone|prohib|poz|valve", header.word)
    if field := meant_by(header.word, absent) or (topic and _TOPICS.get(topic[0], "zones")):
        raise InputError(
            f"column {quoted(title)} looks like a misspelling of {field}; correct it or, if it "
            "is something else, remove it"
        )


def _require(present: set[str], unused: list[str], notes: list[str]) -> None:
    # A column that was not understood may be the very coefficient that is missing.
    needed = ["pmin", "pmax", *(COSTS if unused or not present & {"c1", "c2"} else [])]
    if present & {"e", "f"}:
        needed += ["e", "f"]
    if missing := [field for field in needed if field not in present]:
        others = f" (not understood: {listed(unused)})" if unused else ""
        raise InputError(
            f"no column for {listed(missing)}{others}; a unit table has pmin, pmax, c0, c1 and c2 "
            "for the cost c0 + c1·P + c2·P², and both e and f for valve points"
        )
    if absent := [field for field in COSTS if field not in present]:
        notes.append(f"no column for {listed(absent)}, so taken as 0")


def _with_scales(columns: list[Column], base_mva: float | None, notes: list[str]) -> list[Column]:
    result = []
    for column in columns:
        if column.measure and column.field not in TEXT_FIELDS:
            with at(f"column {quoted(column.title)}"):
                column = column._replace(scale=scale_of(column.field, column.measure, base_mva))
        result.append(column)
    measures = {c: parse_measure(c.measure) for c in result if c.field not in TEXT_FIELDS}
    if len(monies := {m.money for m in measures.values() if m and m.money}) > 1:
        raise InputError(f"the costs are in several currencies ({listed(sorted(monies))}); use one")
    if monies - {"$"}:
        notes.append(f"costs stay in the table's currency ({monies.pop()}), though shown as $")
    if converted := [column.title for column in result if column.scale != 1]:
        for column, measure in measures.items():
            if depends_on_power(column.field) and not (measure and measure.power):
                raise InputError(
                    f"column {quoted(converted[0])} is not in MW, so column {quoted(column.title)} "
                    f"must give its unit too, such as ({usual_measure(column.field)})"
                )
        notes.append(f"converted to MW: {listed(converted)}")
    return result
