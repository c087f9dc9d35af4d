"""Which unit each label of a loss matrix or a dispatch stands for."""

import re
from collections import Counter
from collections.abc import Sequence

from ed_core.errors import InputError
from ed_core.formats.grids.cells import key, unguarded
from ed_core.formats.messages import listed, quoted

_NUMBERED = re.compile(r"(?:(?:p|pg|g|u|unit|gen|generator|no)[ _#.-]{0,3})?([0-9]{1,6}):?", re.I)


def unit_order(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    """For each unit of the case, the position of its label.

    Labels are the units' names or, failing that, their numbers: 1, 2, … or P1, P2, … or G1, G2, ….
    """
    labels = [unguarded(label) for label in labels]
    for form in (str, str.casefold, _number):
        positions = {form(label): index for index, label in enumerate(labels)}
        wanted = [form(name) for name in names]
        if len(positions) == len(labels) == len(names) and set(wanted) == set(positions):
            return [positions[name] for name in wanted]

    # Counting is safe only if no label is also the name of some other unit.
    index_of = {_number(name): index for index, name in enumerate(names)}
    numbers = [_number(label) for label in labels]
    first = 0 if "0" in labels and len(names) > 1 else 1  # pandas counts from 0
    counted = [str(first + index) for index in range(len(names))]
    if sorted(numbers) == sorted(counted) and (
        (first == 0 and labels == counted and "0" not in index_of)
        or all(index_of.get(number, index) == index for index, number in enumerate(counted))
    ):
        return sorted(range(len(labels)), key=lambda index: int(numbers[index]))

    for label, count in Counter(labels).most_common(1):
        if count > 1:
            raise InputError(f"unit {quoted(label)} appears {count} times")
    if unknown := [label for label in labels if _number(label) not in index_of]:
        raise InputError(f"the case has no unit {quoted(unknown[0])}; it has {listed(names)}")
    given = set(numbers)
    missing = [name for name in names if _number(name) not in given]
    lacking = f"; nothing is given for {listed(missing)}" if missing else ""
    raise InputError(f"{len(labels)} units are named, but the case has {len(names)}{lacking}")


def unit_index(label: str, names: Sequence[str]) -> int:
    """The unit that one label stands for: by its name or, failing that, by its position."""
    numbers = [_number(name) for name in names]
    wanted = _number(label)
    if numbers.count(wanted) == 1:
        return numbers.index(wanted)
    if wanted.isdecimal() and 0 < int(wanted) <= len(names) and not any(map(str.isdigit, numbers)):
        return int(wanted) - 1
    raise InputError(f"the case has no unit {quoted(label)}; it has {listed(names)}")


def are_units(labels: Sequence[str], names: Sequence[str]) -> bool:
    try:
        return bool(unit_order(labels, names))
    except InputError:
        return False


def _number(label: str) -> str:
    """The number in a label such as "Unit 3", or else the label reduced by `key`."""
    if match := _NUMBERED.fullmatch(label):
        return str(int(match[1]))
    return label if key(label).isdigit() else key(label)  # 0.1 is not unit 1
