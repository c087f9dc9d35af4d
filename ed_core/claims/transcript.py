"""Read a paper's folder in data/published/: its tables as printed, and the claims in them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pandas as pd

from ed_core.claims.rounding import decimals
from ed_core.claims.variants import DOUBTS, Doubt
from ed_core.errors import InputError
from ed_core.formats import load_case
from ed_core.model.case import Case

FORMAT_VERSION = "1"
KINDS = ("inputs", "dispatch", "costs", "other")

NUMBER = re.compile(r"-?\d+(\.\d+)?")
OUTPUT_ROW = re.compile(r"P\d+")
COST_ROW = re.compile(r"cost(?: without (valve points|zones|ramps|losses))?")
OTHER_ROW = re.compile(r"total|loss|demand|seconds|fuel \d+")
COST_COLUMN = re.compile(r"(minimum|mean|maximum)(?: at (\d+(?:\.\d+)?) MW)?")
REFERENCE = re.compile(r" \[\d+\]$")


@dataclass(frozen=True, eq=False)
class Claim:
    """A printed cost, a printed dispatch, or both. Figures are text, with the digits printed.

    Attributes:
        case: The system at the claim's demand, less the feature named in `without`.
        cost: The cost in $/h, or "" for a dispatch that has none.
        outputs: The dispatch in MW in the case's unit order, or () for a cost that has none.
        total: The printed sum of the outputs, or "".
        loss: The printed loss, or "".
        statistic: "minimum", "mean" or "maximum"; or "dispatch" for the cost of a dispatch.
        quoted: Whether the paper took the figure from another publication.
        remark: What a reader should know of this column or row.
        rests_on: What a verdict depends on, besides the paper's own figures.
        inputs_printed: Whether the paper prints the data of the system.
        doubt: What may be wrong in our copy of the system, if the claim is judged on that.
    """

    case: Case
    cost: str = ""
    outputs: tuple[str, ...] = ()
    total: str = ""
    loss: str = ""
    paper: str = ""
    table: str = ""
    method: str = ""
    statistic: str = "dispatch"
    without: str = ""
    quoted: bool = False
    remark: str = ""
    rests_on: str = ""
    inputs_printed: bool = False
    doubt: Doubt | None = None

    @property
    def place(self) -> str:
        """Where in the papers this is printed. No two rows have the same place."""
        figure = f"{self.statistic} without {self.without}" if self.without else self.statistic
        return (
            f"{self.paper}, Table {self.table}, {self.method}, {figure}, {self.case.demand:.12g} MW"
        )

    @property
    def firm_case(self) -> Case:
        """The case with its doubted figures set aside."""
        return self.doubt.set_aside(self.case) if self.doubt else self.case

    @property
    def power(self) -> list[float]:
        """The outputs as numbers."""
        return [float(output) for output in self.outputs]

    @property
    def uses_printed_loss(self) -> bool:
        """Whether the paper prints a loss that the case has no coefficients to recompute."""
        return bool(self.loss) and self.case.loss is None

    @property
    def assumed_loss(self) -> float:
        """The printed loss in MW if it has to be taken on trust, or else 0."""
        return float(self.loss) if self.uses_printed_loss else 0.0

    def with_printed_loss(self, case: Case) -> Case:
        """A version of the case, with the `assumed_loss` added to its demand."""
        return case.replace(demand=case.demand + self.assumed_loss)

    def same_as(self, other: "Claim") -> bool:
        """Whether two rows have one paper, case, demand, method, statistic and cost.

        The cost may be printed to other digits, and the method with another reference number.
        Two different dispatches are never one claim, because each needs its own check.
        """
        if not (self.cost and other.cost) or self._subject != other._subject:
            return False
        both = self.outputs and other.outputs
        if both and (self.power, self.assumed_loss) != (other.power, other.assumed_loss):
            return False
        last_digit = Decimal(10) ** -min(decimals(self.cost), decimals(other.cost))
        return abs(Decimal(self.cost) - Decimal(other.cost)) < last_digit

    @property
    def _subject(self) -> tuple[str, str, str, Case]:
        # A paper prints the dispatch of its best run.
        statistic = "minimum" if self.statistic == "dispatch" else self.statistic
        return self.paper, REFERENCE.sub("", self.method), statistic, self.case


@dataclass(frozen=True, eq=False)
class Transcript:
    """One table: its line of the index, and its `cells` as text."""

    path: Path
    number: str
    kind: str
    title: str
    notes: str
    case: Case
    units: str
    cells: pd.DataFrame
    built_in: bool = True  # false if the case is a file in the paper's folder

    @property
    def output_rows(self) -> list[str]:
        """The labels P1, P2, … of a dispatch table."""
        return [row for row in self.cells.index if OUTPUT_ROW.fullmatch(row)]

    @property
    def unit_order(self) -> list[int]:
        """For each of the `output_rows`, its unit's position in the case."""
        names = [unit.name for unit in self.case.units]
        order = self.units.split() or names
        if self.output_rows != [f"P{k + 1}" for k in range(len(names))]:
            raise InputError(f"{_name(self.path)}: {self.case.name} needs rows P1 to P{len(names)}")
        if sorted(order) != sorted(names):
            raise InputError(f"{_name(self.path)}: `units` in the index must name each unit once")
        return [names.index(name) for name in order]

    @property
    def methods(self) -> dict[str, str]:
        """Each printed heading's method: without its reference number, unless two need theirs."""
        headings = list(self.cells.columns if self.kind == "dispatch" else self.cells.index)
        bare = [REFERENCE.sub("", heading) for heading in headings]
        return {h: b if bare.count(b) == 1 else h for h, b in zip(headings, bare, strict=True)}


def read_about(folder: Path) -> dict[str, str]:
    """The fields of paper.csv."""
    about = {row["field"]: row["value"] for row in read_rows(folder / "paper.csv", "field,value")}
    version = about.get("format_version")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{folder.name}/paper.csv: format_version must be {FORMAT_VERSION}, not {version}"
        )
    return about


def read_transcripts(folder: Path) -> dict[str, Transcript]:
    """Every table that the index lists, by number."""
    transcripts = {}
    for row in read_rows(folder / "index.csv", "table,kind,title,case,demand,units,notes"):
        number, kind, where = row["table"], row["kind"], f"{folder.name}/index.csv"
        if kind not in KINDS:
            raise InputError(f"{where}: {kind!r} is not a kind; choose from {', '.join(KINDS)}")
        if number in transcripts:
            raise InputError(f"{where}: table {number} is listed twice")
        if row["demand"] and not NUMBER.fullmatch(row["demand"]):
            raise InputError(f"{where}: the demand of table {number} is not a number")
        built_in = not (folder / row["case"]).is_file()
        source = row["case"] if built_in else folder / row["case"]
        case = load_case(source, demand=float(row["demand"]) if row["demand"] else None)
        if case.periods > 1:
            raise InputError(f"{where}: table {number} has several periods; only one can be judged")
        path = folder / f"table_{number}.csv"
        cells = _cells(path, kind)
        transcripts[number] = Transcript(
            path, number, kind, row["title"], row["notes"], case, row["units"], cells, built_in
        )
    return transcripts


def read_claims(table: Transcript, inputs_printed: bool) -> list[Claim]:
    """The claims of a table, in the order printed."""
    folder = table.path.parent
    remarks = read_rows(folder / "remarks.csv", "table,method,remark", optional=True)
    doubts = read_rows(folder.parent / "doubts.csv", "case,doubt", optional=True)
    read = {"dispatch": _dispatch_fields, "costs": _cost_fields}.get(table.kind)
    doubt = DOUBTS.get(table.case.name) if table.built_in and not inputs_printed else None
    claims = []
    for heading, fields in read(table) if read else ():
        method = table.methods[heading]
        basis = []
        if not inputs_printed:
            basis.append(
                f"The paper prints no input data, so we use our copy of {table.case.name}."
            )
        if fields.get("loss") and table.case.loss is None:
            basis.append(
                "The paper prints no loss coefficients, so the balance rests on its printed loss, "
                "and the optimum is that without losses."
            )
        basis += [row["doubt"] for row in doubts if row["case"] == table.case.name]
        own = [r["remark"] for r in remarks if (r["table"], r["method"]) == (table.number, method)]
        claims.append(
            Claim(
                paper=folder.name,
                table=table.number,
                method=method,
                quoted=bool(REFERENCE.search(heading)),
                remark=" ".join(own),
                rests_on=" ".join(basis),
                inputs_printed=inputs_printed,
                doubt=doubt,
                **fields,
            )
        )
    return claims


def _dispatch_fields(table: Transcript) -> Iterator[tuple[str, dict]]:
    rows = [row for _, row in sorted(zip(table.unit_order, table.output_rows, strict=True))]
    for heading, column in table.cells.items():
        if not all(column[rows]):
            raise InputError(f"{_name(table.path)}: {heading} lacks an output")
        dispatch = {key: column.get(key, "") for key in ("total", "loss")}
        dispatch["outputs"] = tuple(column[rows])
        costs = [
            (m[1], text) for r, text in column.items() if text and (m := COST_ROW.fullmatch(r))
        ]
        for without, cost in costs or [(None, "")]:
            case = table.case.without(without.replace(" ", "_")) if without else table.case
            yield heading, dispatch | {"case": case, "cost": cost, "without": without or ""}


def _cost_fields(table: Transcript) -> Iterator[tuple[str, dict]]:
    for heading, row in table.cells.iterrows():
        for column, cost in row[row != ""].items():
            statistic, case = cost_column(table, column)
            yield heading, {"case": case, "cost": cost, "statistic": statistic}


def cost_column(table: Transcript, column: str) -> tuple[str, Case]:
    """The statistic and the case that a column of a table of costs stands for."""
    match = COST_COLUMN.fullmatch(column)
    if not match:
        raise InputError(
            f"{_name(table.path)}: the column {column!r} must be minimum, mean or maximum, "
            "perhaps followed by a demand, as in 'minimum at 2400 MW'"
        )
    return match[1], table.case.replace(demand=float(match[2])) if match[2] else table.case


def _cells(path: Path, kind: str) -> pd.DataFrame:
    header, *rows = _lines(path)
    cells = pd.DataFrame(rows, columns=header, dtype=object).set_index(header[0])
    if cells.index.has_duplicates:
        raise InputError(f"{_name(path)}: two rows have the same label")
    for label, row in cells.iterrows():
        known = any(pattern.fullmatch(label) for pattern in (OUTPUT_ROW, COST_ROW, OTHER_ROW))
        if kind == "dispatch" and not known:
            raise InputError(
                f"{_name(path)}: the row {label!r} must be an output such as P1, or total, loss, "
                "cost, cost without valve points, demand, seconds or a fuel such as 'fuel 1'"
            )
        for column, text in row.items():
            if kind in ("dispatch", "costs") and text and not NUMBER.fullmatch(text):
                raise InputError(f"{_name(path)}: {text!r} ({label}, {column}) is not a number")
    return cells


def read_rows(path: Path, columns: str, optional: bool = False) -> list[dict[str, str]]:
    """The rows of a CSV file that must have these comma-separated columns."""
    if optional and not path.exists():
        return []
    header, *rows = _lines(path)
    if missing := [column for column in columns.split(",") if column not in header]:
        raise InputError(f"{_name(path)} lacks the column {missing[0]!r}")
    return [dict(zip(header, row, strict=True)) for row in rows]


def _lines(path: Path) -> list[list[str]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            lines = [[cell.strip() for cell in line] for line in csv.reader(file)]
    except FileNotFoundError:
        raise InputError(f"{_name(path)} is missing") from None
    except UnicodeDecodeError:
        raise InputError(f"{_name(path)} must be saved as UTF-8") from None
    lines = [line for line in lines if any(line)]
    while lines and not any(line[-1] for line in lines):  # as a spreadsheet may leave
        lines = [line[:-1] for line in lines]
    if lines and len(lines[0]) == 1 and re.search("[;\t]", lines[0][0]):
        raise InputError(f"{_name(path)} must have commas between its cells")
    if not lines or len(set(lines[0])) < len(lines[0]):
        raise InputError(f"{_name(path)} must start with a row of distinct headings")
    for line in lines:
        if len(line) != len(lines[0]):
            raise InputError(
                f"{_name(path)}: the row {line[0]!r} has {len(line)} cells, not {len(lines[0])}"
            )
    return lines


def _name(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"
