"""`ed-core audit`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from ed_core.cli.options import CaseSource, case_options, json_option
from ed_core.cli.outputs import MAX_ROWS_SHOWN, Outputs, number, output_options, show_dispatch
from ed_core.cli.schedule import progress_lines
from ed_core.cli.terminal import compilation_announced, say, show, show_json
from ed_core.errors import InfeasibleError, InputError, SearchError, finite

if TYPE_CHECKING:
    from ed_core.model.audit import Audit
    from ed_core.model.unit import Array


@click.command(context_settings={"allow_extra_args": True})
@case_options
@click.option(
    "--power",
    required=True,
    metavar="LIST|FILE",
    help="The outputs in MW: a list in the case's unit order, or a file. For several periods, "
    "a table with a row or a column for each.",
)
@click.option(
    "--tolerance",
    type=float,
    metavar="MW",
    help="The miss allowed on every constraint.  "
    "[default: 0.001, widened to the rounding of the digits given]",
)
@click.option(
    "--time-limit",
    type=float,
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="The time allowed for proving the optimum.",
)
@output_options
@json_option
def audit(
    source: CaseSource,
    power: str,
    tolerance: float | None,
    time_limit: float,
    out: str | None,
    plot: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Check a dispatch, and give its gap to the proven optimum.

    The dispatch is priced, and every broken constraint is named with its size. CASE is a built-in
    system or a file, as for `ed-core solve`.

    \b
    Examples:
      ed-core audit gaing6 --power 447.5,173.3,263.5,139.1,165.5,87.1
      ed-core audit units.csv --demand 150 --power dispatch.csv --tolerance 0.01 --json
      ed-core audit ded5 --power schedule.csv

    Exit status: 0 feasible, 1 infeasible, 2 bad input.
    """
    if extra := click.get_current_context().args:
        raise InputError(
            f"{extra[0]!r} was not expected; a list or a name that has spaces needs quotes, as in "
            '--power "100, 50"'
        )
    if tolerance is not None:
        finite("--tolerance", tolerance, minimum=0)
    finite("--time-limit", time_limit, minimum=0)
    outputs = Outputs(out, plot, force, [*source.files, power])
    case, notes = source.read()

    import numpy as np

    from ed_core.cli.rounding import TOLERANCE_MW, audit_rounded
    from ed_core.formats import read_dispatch
    from ed_core.model.audit import audit as audit_exactly

    dispatch, rounding, dispatch_notes = read_dispatch(power, case)
    rounding = np.minimum(rounding, 0.5)  # 1e2 is 100 MW, and no coarser than "100"
    with np.errstate(all="ignore"):
        if tolerance is None:
            report, forgiven = audit_rounded(case, dispatch, rounding)
        else:
            report, forgiven = audit_exactly(case, dispatch, tolerance), []
    if not np.isfinite(np.append(report.loss, report.cost)).all():
        raise InputError("--power: these outputs are too large to price; are they in MW?")
    widened = tolerance is None and report.tolerance > TOLERANCE_MW
    if widened:
        dispatch_notes = [*dispatch_notes, _widening(report.tolerance, rounding)]
    for note in dispatch_notes:
        say(f"Note: {note}")

    verdict = "feasible" if report.feasible else "infeasible"
    heading = f"{case.name}: {number(report.cost)} {case._money}, {verdict}"
    outputs.write(report, heading)
    if as_json:
        names = ("feasible", "power", "cost", "loss", "imbalance", "tolerance")
        show_json(
            {"case": case.name, "demand": case.demand}
            | {name: getattr(report, name) for name in names}
            | {"violations": [asdict(violation) for violation in report.violations]}
            | {"rounding": rounding, "within_rounding": [asdict(miss) for miss in forgiven]}
            | _against_optimum(report, time_limit)
            | {"units": report.units, "notes": [*notes, *dispatch_notes]}
        )
    else:
        allowed = "the rounding of its digits" if widened else f"{report.tolerance:g} MW"
        show(f"{heading} (tolerance: {allowed})", bold=True)
        show_dispatch(report)
        most = MAX_ROWS_SHOWN if case.periods > 1 else None
        for violation in report.violations[:most]:
            show(f"Violation ({violation.kind}): {violation}", bold=True)
        for miss in forgiven[:most]:
            show(f"Within rounding: {miss}")
        if most and max(len(report.violations), len(forgiven)) > most:
            show(f"Each list stops at {most} lines; --json gives them all.")
        show(_against_optimum(report, time_limit)["message"])
    if not report.feasible:
        click.get_current_context().exit(1)


def _widening(total: float, rounding: "Array") -> str:
    low, high = rounding.min(), rounding.max()
    each = f"{high:g}" if low == high else f"up to {high:g}"
    return (
        f"the tolerance is widened to the rounding of the digits given: {each} MW for a unit and "
        f"{total:g} MW for the balance; --tolerance 0.001 takes the digits as exact"
    )


def _against_optimum(report: "Audit", time_limit: float) -> dict[str, Any]:
    """The optimum and the gap to it, if it can be proved, and a sentence that says so."""
    from ed_core.solvers.registry import solve

    unknown = dict.fromkeys(("optimum_status", "optimum", "gap", "lower_bound", "message"))
    money = report.case._money
    options: dict[str, Any] = {"progress": progress_lines()} if report.case.periods > 1 else {}
    try:
        with compilation_announced():
            best = solve(report.case, time_limit=time_limit, **options)
    except InfeasibleError as error:
        message = f"There is no optimum, as no dispatch meets every constraint exactly: {error}"
        return unknown | {"optimum_status": "infeasible", "message": message}
    except (SearchError, InputError) as error:  # A schedule may be too large to solve.
        return unknown | {"optimum_status": "unproved", "message": f"No optimum is known: {error}"}

    known = unknown | {"lower_bound": best.lower_bound}
    if best.status != "optimal":
        floor = "" if best.lower_bound is None else f"at least {number(best.lower_bound)} and "
        message = (
            f"The optimum was not proved (--time-limit {time_limit:g}), so there is no gap to "
            f"give. It is {floor}at most {number(best.cost)} {money}"
        )
        return known | {"optimum_status": "unproved", "message": message}

    gap = report.cost - best.cost
    message = f"The proven optimum is {number(best.cost)} {money}. "
    message += _describe(gap, best.cost, report)
    return known | {
        "optimum_status": "optimal",
        "optimum": best.cost,
        "gap": gap,
        "message": message,
    }


def _describe(gap: float, optimum: float, report: "Audit") -> str:
    money, noun, same = report.case._money, "dispatch", 1e-4
    if report.case.periods > 1:
        from ed_core.solvers.periods.solve import default_tolerance

        noun, same = "schedule", default_tolerance(optimum)
    if abs(gap) <= same:
        return f"This {noun} costs the same: the gap is within {same:.2g} {money}"
    share = f" ({100 * gap / abs(optimum):+.3g}%)" if optimum else ""
    size = f"The gap is {gap:+.4f} {money}{share}"
    if gap > 0:
        return size if report.feasible else f"{size}, for a {noun} that is not feasible"
    if report.feasible:
        return f"{size}: no saving, but the effect of misses within the tolerance"
    return f"{size}: it is cheaper only because it breaks the constraints"
