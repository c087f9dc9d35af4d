"""One paper: its tables, the claims in them, and the finding on each.

A table goes by the paper's own number: 2, or "II".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from ed_core import resources
from ed_core.claims.recompute import FORGIVEN_MW
from ed_core.claims.transcript import (
    Claim,
    Transcript,
    read_about,
    read_claims,
    read_rows,
    read_transcripts,
)
from ed_core.claims.verdicts import Finding, judge
from ed_core.errors import InputError
from ed_core.model.case import Case

Number = int | str


@dataclass(frozen=True, eq=False, repr=False)
class Publication:
    """A paper's `tables` by number. `name` is its folder, and `label` its authors in short."""

    name: str
    label: str
    folder: Path
    tables: dict[str, Transcript]

    @classmethod
    def load(cls, name: str, root: str | Path | None = None) -> Self:
        """Read a paper from its folder in data/published/, or in `root`."""
        if name not in paper_names(root):
            raise InputError(f"unknown paper {name!r}; choose from {', '.join(paper_names(root))}")
        folder = Path(root or resources.PUBLISHED) / name
        return cls(name, read_about(folder).get("label", name), folder, read_transcripts(folder))

    def __repr__(self) -> str:
        return f"{self.label}: Tables {', '.join(self.tables)}"

    def table(self, number: Number) -> Transcript:
        """A table's `title`, `kind`, `case`, `notes` and `cells` (text, as printed)."""
        if str(number) not in self.tables:
            raise InputError(f"{self.name} has no table {number}; it has {', '.join(self.tables)}")
        return self.tables[str(number)]

    def case(self, number: Number) -> Case:
        """The system that a table is about, at the table's demand."""
        return self.table(number).case

    def values(self, number: Number) -> pd.DataFrame:
        """A table as numbers, NaN where a cell is empty. Methods lose their reference numbers."""
        table = self.table(number)
        values = table.cells.apply(pd.to_numeric, errors="coerce").astype(float)
        return values.rename(table.methods, axis=1 if table.kind == "dispatch" else 0)

    def figure(self, name: str) -> float:
        """A figure that is printed only in the paper's text, by its name in text.csv."""
        rows = read_rows(self.folder / "text.csv", "name,value", optional=True)
        figures = {row["name"]: row["value"] for row in rows}
        if name not in figures:
            raise InputError(f"{self.name} has no figure {name!r}; it has {', '.join(figures)}")
        return float(figures[name])

    def claims(self, number: Number | None = None) -> list[Claim]:
        """The costs and dispatches printed in one table, or in all."""
        tables = self.tables.values() if number is None else [self.table(number)]
        printed = {table.case.name for table in self.tables.values() if table.kind == "inputs"}
        return [c for table in tables for c in read_claims(table, table.case.name in printed)]

    def findings(
        self, number: Number | None = None, tolerance: float = FORGIVEN_MW
    ) -> list[Finding]:
        """The verdict on each of `claims`, with its `reason`, `optimum` and recomputed `check`."""
        everything = self.claims()
        return [judge(claim, everything, tolerance) for claim in self.claims(number)]

    def own_findings(self) -> list[Finding]:
        """The finding on each distinct cost that the paper reports as its own result."""
        return [f for f in self.findings() if f.claim.cost and not (f.claim.quoted or f.repeats)]

    def finding(self, number: Number, method: str, without: str = "") -> Finding:
        """The first finding on one method. Singh and Kumar also have `without="valve points"`."""
        findings = self._chosen(number, [method])
        for finding in findings:
            if finding.claim.without == without.replace("_", " "):
                return finding
        raise InputError(f"Table {number} has no cost without {without} for {method}")

    def _chosen(self, number: Number, methods: Sequence[str] | None) -> list[Finding]:
        findings = self.findings(number)
        known = list(dict.fromkeys(finding.claim.method for finding in findings))
        if not known:
            raise InputError(f"Table {number} has no cost or dispatch; show it with printed()")
        for method in methods or ():
            if method not in known:
                raise InputError(f"Table {number} has no {method!r}; it has {', '.join(known)}")
        return [finding for finding in findings if finding.claim.method in (methods or known)]


def paper_names(root: str | Path | None = None) -> list[str]:
    """The papers that have a folder in data/published/, or in `root`."""
    folder = Path(root or resources.PUBLISHED)
    return sorted(path.parent.name for path in folder.glob("*/index.csv"))
