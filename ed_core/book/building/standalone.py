"""A page of the book as a notebook for plain Jupyter or Colab, which do not read MyST."""

import re
from copy import deepcopy
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from pybtex.database import parse_file
from pybtex.richtext import Text

from ed_core import __version__
from ed_core.resources import ROOT

DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,}) *\{(?P<name>[\w:-]+)\} *(?P<argument>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
ROLE = re.compile(r"\{(?P<name>[a-z:]+)\}`(?P<text>[^`]+)`")
EQUATION_LABEL = re.compile(r"\s*\$\$ *\((?P<label>[\w:-]+)\) *$", re.MULTILINE)
TARGET = re.compile(r"^\([\w:-]+\)= *\n?", re.MULTILINE)
BOOK_LINK = re.compile(r"\[(?P<text>[^\[\]]*)\]\((?P<to>#[\w-]+|[\w./-]+\.(?:md|ipynb)[#\w-]*)\)")
# The label that stands in for a directive. Any other is replaced by its title and its body.
LABELS = {
    "exercise": "Exercise",
    "exercise-start": "Exercise",
    "solution": "Solution",
    "solution-start": "Solution",
    "seealso": "See also",
    **{name: name.title() for name in ("caution", "hint", "important", "note", "tip", "warning")},
}

INSTALL = """\
# Installs ed-core where it is missing, as on Colab.
from importlib.util import find_spec

if not all(map(find_spec, {modules})):
    %pip install --quiet {requirements}"""


def standalone(page: NotebookNode, source: str = "") -> NotebookNode:
    """A copy of `page` in plain Markdown. Given pip's address for ed-core, it installs it."""
    notebook = deepcopy(page)
    plain = _Plain("\n".join(c.source for c in page.cells if c.cell_type == "markdown"))
    cells = []
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown":
            cell.source = plain.convert(cell.source)
        if {"hide-input", "remove-input", "remove-cell"} & set(cell.metadata.get("tags", ())):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if caption := cell.metadata.get("mystnb", {}).get("figure", {}).get("caption"):
            cells.append(new_markdown_cell(plain.convert(caption)))
    cells = [cell for cell in cells if cell.source.strip()]
    if source:
        cells.insert(1, _installer(cells, source))
    notebook.cells = [*cells, new_markdown_cell(plain.ending())]
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells):
        cell["id"] = f"cell-{number}"
    for key in ("jupytext", "source_map", "mystnb"):
        notebook.metadata.pop(key, None)
    return notebook


def _installer(cells: list[NotebookNode], source: str) -> NotebookNode:
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    others = [name for name in ("pymoo",) if name in code]
    requirements = " ".join([f'"ed-core @ {source}"', *others])
    return new_code_cell(INSTALL.format(modules=["ed_core", *others], requirements=requirements))


class _Plain:
    """Rewrites one page's MyST, and collects what it cites."""

    def __init__(self, whole: str) -> None:
        self.entries = parse_file(ROOT / "book" / "references.bib").entries
        self.cited: dict[str, Any] = {}
        labels = [match["label"] for match in EQUATION_LABEL.finditer(whole)]
        self.equations = {label: number for number, label in enumerate(labels, 1)}

    def convert(self, text: str) -> str:
        text = DIRECTIVE.sub(self._directive, text)
        text = ROLE.sub(self._role, TARGET.sub("", text))
        text = EQUATION_LABEL.sub(lambda m: f" \\tag{{{self.equations[m['label']]}}}\n$$", text)
        return BOOK_LINK.sub(lambda m: m["text"] or _in_words(m["to"]), text).strip()

    def _directive(self, match: re.Match[str]) -> str:
        name, title, body = match["name"], match["argument"].strip(), match["body"].strip("\n")
        if name == "math":
            return f"$$\n{body}\n$$"
        if name in ("code", "code-block"):
            return f"```{title}\n{body}\n```"
        if name == "raw":
            return "*This part works only on the book's site.*"
        if name.startswith(("solution", "grid", "figure", "image", "div", "container")):
            title = ""
        heading = ": ".join(filter(None, [LABELS.get(name), title]))
        body = DIRECTIVE.sub(self._directive, body)
        return "\n\n".join(filter(None, [heading and f"**{heading}**", body])) + "\n"

    def _role(self, match: re.Match[str]) -> str:
        name, text = match["name"], match["text"]
        if name.startswith("cite"):
            keys = [key.strip() for key in re.sub(r"\{.*?\}", "", text).split(",")]
            self.cited |= {key: self.entries[key] for key in keys}
            pairs = [_author_year(self.entries[key]) for key in keys]
            if name.startswith("cite:t"):
                return ", ".join(f"{who} ({year})" for who, year in pairs)
            return "(" + "; ".join(f"{who}, {year}" for who, year in pairs) + ")"
        if name == "eq":
            return f"({self.equations[text]})" if text in self.equations else _in_words(text)
        if name == "math":
            return f"${text}$"
        if "<" in text:
            return text.partition("<")[0].strip()
        return _in_words(text) if name in ("ref", "numref", "doc") else text.lstrip("~")

    def ending(self) -> str:
        lines = ["## References", ""] if self.cited else []
        for entry in self.cited.values():
            who, year = _author_year(entry)
            keys = ("title", "journal", "booktitle", "publisher", "howpublished", "note")
            details = [str(Text.from_latex(entry.fields[k])) for k in keys if k in entry.fields]
            lines.append(f"- {who} ({year}). {'. '.join(details)}.")
        credit = (
            f"From *Economic load dispatch* by The ed-core contributors, version {__version__}. "
            "It needs the `ed-core` package. Text under CC BY 4.0, code under the MIT licence."
        )
        return "\n".join([*lines, "", "---", "", credit]).strip()


def _author_year(entry: Any) -> tuple[str, str]:
    names = [" ".join(person.last_names) for person in entry.persons["author"]]
    many = len(names) > 2 or "others" in names
    return f"{names[0]} et al." if many else " and ".join(names), entry.fields.get("year", "n.d.")


def _in_words(target: str) -> str:
    """A link with no text of its own, to something that is in the book but not in the notebook."""
    name = re.sub(r"\.(md|ipynb)$", "", re.split("[/#]", target)[-1])
    kinds = {"fig": "the figure", "tab": "the table", "ex": "the exercise", "eq": "the equation"}
    return kinds.get(name.partition("-")[0], f"“{name.replace('-', ' ')}” in the book")
