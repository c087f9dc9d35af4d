"""The arguments that the commands share."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from ed_core.cli.terminal import say
from ed_core.resources import built_in_file

if TYPE_CHECKING:
    from ed_core.model.case import Case

Command = Callable[..., Any]


class Count(click.IntRange):
    """A whole number, which may be written as 1e4 or 2.5e3."""

    name = "integer"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        with suppress(ValueError):
            if isinstance(value, str) and "e" in value.lower() and float(value).is_integer():
                value = int(float(value))
        return super().convert(value, param, ctx)


@dataclass(frozen=True)
class CaseSource:
    """A case as the command line names it, not yet read."""

    case: str
    demand: str | None
    loss: str | None
    base_mva: float | None
    quadratic: str | None
    without: tuple[str, ...] = ()
    columns: str | None = None

    @property
    def files(self) -> list[str]:
        """The paths that may be read, which no output may replace."""
        case = str(built_in_file(self.case) or self.case)
        return [path for path in (case, self.loss, self.demand) if path]

    def read(self) -> tuple["Case", list[str]]:
        """The case and the reader's notes on it, which are also said on standard error."""
        from ed_core.formats.load import reading_of

        case, notes, summary = reading_of(
            self.case, self.demand, self.loss, self.base_mva, self.quadratic, self.columns
        )
        if self.without:
            case = case.without(*(feature.replace("-", "_") for feature in self.without))
            notes = [*notes, f"taken without {', '.join(self.without).replace('-', ' ')}"]
        lines = notes
        if summary:  # Two lines for a table: how it was read, then what was assumed or left out.
            place = summary.partition(": read as")[0] + ": "
            own = [note.removeprefix(place) for note in notes if note.startswith(place)]
            others = [note for note in notes if not note.startswith(place)]
            lines = [summary, *[place + "; ".join(own)] * bool(own), *others]
            notes = [*notes, summary]  # Last, so that the others keep their places.
        for line in lines:
            say(f"Note: {line}")
        return case, notes


def _once(_: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    """Left to itself, click would keep the last value and drop the others in silence."""
    if len(values) > 1:
        advice = "give it once"
        if option.name == "demand":
            advice += ": the sum for several areas, or a list (500,600,700) for several hours"
        raise click.UsageError(f"{option.opts[0]} is given {len(values)} times; {advice}")
    return values[0] if values else None


def case_options(command: Command) -> Command:
    """Add CASE and its options. The command gets them as one `source: CaseSource`."""

    @click.argument("case")
    @click.option(
        "--demand",
        multiple=True,
        callback=_once,
        metavar="MW|LIST|FILE",
        help="The demand: a number, or one an hour as a list (500,600,700) or a load file. "
        "It overrides the case's.",
    )
    @click.option(
        "--loss",
        multiple=True,
        callback=_once,
        metavar="FILE",
        help="Loss coefficients: the matrix B, then optionally a row B0, then B00.",
    )
    @click.option(
        "--base-mva",
        type=float,
        metavar="N",
        help="The base of a per-unit loss file, and of columns marked (p.u.).",
    )
    @click.option(
        "--quadratic",
        type=click.Choice(["a", "c"], case_sensitive=False),
        help="In a table with columns a, b and c, the one that multiplies P^2.",
    )
    @click.option(
        "--columns",
        multiple=True,
        callback=_once,
        metavar="MAP",
        help='Which column of a table is which, such as "pmax=p_nom,c1=#4+3*HeatRate,pmin=0".',
    )
    @click.option(
        "--without",
        type=click.Choice(["valve-points", "zones", "ramps", "losses"]),
        multiple=True,
        help="Leave a feature out of the case. May be repeated.",
    )
    @wraps(command)
    def with_source(*arguments: Any, **values: Any) -> Any:
        source = CaseSource(*(values.pop(name) for name in CaseSource.__dataclass_fields__))
        return command(*arguments, source=source, **values)

    return with_source


json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object instead of tables."
)
