"""The directive `build-record`: the versions, seeds and run times of the build under way."""

import ast
import hashlib
import os
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from docutils import nodes
from IPython.core.inputtransformer2 import TransformerManager
from sphinx.util.docutils import SphinxDirective

import ed_core
from ed_core.book.building.parameters import declared
from ed_core.book.page import Table
from ed_core.resources import ROOT

from .anchors import TableMark
from .downloads import executed, has_code

PACKAGES = (
    *("numpy", "scipy", "numba", "llvmlite", "pandas", "matplotlib", "pydantic", "pymoo"),
    *("papermill", "ipykernel", "jupyter-book", "myst-nb", "sphinx", "sphinx-book-theme"),
)


class Placeholder(nodes.General, nodes.Element):
    """Stands in for a table until every page has run."""


class BuildRecord(SphinxDirective):
    required_arguments = 1

    def run(self):
        if self.arguments[0] not in TABLES:
            raise self.error(f"choose one of {', '.join(TABLES)}")
        part = self.arguments[0]
        return [TableMark(ids=[f"tab-build-{part}"], caption=part), Placeholder(part=part)]


def summary(app):
    rows = {
        "ed-core": ed_core.__version__,
        "Fingerprint of code and data": _fingerprint(),
        "Built": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "Python": platform.python_version(),
        "System": f"{platform.system()} {platform.machine()}",
        "Processors": os.cpu_count(),
    }
    return pd.DataFrame(rows.items(), columns=["Item", "Value"]), "This build."


def packages(app):
    rows = [(name, version(name)) for name in PACKAGES]
    return pd.DataFrame(rows, columns=["Package", "Version"]), "The packages that made it."


def pages(app):
    rows = []
    for page in app.env.collect_relations():
        if not has_code(app.env, page):
            continue
        path = Path(app.env.doc2path(page))
        notebook = executed(app.env, page)
        if path.suffix == ".ipynb":
            settings = ", ".join(f"{p.name}={p.default!r}" for p in declared(path).values())
            seconds = notebook.metadata.get("ed_core", {}).get("seconds")
        else:
            settings = _seeds(notebook)
            seconds = app.env.nb_metadata[page].get("exec_data", {}).get("runtime")
        time = "stored outputs" if seconds is None else f"{seconds:.1f}"
        rows.append((app.env.titles[page].astext(), settings, time))
    frame = pd.DataFrame(rows, columns=["Page", "Seeds and parameters", "Run time (s)"])
    return frame, "Each page with code: its seeds, and how long it ran."


TABLES = {"summary": summary, "packages": packages, "pages": pages}


def _fingerprint():
    code = Path(ed_core.__file__).parent
    sources = [p for p in code.rglob("*.py") if "bundled" not in p.relative_to(code).parts]
    data = [p for kind in ("csv", "json") for p in (ROOT / "data").rglob(f"*.{kind}")]
    digest = hashlib.sha256()
    # Windows sorts paths in another order, and git may give it other line ends.
    for paths in (sources, data):
        for path in sorted(paths, key=lambda path: path.parts):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _seeds(notebook):
    """The numbers that a page's code gives as `seed`, as `rng` or to `default_rng`."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    values = []
    for node in ast.walk(ast.parse(TransformerManager().transform_cell(code))):
        match node:
            case ast.keyword(arg="rng" | "seed", value=value):
                values.append(value)
            case ast.Call(func=ast.Attribute(attr="default_rng"), args=[value]):
                values.append(value)
            case ast.Assign(targets=[ast.Name(name)], value=value) if name.lower() == "seed":
                values.append(value)
            case ast.Assign(targets=[ast.Tuple(names)], value=ast.Tuple(items)):
                pairs = zip(names, items, strict=False)
                values += [item for name, item in pairs if ast.unparse(name).lower() == "seed"]
    seeds = {v.value for v in values if isinstance(v, ast.Constant) and isinstance(v.value, int)}
    if seeds:
        return "seed=" + ", ".join(map(str, sorted(seeds)))
    return "see the page's code" if values else ""


def fill(app, doctree, docname):
    for node in list(doctree.findall(Placeholder)):
        frame, caption = TABLES[node["part"]](app)
        html = Table(frame, f"tab-build-{node['part']}", caption)._repr_html_()
        node.replace_self(nodes.raw("", html, format="html"))


def setup(app):
    app.add_node(Placeholder)
    app.add_directive("build-record", BuildRecord)
    app.connect("doctree-resolved", fill)
