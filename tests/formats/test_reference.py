"""The examples on the reference page are read as the page says."""

import re

import pytest

import ed_core as ed
from ed_core.formats.tables.columns import FIELDS
from ed_core.resources import ROOT
from tests.formats.samples import TWO_BUS, TWO_UNITS, read

PAGE = (ROOT / "book" / "reference" / "formats.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def test_the_examples(file):
    table, *_, fuels, loss = examples("text")
    case, notes = read(file(table), loss=file(loss, "loss.csv"))
    assert (case.features, case.loss.B00, notes) == (("zones", "losses"), 0.5, [])
    assert read(file(fuels))[0].features == ("fuels",)
    (record,), (script, statements) = examples("json"), examples("matlab")
    assert ed.load_case(file(record, "plant.json")).features == ("zones", "ramps", "losses")
    assert ed.solve(ed.load_case(file(script, "script.m"))).cost == pytest.approx(1925)
    assert read(file(TWO_BUS + statements, "case.m"), demand=None)[0].demand == 0.15


def test_each_form_of_cost(file):
    costs = [read(file(table))[0].cost([200]) for table in examples("text")[1:5]]
    assert costs == pytest.approx([5200] * 4)


def test_each_form_of_loss(file):
    table = PAGE.partition("| Form | Example |")[2].partition("\n\n")[0]
    losses = [
        read(file(TWO_UNITS), loss=file(text, "loss.txt"))[0].loss([100, 50])
        for text in re.findall("`(.*)`", table)
    ]
    assert losses == pytest.approx([2.2, 2.2, 2, 2])


def test_every_field_of_a_map_is_described():
    assert [field for field in FIELDS if f"`{field}`" not in PAGE] == []
