"""A name, a file or a DataFrame in, with its options; a Case and notes out."""

import json
import os
import re
import warnings
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Never

from numpy.typing import ArrayLike

from ed_core.errors import InputError, finite
from ed_core.formats.by_unit.loss_file import check_plausible, from_per_unit, read_loss
from ed_core.formats.case_file import case_of, read_case_file
from ed_core.formats.demand import read_demand
from ed_core.formats.grids.grid import text_grids
from ed_core.formats.grids.source import read_source, split_sheet
from ed_core.formats.messages import DEMAND, at, quoted, shown
from ed_core.formats.scripts.matpower import read_matpower
from ed_core.formats.tables.layout import Table, find_table
from ed_core.formats.tables.table import read_table
from ed_core.model.case import MAX_UNITS_WITH_LOSSES, Case
from ed_core.model.loss import Loss
from ed_core.resources import built_in_file, case_names, day_names

if TYPE_CHECKING:
    import pandas as pd

Source = str | os.PathLike[str]
_UNREAD = re.compile(r"\.(xls|ods|numbers|mat|pdf|docx?|zip|gz|raw|py)", re.I)
_KEYWORDS = "demand, loss, base_mva, quadratic"


def load_case(
    source: Source,
    *,
    demand: ArrayLike | Source | None = None,
    loss: Source | Loss | ArrayLike | None = None,
    base_mva: float | None = None,
    quadratic: str | None = None,
    **unknown: Never,
) -> Case:
    """Read a built-in system, a JSON case file, a unit table or a MATPOWER case.

    `demand` in MW overrides the file's. `loss` is a loss file, an `ed.Loss` or the matrix B; give
    `base_mva` if it is per unit. `quadratic` is "a" or "c": which of the columns a, b, c multiplies
    P². Whatever the file holds that is not used is named in a warning.
    """
    if unknown:
        raise InputError(f"load_case has no option {min(unknown)!r}; it takes: {_KEYWORDS}")
    case, notes = read_case(
        source, demand=demand, loss=loss, base_mva=base_mva, quadratic=quadratic
    )
    _warn(notes)
    return case


def read_case(
    source: Source,
    *,
    demand: ArrayLike | Source | None = None,
    loss: Source | Loss | ArrayLike | None = None,
    base_mva: float | None = None,
    quadratic: str | None = None,
) -> tuple[Case, list[str]]:
    """As `load_case`, but return the notes beside the case, and warn of nothing."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"a case is loaded from a name or a path, not from {type(source).__name__}; "
            "for a DataFrame, use case_from_frame"
        )
    _check_options(base_mva, quadratic)
    said: list[str] = []
    given: Any = None if demand is None else read_demand(demand, said)
    path, place = split_sheet(source)[0], shown(os.fspath(source), 300)
    built_in = built_in_file(source) if isinstance(source, str) else None
    if not built_in and not path.suffix and not os.path.isfile(path):
        _refuse_name(os.fspath(source))

    notes: list[str] = []
    per_unit = False
    with at(place):
        if _UNREAD.fullmatch(path.suffix):
            raise InputError(
                f"{path.suffix} files are not read; use CSV, XLSX, JSON or MATPOWER .m"
            )
        content = "{" if built_in else read_source(source, notes)
        kind = _kind(path.suffix.lower(), content) if isinstance(content, str) else "table"
        if quadratic and kind != "table":
            raise InputError("--quadratic (quadratic=) is only for unit tables; leave it out")
        if built_in:
            # The tests check these against the schema, which spares each run pydantic's import.
            case = case_of(json.loads(built_in.read_bytes()), given)
        elif isinstance(content, str) and kind == "json":
            case = read_case_file(content, shown(path.stem), given)
        elif isinstance(content, str) and kind == "matpower":
            case = read_matpower(content, shown(path.stem), given, notes)
            notes.append("read as one bus" + (" without losses" if loss is None else ""))
        else:
            table = find_table(text_grids(content) if isinstance(content, str) else content, notes)
            case, per_unit = _table_case(table, shown(path.stem), given, base_mva, quadratic, notes)
    case, notes = _with_loss(case, place, loss, base_mva, per_unit, notes)
    return case, notes + said


def case_from_frame(
    frame: "pd.DataFrame",
    demand: ArrayLike | Source,
    *,
    loss: Source | Loss | ArrayLike | None = None,
    base_mva: float | None = None,
    quadratic: str | None = None,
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
    _check_options(base_mva, quadratic)
    said: list[str] = []
    given: Any = None if demand is None else read_demand(demand, said)
    table, notes = frame_table(frame), list[str]()
    with at("the DataFrame"):
        case, per_unit = _table_case(table, name, given, base_mva, quadratic, notes)
    case, notes = _with_loss(case, "the DataFrame", loss, base_mva, per_unit, notes)
    _warn(notes + said)
    return case


def _warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=3)


def _check_options(base_mva: float | None, quadratic: str | None) -> None:
    if base_mva is not None and not 1e-6 <= finite("--base-mva (base_mva=)", base_mva) <= 1e6:
        raise InputError(f"--base-mva (base_mva=) must be from 1e-6 to 1e6 MVA, not {base_mva:g}")
    if quadratic not in (None, "a", "c"):
        raise InputError(f"--quadratic (quadratic=) must be 'a' or 'c', not {quadratic!r}")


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


def _kind(suffix: str, text: str) -> str:
    if suffix == ".json" or text[:1000].lstrip().startswith("{"):
        return "json"
    return "matpower" if suffix == ".m" or "\nmpc.gencost" in text else "table"


def _table_case(
    table: Table,
    name: str,
    demand: float | None,
    base_mva: float | None,
    quadratic: str | None,
    notes: list[str],
) -> tuple[Case, bool]:
    found = read_table(table, quadratic, base_mva, notes)
    if demand is None:
        if found.demand is None:
            raise InputError(f"the table gives no demand; give {DEMAND}")
        demand = found.demand
    return Case(found.units, demand, name=name), found.per_unit


def _with_loss(
    case: Case,
    place: str,
    loss: Source | Loss | ArrayLike | None,
    base_mva: float | None,
    base_is_used: bool,
    notes: list[str],
) -> tuple[Case, list[str]]:
    notes = [f"{place}: {note}" for note in notes]
    if loss is None:
        if base_mva is not None and not base_is_used:
            raise InputError(
                f"{place}: --base-mva (base_mva=) is for a per-unit loss file, given with --loss "
                "(loss=), or for columns marked p.u.; there is neither, so leave it out"
            )
        return case, notes
    if len(case.units) > MAX_UNITS_WITH_LOSSES:
        raise InputError(
            f"{place}: {len(case.units):,} units; "
            f"the limit with losses is {MAX_UNITS_WITH_LOSSES:,}"
        )

    remarks = [f"replaces the losses of {place}"] if case.loss else []
    place = shown(os.fspath(loss), 300) if isinstance(loss, str | os.PathLike) else "loss"
    with at(place):
        if isinstance(loss, str | os.PathLike):
            names = [unit.name for unit in case.units]
            given = read_loss(read_source(loss, remarks), names, base_mva is not None, remarks)
        else:
            given = loss if isinstance(loss, Loss) else Loss(loss)
        case = case.replace(loss=given if base_mva is None else from_per_unit(given, base_mva))
        if base_mva is None and not isinstance(loss, Loss):
            check_plausible(case, remarks)
    return case, notes + [f"{place}: {remark}" for remark in remarks]
