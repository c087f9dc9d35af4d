"""Arithmetic typed by a user, in a column map, a cell, a loss formula or a script. Never run."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ed_core.errors import InputError
from ed_core.formats.messages import quoted

MAX_NESTING = 20
NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
WORD = r"[^\W\d][\w.]*+"
_SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

Evaluate = Callable[[Mapping[str, Any]], Any]


class Formula(NamedTuple):
    """The `names` in an expression, and its `value` as a function of theirs."""

    names: tuple[str, ...]
    value: Evaluate


def parse(text: str, name: str = WORD, number: Callable[[float], Any] | None = None) -> Formula:
    """Read + - * / ^ and brackets, on numbers and on names that match the pattern `name`.

    With `number`, which makes each number into something else, 2P means 2*P as it does in algebra.
    """
    tokens = re.findall(rf"({NUMBER})|({name})|(\S)", text.replace("**", "^"))
    parser = _Parser([("", "", ""), *reversed(tokens)], number)
    value = parser.sum(0)
    parser.expect("")
    return Formula(tuple(dict.fromkeys(word for _, word, _ in tokens if word)), value)


class _Parser:
    """Each method reads one level of precedence from the end of `tokens`."""

    def __init__(self, tokens: list[tuple[str, str, str]], number: Any) -> None:
        self.tokens, self.number = tokens, number

    def take(self, *signs: str) -> str:
        return self.tokens.pop()[2] if self.tokens[-1][2] in signs else ""

    def expect(self, sign: str) -> None:
        if (found := "".join(self.tokens[-1])) != sign:
            raise InputError(f"{quoted(found)} is out of place" if found else "it ends too soon")
        self.tokens.pop()

    def sum(self, depth: int) -> Evaluate:
        if depth > MAX_NESTING:
            raise InputError(f"the brackets are nested too deeply; the limit is {MAX_NESTING}")
        first, rest = self.product(depth), []
        while sign := self.take("+", "-"):
            rest.append((_SIGNS[sign], self.product(depth)))
        return _chain(first, rest)

    def product(self, depth: int) -> Evaluate:
        first, rest = self.signed(self.power, depth), list[tuple[Any, Evaluate]]()
        while True:
            is_implied = self.number and (self.tokens[-1][1] or self.tokens[-1][2] == "(")
            if not (sign := "*" if is_implied else self.take("*", "/")):
                return _chain(first, rest)
            rest.append((_SIGNS[sign], self.signed(self.power, depth)))

    def signed(self, read: Callable[[int], Evaluate], depth: int) -> Evaluate:
        is_negative = False
        while sign := self.take("+", "-"):
            is_negative ^= sign == "-"
        value = read(depth)
        return (lambda names: -value(names)) if is_negative else value

    def power(self, depth: int) -> Evaluate:
        # Only one, because programs disagree on what a^b^c means.
        base = self.atom(depth)
        return _chain(base, [(_power, self.signed(self.atom, depth))] if self.take("^") else [])

    def atom(self, depth: int) -> Evaluate:
        digits, name, _ = self.tokens[-1]
        if not digits and not name:
            self.expect("(")
            inside = self.sum(depth + 1)
            self.expect(")")
            return inside
        self.tokens.pop()
        if name:
            return lambda names: names[name]
        constant = (self.number or float)(float(digits))
        return lambda _: constant


def _chain(first: Evaluate, rest: list[tuple[Any, Evaluate]]) -> Evaluate:
    def value(names: Mapping[str, Any]) -> Any:
        result = first(names)
        try:
            for apply, operand in rest:
                result = apply(result, operand(names))
        except ArithmeticError:
            raise InputError("it divides by zero, or gives too large a number") from None
        return result

    return value if rest else first


def _power(base: Any, exponent: Any) -> Any:
    result = base**exponent
    return math.nan if isinstance(result, complex) else result


class Quadratic(dict[tuple[str, ...], float]):
    """A polynomial of degree 2 at most: the coefficient of (), of (x,) and of (x, y)."""

    def __add__(self, other: "Quadratic") -> "Quadratic":
        return Quadratic(self | {term: self.get(term, 0.0) + c for term, c in other.items()})

    def __neg__(self) -> "Quadratic":
        return Quadratic({term: -c for term, c in self.items()})

    def __sub__(self, other: "Quadratic") -> "Quadratic":
        return self + -other

    def __mul__(self, other: "Quadratic") -> "Quadratic":
        product = Quadratic()
        for left, a in self.items():
            for right, b in other.items():
                if len(term := tuple(sorted(left + right))) > 2:
                    raise InputError("it is cubic or higher, and the model is quadratic")
                product[term] = product.get(term, 0.0) + a * b
        return product

    def __truediv__(self, other: "Quadratic") -> "Quadratic":
        return Quadratic({term: c / other.constant() for term, c in self.items()})

    def __pow__(self, other: "Quadratic") -> "Quadratic":
        if other.constant() == 3 and set(self) != {()}:
            return self * self * self
        if other.constant() in (1, 2):
            return self if other.constant() == 1 else self * self
        return Quadratic({(): _power(self.constant(), other.constant())})

    def constant(self) -> float:
        if set(self) != {()}:
            raise InputError("it is not a quadratic in the outputs")
        return self[()]


def quadratic(text: str, variable: str) -> Quadratic:
    """The polynomial that `text` spells, in variables that match the pattern."""
    formula = parse(text, variable, lambda number: Quadratic({(): number}))
    return formula.value({name: Quadratic({(name,): 1.0}) for name in formula.names})
