"""Each exercise's difficulty, and the directive `exercise-index`, which lists those of one."""

import re

from docutils import nodes
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode
from sphinx_exercise.nodes import exercise_subtitle, is_exercise_node

from ed_core.book.building.standalone import DIFFICULTIES

from .anchors import numbers


class Index(nodes.General, nodes.Element):
    """Stands in for a list until every page has been read."""


class ExerciseIndex(SphinxDirective):
    required_arguments = 1

    def run(self):
        if self.arguments[0] not in DIFFICULTIES:
            raise self.error(f"choose one of {', '.join(DIFFICULTIES)}")
        return [Index(difficulty=self.arguments[0])]


def fill(app, doctree, docname):
    for index in list(doctree.findall(Index)):
        known, chapters = numbers(app.env), nodes.definition_list(classes=["ed-exercises"])
        for page in app.env.collect_relations():
            items = []
            for label in app.env.toc_fignumbers.get(page, {}).get("exercise", ()):
                exercise = app.env.sphinx_exercise_registry[label]["node"]
                if index["difficulty"] in exercise["classes"]:
                    link = make_refnode(app.builder, docname, page, label, nodes.Text(known[label]))
                    items.append(
                        nodes.paragraph("", "", link, nodes.Text(" "), *_subject(exercise))
                    )
            if items:
                title = nodes.term("", app.env.titles[page].astext())
                chapters += nodes.definition_list_item("", title, nodes.definition("", *items))
        index.replace_self(chapters)
        app.env.get_domain("math").data["has_equations"][docname] = True


def _subject(exercise):
    """An exercise's title, or else its first sentence. Only formulas keep their markup."""
    for part in exercise.next_node(exercise_subtitle) or exercise.next_node(nodes.paragraph) or ():
        if isinstance(part, nodes.math):
            yield part.deepcopy()
        elif end := re.search(r"[.?](\s|$)", part.astext()):
            yield nodes.Text(part.astext()[: end.end()])
            return
        else:
            yield nodes.Text(part.astext())


def show_difficulty(app, doctree, docname):
    for exercise in doctree.findall(is_exercise_node):
        for word in set(exercise["classes"]) & set(DIFFICULTIES):
            exercise[0] += [nodes.Text(" "), nodes.inline("", word, classes=["ed-difficulty"])]


def setup(app):
    app.add_node(Index)
    app.add_directive("exercise-index", ExerciseIndex)
    app.connect("doctree-resolved", fill)
    app.connect("doctree-resolved", show_difficulty)
