"""A name, a file or a DataFrame in, with its options; a Case and notes out."""

import json
import os
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, NamedTuple, Never

import numpy as np
from numpy.typing import ArrayLike

from ed_core.errors import InputError, finite
from ed_core.formats.by_unit.loss_file import check_plausible, from_per_unit, read_loss
from ed_core.formats.case_file import case_of, read_case_file
from ed_core.formats.demand import read_demand
from ed_core.formats.grids.grid import Grid, text_grids
from ed_core.formats.grids.source import read_source, split_sheet
from ed_core.formats.messages import BASE_MVA, DEMAND, at, quoted, shown
from ed_core.formats.scripts.matpower import is_matpower, read_matpower
from ed_core.formats.scripts.script import Script
from ed_core.formats.tables.column_map import OPTION, entries_of, wanted_headers
from ed_core.formats.tables.layout import Table, find_table
from ed_core.formats.tables.table import Options, read_table
from ed_core.model.case import MAX_UNITS_WITH_LOSSES, Case
from ed_core.model.loss import Loss
from ed_core.resources import built_in_file, case_names, day_names

if TYPE_CHECKING:
    import pandas as pd

Source = str | os.PathLike[str]
Losses = Source | Loss | ArrayLike | None
Columns = Mapping[str, Any] | str | None
_UNREAD = re.compile(r"\.(xls|ods|numbers|mat|pdf|docx?|zip|gz|raw|py)", re.I)
_KEYWORDS = "demand, loss, base_mva, quadratic, columns"


class Reading(NamedTuple):
    """A case, the reader's notes on it and, for a table, a `summary` of how it was read."""

    case: Case
    notes: list[str]
    summary: str = ""


class _Found(NamedTuple):
    """What a file gave. `names` includes the units that were left out, if there are any."""

    case: Case
    names: list[str] | None = None
    used_base: bool = False
    summary: str = ""


def load_case(
    source: Source,
    *,
    demand: ArrayLike | Source | None = None,
    loss: Losses = None,
    base_mva: float | None = None,
    quadratic: str | None = None,
    columns: Columns = None,
    **unknown: Never,
) -> Case:
    """Read a built-in system, a JSON case file, a unit table or a MATLAB file.

    `demand` in MW overrides the file's: a number, a list with one for each hour, or a load file.
    `loss` is a loss file, an `ed.Loss` or the matrix B; give `base_mva` if it is per unit.
    `quadratic` is "a" or "c": which of the columns a, b, c multiplies P². `columns` says which
    column of a table is which, as in ``{"pmax": "p_nom", "c1": "VOM + HeatRate * 3.5"}``.
    Whatever was assumed or left out is named in a warning.
    """
    if unknown:
        raise InputError(f"load_case has no option {min(unknown)!r}; it takes: {_KEYWORDS}")
    return _warned(reading_of(source, demand, loss, base_mva, quadratic, columns))


def read_case(source: Source, **options: Any) -> tuple[Case, list[str]]:
    """As `load_case`, but return the notes beside the case, and warn of nothing."""
    return reading_of(source, **options)[:2]


def reading_of(
    source: Source,
    demand: ArrayLike | Source | None = None,
    loss: Losses = None,
    base_mva: float | None = None,
    quadratic: str | None = None,
    columns: Columns = None,
) -> Reading:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"a case is loaded from a name or a path, not from {type(source).__name__}; "
            "for a DataFrame, use case_from_frame"
        )
    options, on_demand = _options(demand, base_mva, quadratic, columns)
    path, place = split_sheet(source)[0], shown(os.fspath(source), 300)
    built_in = built_in_file(source) if isinstance(source, str) else None
    if not built_in and not path.suffix and not os.path.isfile(path):
        _refuse_name(os.fspath(source))
    notes: list[str] = []
    with at(place):
        if built_in:
            _refuse_table_options(options)
            # The tests check these against the schema, which spares each run pydantic's import.
            found = _Found(case_of(json.loads(built_in.read_bytes()), options.demand))
        else:
            found = _from_file(source, options, loss is not None, notes)
    return _with_loss(found, place, loss, base_mva, notes, on_demand)


def case_from_frame(
    frame: "pd.DataFrame",
    demand: ArrayLike | Source,
    *,
    loss: Losses = None,
    base_mva: float | None = None,
    quadratic: str | None = None,
    columns: Columns = None,
    name: str = "case",
    **unknown: Never,
) -> Case:
    """Build a case from a DataFrame laid out as a unit table, such as `Case.to_frame` gives.

    The units' names are in a column or in the index, and NaN is an empty cell. The keywords
    are those of `load_case`.
    """
    from ed_core.formats.tables.frame import frame_table

    if unknown:
        raise InputError(
            f"case_from_frame has no option {min(unknown)!r}; it takes: {_KEYWORDS}, name"
        )
    options, on_demand = _options(demand, base_mva, quadratic, columns)
    table, notes = frame_table(frame), list[str]()
    with at("the DataFrame"):
        found = _from_table(table, name, options, notes)
    return _warned(_with_loss(found, "the DataFrame", loss, base_mva, notes, on_demand))


def _warned(reading: Reading) -> Case:
    for note in reading.notes:
        warnings.warn(note, stacklevel=3)
    return reading.case


def _options(
    demand: Any, base_mva: float | None, quadratic: str | None, columns: Columns
) -> tuple[Options, list[str]]:
    """The options once checked, and the notes on the demand."""
    if base_mva is not None and not 1e-6 <= finite("--base-mva (base_mva=)", base_mva) <= 1e6:
        raise InputError(f"--base-mva (base_mva=) must be from 1e-6 to 1e6 MVA, not {base_mva:g}")
    if quadratic not in (None, "a", "c"):
        raise InputError(f"--quadratic (quadratic=) must be 'a' or 'c', not {quadratic!r}")
    notes: list[str] = []
    demand = None if demand is None else read_demand(demand, notes)
    entries = None if columns is None else entries_of(columns)
    return Options(demand, base_mva, quadratic, entries), notes


def _refuse_table_options(options: Options) -> None:
    if options.quadratic or options.columns:
        option = OPTION if options.columns else "--quadratic (quadratic=)"
        raise InputError(f"{option} is only for unit tables; leave it out")


def _refuse_name(name: str) -> None:
    files = [name + suffix for suffix in (".m", ".csv", ".xlsx", ".json", ".tsv", ".txt")]
    close = list(filter(os.path.isfile, files))
    built_in = [*case_names(), *day_names()]
    close += get_close_matches(name[:50].lower(), built_in, 1)
    hint = f" (did you mean {shown(close[0], 300)}?)" if close else ""
    what = "a folder, not a case" if os.path.isdir(name) else "neither a built-in case nor a file"
    raise InputError(
        f"{quoted(name)} is {what}{hint}; the built-in cases are {', '.join(built_in)}"
    )


def _content(source: Source, notes: list[str]) -> str | list[Grid]:
    """The text of a file, the sheets of a workbook, or the matrix of "script.m#name"."""
    path, part = split_sheet(source)
    if not part or path.suffix.lower() != ".m":
        return read_source(source, notes)
    return [Script(str(read_source(path, notes))).grid(part)]


def _from_file(source: Source, options: Options, has_loss: bool, notes: list[str]) -> _Found:
    path = split_sheet(source)[0]
    suffix, name = path.suffix.lower(), shown(path.stem)
    if _UNREAD.fullmatch(suffix):
        raise InputError(f"{path.suffix} files are not read; use CSV, XLSX, JSON or MATPOWER .m")
    content = _content(source, notes)
    if isinstance(content, str):
        if suffix == ".json" or content[:1000].lstrip().startswith("{"):
            _refuse_table_options(options)
            return _Found(read_case_file(content, name, options.demand))
        if is_matpower(content) if suffix == ".m" else "\nmpc.gencost" in content:
            _refuse_table_options(options)
            fleet, demand = read_matpower(content, options.demand, notes)
            notes.append("read as one bus" + " without losses" * (not has_loss))
            return _Found(Case(fleet.units, demand, name=name), fleet.names)
        if suffix == ".m":
            return _from_script(Script(content), path.name, name, options, has_loss, notes)
        content = text_grids(content)
    table = find_table(content, notes, wanted_headers(options.columns or []))
    return _from_table(table, name, options, notes)


def _from_table(table: Table, name: str, options: Options, notes: list[str]) -> _Found:
    found = read_table(table, options, notes)
    case = Case(found.fleet.units, found.demand, name=name)
    return _Found(case, found.fleet.names, found.per_unit, found.summary)


def _from_script(
    script: Script, file: str, name: str, options: Options, has_loss: bool, notes: list[str]
) -> _Found:
    """The textbook form: cost, mwlimits and Pdt, and perhaps B, B0, B00 and basemva."""
    if not script.is_textbook:
        largest = script.largest()
        example = f". To read one as a table, name it: {quoted(f'{file}#{largest}')}"
        raise InputError(
            "this MATLAB file is not a MATPOWER case, nor a script with cost (three columns), "
            f"mwlimits and Pdt; {script.contents()}{example * bool(largest)}"
        )
    if options.demand is None:
        if "Pdt" not in script:
            raise InputError(f"the script has no demand, Pdt; give {DEMAND}")
        options = options._replace(demand=script.number("Pdt"))
    # The form has the constant first. A matrix that looks reversed is asked about.
    if not options.columns and not all(abs(a) < c for a, _, c in script.values("cost")):
        options = options._replace(quadratic=options.quadratic or "c")
    found = _from_table(script.textbook_table(), name, options, notes)
    found = found._replace(summary=f"{found.summary}; a, b, c are the columns of cost")
    if has_loss or not (loss := script.textbook_loss()):
        return found
    base = options.base_mva or ("basemva" in script and script.number("basemva"))
    if not base or not 1e-6 <= base <= 1e6:
        raise InputError(
            f"the losses are per unit in this form, and there is no basemva; give {BASE_MVA} or, "
            "if B is in 1/MW, a base of 1"
        )
    notes.append(f"its losses are read as per unit on {base:g} MVA")
    return found._replace(case=found.case.replace(loss=from_per_unit(loss, base)), used_base=True)


def _with_loss(
    found: _Found,
    place: str,
    loss: Losses,
    base_mva: float | None,
    on_case: list[str],
    on_demand: list[str],
) -> Reading:
    case, summary = found.case, found.summary and f"{place}: {found.summary}"
    notes = [f"{place}: {note}" for note in on_case] + on_demand
    if loss is None:
        if base_mva is not None and not found.used_base:
            raise InputError(
                f"{place}: --base-mva (base_mva=) is for a per-unit loss file, given with --loss "
                "(loss=), or for columns marked p.u.; there is neither, so leave it out"
            )
        return Reading(case, notes, summary)
    if len(case.units) > MAX_UNITS_WITH_LOSSES:
        raise InputError(
            f"{place}: {len(case.units):,} units; "
            f"the limit with losses is {MAX_UNITS_WITH_LOSSES:,}"
        )

    remarks = [f"replaces the losses of {place}"] if case.loss else []
    place = shown(os.fspath(loss), 300) if isinstance(loss, str | os.PathLike) else "loss"
    with at(place):
        given = _loss_of(loss, found, base_mva is not None, remarks)
        case = case.replace(loss=given if base_mva is None else from_per_unit(given, base_mva))
        if base_mva is None and not isinstance(loss, Loss):
            check_plausible(case, remarks)
    return Reading(case, notes + [f"{place}: {remark}" for remark in remarks], summary)


def _loss_of(loss: Any, found: _Found, per_unit: bool, notes: list[str]) -> Loss:
    """The losses of the units that run. They may be given for those, or for all in the file."""
    running = [unit.name for unit in found.case.units]
    names = found.names or running
    if isinstance(loss, str | os.PathLike):
        content = _content(loss, notes)
        try:
            fits = len(names) <= MAX_UNITS_WITH_LOSSES
            loss = read_loss(content, names if fits else running, per_unit, notes)
        except InputError as error:
            with suppress(InputError):
                if names != running:
                    return read_loss(content, running, per_unit, notes)
            raise error
    loss = loss if isinstance(loss, Loss) else Loss(loss)
    if names == running or len(loss.B) != len(names):
        return loss
    notes.append("the coefficients of the units that are off are left out with them")
    kept = np.isin(names, running)
    return Loss(loss.B[kept][:, kept], loss.B0[kept], loss.B00)
