"""What the papers printed, and how it stands up. The notebooks use it like this::

    paper = load_paper("prabakaran2016")
    case = paper.case(2)                       # the system of Table 2, at its demand
    paper.printed(2)                           # the table as transcribed
    paper.compare(2, {"PSO": results})         # recomputed, judged, beside our runs and the optimum
    paper.reasons(2)                           # why each verdict
    paper.readings(2)                          # what had to be read into the table
    paper.values(2).loc["cost", "PSO"]         # a printed figure, as a number
    paper.finding(2, "PSO").check.imbalance    # a recomputed one
    paper.figure("population")                 # a figure from the paper's text

A table goes by the paper's own number: 2, or "II".
"""

import re
from collections.abc import Sequence
from pathlib import Path

from ed_core.book.page import Prose, Table
from ed_core.book.side_by_side import Runs, cost_frame, dispatch_table
from ed_core.claims.paper import Number, Publication
from ed_core.claims.transcript import Claim


class Paper(Publication):
    """A publication, with the tables and lists that its chapter shows."""

    def printed(self, number: Number) -> Table:
        """A table as we transcribed it. Its anchor is tab-PAPER-NUMBER-printed."""
        table = self.table(number)
        cells = table.cells.rename_axis(None) if table.kind == "dispatch" else table.cells
        return Table(cells, f"{self._anchor(number)}-printed", f"{self._heading(number)}.")

    def compare(
        self,
        number: Number,
        runs: Runs | None = None,
        *,
        optimum: bool = True,
        methods: Sequence[str] | None = None,
        anchor: str | None = None,
    ) -> Table:
        """A table of dispatches or of costs: printed, recomputed, judged, and beside our runs.

        Args:
            number: The paper's number for the table.
            runs: Our results by label, each a `Result` or a list of them. A label that is a
                printed method's name, in any letter case, goes beside that method. A table of
                dispatches shows the best of a list. A table of costs shows the list's minimum,
                mean or maximum, at each demand that the table has.
            optimum: Whether to add the proven optimum.
            methods: The printed methods to show; by default, all.
            anchor: By default tab-PAPER-NUMBER. Give another to show a table twice on a page.
        """
        table, findings = self.table(number), self._chosen(number, methods)
        anchor, caption = anchor or self._anchor(number), self._heading(number)
        if table.kind == "costs":
            return Table(cost_frame(table, findings, runs or {}, optimum), anchor, f"{caption}.")
        fuels = ", with each fuel in brackets" * ("fuels" in table.case.features)
        caption += f" ({table.case.name}, {table.case.demand:g} MW){fuels}."
        return dispatch_table(table, findings, runs or {}, optimum, anchor, caption)

    def reasons(self, number: Number, methods: Sequence[str] | None = None) -> Prose:
        """A list of a table's verdicts with their reasons, then what they rest on."""
        findings, lines = self._chosen(number, methods), []
        for finding in findings:
            claim = finding.claim
            printed = f", printed {claim.cost} $/h" if claim.cost else ""
            text = f"{finding.arithmetic} {claim.remark}".strip()
            lines.append(f"- **{_plain(self._describe(claim))}**{printed}: *{finding.verdict}*.")
            lines[-1] += f" {_plain(text)}"
        bases = dict.fromkeys(finding.claim.rests_on for finding in findings)
        return Prose("\n\n".join(["\n".join(lines), *map(_plain, filter(None, bases))]))

    def readings(self, *numbers: Number) -> Prose:
        """What had to be read into these tables, or into all of them, to transcribe them."""
        tables = [self.table(number) for number in numbers or self.tables]
        return Prose(
            "\n".join(
                f"- **The paper’s Table {t.number}.** {_plain(t.notes)}" for t in tables if t.notes
            )
        )

    def _describe(self, claim: Claim) -> str:
        parts = [claim.method]
        if claim.without:
            parts.append(f"without {claim.without}")
        if len({other.case.demand for other in self.claims(claim.table)}) > 1:
            parts.append(f"{claim.case.demand:g} MW")
        elif not claim.outputs:
            parts.append(claim.statistic)
        return ", ".join(parts)

    def _heading(self, number: Number) -> str:
        """The start of a caption, in words that cannot be taken for the book's own numbering."""
        title = self.table(number).title
        if title.split()[0].istitle():
            title = title[0].lower() + title[1:]
        return f"The paper’s Table {number}: {title}"

    def _anchor(self, number: Number) -> str:
        return f"tab-{self.name}-{number}".replace("_", "-").lower()


def load_paper(name: str, root: str | Path | None = None) -> Paper:
    """Read a paper from its folder in data/published/, or in `root`."""
    return Paper.load(name, root)


def _plain(text: str) -> str:
    """Keep a file's text from being read as Markdown or HTML."""
    return re.sub(r"([\\`*_<>\[\]])", r"\\\1", text)
