"""Lay a printed table beside its recomputation, our runs and the optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from statistics import fmean

import pandas as pd

from ed_core.book.page import Table
from ed_core.claims.transcript import Transcript, cost_column
from ed_core.claims.verdicts import Finding, proven_optimum
from ed_core.errors import InputError
from ed_core.model.case import Case
from ed_core.solvers.result import Result

Runs = Mapping[str, Result | Sequence[Result]]

MAX_COLUMNS = 6  # with the labels, about 750 px
STATISTICS = {"minimum": min, "mean": fmean, "maximum": max}


@dataclass(frozen=True, eq=False, repr=False)
class FoldedTable(Table):
    """A table too wide for the page, shown as `blocks` of its columns, one under another."""

    blocks: Sequence[Sequence[str]] = ()

    def _parts(self) -> list[pd.DataFrame]:
        frames = [self.frame[list(columns)] for columns in self.blocks]
        return [frame[(frame != "").any(axis=1)] for frame in frames]


def dispatch_table(
    table: Transcript,
    findings: Sequence[Finding],
    runs: Runs,
    optimum: bool,
    anchor: str,
    caption: str,
) -> FoldedTable:
    """A column for each printed method, with our run of the same name next to it."""
    withouts = sorted({finding.claim.without for finding in findings})
    groups: dict[str, dict[str, dict[str, str]]] = {}
    for printed, method in table.methods.items():
        if own := [finding for finding in findings if finding.claim.method == method]:
            groups[method.lower()] = {method: _printed_column(table, printed, own)}
    for label, results in runs.items():
        best = min(_results(table, label, results), key=lambda result: result.cost)
        groups.setdefault(label.lower(), {})[f"{label}, ours"] = _our_column(table, best, withouts)
    if optimum:
        column = _our_column(table, proven_optimum(table.case), withouts)
        groups[""] = {"Optimum": column | {"Verdict": "optimal"}}

    rows = [f"{row} (MW)" for row in table.output_rows]
    rows += ["Total, printed", "Total, recomputed", "Loss, printed", "Loss, recomputed"]
    rows += ["Imbalance", *(row for without in withouts for row in _cost_rows(without))]
    rows.append("Time, printed (s)")
    columns = {name: cells for group in groups.values() for name, cells in group.items()}
    frame = pd.DataFrame(columns, index=rows, dtype=object).fillna("")
    frame = frame[(frame != "").any(axis=1)]
    widest = MAX_COLUMNS - ("fuels" in table.case.features)
    blocks = _blocks([list(group) for group in groups.values()], widest)
    return FoldedTable(frame, anchor, caption, blocks=blocks)


def _cost_rows(without: str) -> list[str]:
    if without:
        return [f"Without {without}: printed", "… recomputed", "… above its optimum", "… verdict"]
    return ["Cost, printed ($/h)", "Cost, recomputed", "Above the optimum", "Verdict"]


def _printed_column(table: Transcript, heading: str, findings: list[Finding]) -> dict[str, str]:
    printed, cells = table.cells[heading], {}
    for row in table.output_rows:
        fuel = printed.get(f"fuel {row[1:]}")
        cells[f"{row} (MW)"] = f"{printed[row]} ({fuel})" if fuel else printed[row]
    cells["Time, printed (s)"] = printed.get("seconds", "")
    for finding in findings:
        claim, check = finding.claim, finding.check
        assert check is not None
        cells |= {"Total, printed": claim.total, "Loss, printed": claim.loss}
        cells |= _balance(check.total, check.loss if claim.case.loss else None, check.imbalance)
        values = [claim.cost, _number(check.cost), _number(check.cost - finding.optimum)]
        cells |= zip(_cost_rows(claim.without), [*values, finding.verdict], strict=True)
    return cells


def _our_column(table: Transcript, result: Result, withouts: list[str]) -> dict[str, str]:
    case, power, cells = result.case, result.power, {}
    for row, index in zip(table.output_rows, table.unit_order, strict=True):
        fuel = f" ({case.units[index].fuel_at(power[index]).name})" * ("fuels" in case.features)
        cells[f"{row} (MW)"] = _number(power[index]) + fuel
    cells |= _balance(power.sum(), result.loss if case.loss else None, case.imbalance(power))
    for without in withouts:
        priced = case.without(without.replace(" ", "_")) if without else case
        cost = priced.cost(power)
        values = ["", _number(cost), _number(cost - proven_optimum(priced).cost), "feasible"]
        cells |= zip(_cost_rows(without), values, strict=True)
    return cells


def _balance(total: float, loss: float | None, imbalance: float) -> dict[str, str]:
    return {
        "Total, recomputed": _number(total),
        "Loss, recomputed": "" if loss is None else _number(loss),
        "Imbalance": _number(imbalance),
    }


def _blocks(groups: list[list[str]], widest: int) -> list[list[str]]:
    """Share groups of columns evenly among the fewest blocks that are narrow enough."""
    for count in range(1, len(groups) + 1):
        cuts = [k * len(groups) // count for k in range(count + 1)]
        blocks = [list(chain(*groups[start:end])) for start, end in pairwise(cuts)]
        if max(map(len, blocks)) <= widest:
            break
    return blocks


def cost_frame(
    table: Transcript, findings: Sequence[Finding], runs: Runs, optimum: bool
) -> pd.DataFrame:
    """A row for each printed cost, with the same statistic of our runs of that method."""
    ours = {label.lower(): _results(table, label, results) for label, results in runs.items()}
    methods = {finding.claim.method.lower(): finding.claim.method for finding in findings}
    methods = methods | {label.lower(): label for label in runs if label.lower() not in methods}
    found = {(f.claim.method, f.claim.statistic, f.claim.case.demand): f for f in findings}
    rows = []
    for key, method in methods.items():
        for column in table.cells.columns:
            statistic, case = cost_column(table, column)
            finding = found.get((method, statistic, case.demand))
            costs = [run.cost for run in ours.get(key, []) if run.case.demand == case.demand]
            row = {"Method": method, "Cost": column.replace("minimum at ", "")}
            if finding:
                claim = finding.claim
                row |= {"Printed ($/h)": claim.cost, "Verdict": finding.verdict}
                row["Printed − optimum"] = _gap(float(claim.cost), case)
            if costs:
                cost = STATISTICS[statistic](costs)  # type: ignore[operator]
                row |= {"Ours ($/h)": _number(cost, 4), "Ours − optimum": _gap(cost, case)}
            if optimum:
                row["Optimum"] = _number(proven_optimum(case).cost, 4)
            if finding or costs:
                rows.append(row)
    order = ["Method", "Cost", "Printed ($/h)", "Printed − optimum", "Verdict"]
    order += ["Ours ($/h)", "Ours − optimum", "Optimum"]
    return pd.DataFrame(rows, columns=order).dropna(axis=1, how="all").fillna("")


def _results(table: Transcript, label: str, results: Result | Sequence[Result]) -> list[Result]:
    listed = list(results) if isinstance(results, Sequence) else [results]
    if not listed or not all(isinstance(result, Result) for result in listed):
        raise InputError(f"runs[{label!r}] must be a Result, or a list of one or more")
    demands = {table.case.demand}
    if table.kind == "costs":
        demands = {cost_column(table, column)[1].demand for column in table.cells.columns}
    for result in listed:
        if len(result.power) != len(table.case.units) or result.case.demand not in demands:
            raise InputError(
                f"runs[{label!r}] has {len(result.power)} units at {result.case.demand:g} MW, "
                f"which is not the case of Table {table.number}"
            )
    return listed


def _gap(cost: float, case: Case) -> str:
    return _number(cost - proven_optimum(case).cost, 4)


def _number(value: float, places: int = 3) -> str:
    return f"{value:z.{places}f}".replace("-", "−")
