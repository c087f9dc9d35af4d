"""Lets pages link to tables, figures and exercises, as `#tab-name` or `page.md#tab-name`."""

import re
from html import unescape

from docutils import nodes
from sphinx.util import logging

LOGGER = logging.getLogger(__name__)

# What ed_core.book.page.Table writes. To Sphinx it is only raw HTML.
TABLE = re.compile(r'<figure class="ed-table[^"]*" id="([^"]+)"[^>]*>\s*<figcaption>([^<]*)')


def register(app, doctree):
    page, labels = app.env.docname, app.env.get_domain("std")
    titles = {}
    for raw in doctree.findall(nodes.raw):
        for anchor, caption in TABLE.findall(raw.astext()):
            if anchor in labels.anonlabels:
                LOGGER.warning("the anchor %r is used twice", anchor, location=raw)
            titles[anchor] = unescape(caption)
            labels.note_hyperlink_target(anchor, page, anchor, titles[anchor])
    for anchor in doctree.ids:
        if anchor.startswith(("fig-", "tab-", "ex-")):
            titles.setdefault(anchor, anchor)
    slugs = app.env.metadata[page].setdefault("myst_slugs", {})
    slugs.update({anchor: (0, anchor, title) for anchor, title in titles.items()})


def setup(app):
    app.connect("doctree-read", register)
