"""The buttons above a page: its notebook and, given a repository, its source and Colab."""

import os
import re
from pathlib import Path

import nbformat
from sphinx.errors import ConfigError

from ed_core.book.building.standalone import standalone

GITHUB = re.compile(r"https://github\.com/(?P<name>[\w.-]+/[\w.-]+?)(\.git)?/?")
# Colab opens only .ipynb files that are on GitHub, and most pages are Markdown there. So the
# publishing workflow pushes the site's folder of notebooks to a branch of their own.
FOLDER, BRANCH = "_notebooks", "colab"


def read_repository(app, config):
    options = config.html_theme_options
    address = os.environ.get("ED_CORE_REPOSITORY") or options.get("repository_url")
    if not address:
        return
    if not (match := GITHUB.fullmatch(address)):
        raise ConfigError(f"the repository must be https://github.com/OWNER/NAME, not {address!r}")
    options["repository_url"] = f"https://github.com/{match['name']}"
    options["use_repository_button"] = options["use_source_button"] = True


def offer_notebook(app, page, template, context, doctree):
    executed = Path(app.env.mystnb_config.output_folder, f"{page}.ipynb")
    if "kernelspec" not in app.env.metadata.get(page, {}) or not executed.is_file():
        return
    options = app.config.html_theme_options
    address = options.get("repository_url")
    source = f"git+{address}@{options['repository_branch']}" if address else ""
    name = f"{FOLDER}/{page}.ipynb"
    target = Path(app.outdir, name)
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(standalone(nbformat.read(executed, 4), source), target)

    buttons = context["header_buttons"]
    download = context["pathto"](name, 1)
    buttons.append(_link("notebook", download, "fas fa-download", "Download as a notebook"))
    if address:
        repository = GITHUB.fullmatch(address)["name"]
        colab = f"https://colab.research.google.com/github/{repository}/blob/{BRANCH}/{page}.ipynb"
        buttons.append(_link("colab", colab, "fas fa-rocket", "Run in Colab"))


def _link(label, url, icon, tooltip):
    return {
        "type": "link",
        "label": f"{label}-button",
        "url": url,
        "icon": icon,
        "tooltip": tooltip,
        "text": label.title(),
    }


def setup(app):
    app.connect("config-inited", read_repository)
    app.connect("html-page-context", offer_notebook, priority=600)
