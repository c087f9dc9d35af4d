"""The dispatch explorer in a real browser."""

import pytest
from playwright.sync_api import expect

import ed_core as ed
from ed_core.book.explorer import Explorer
from ed_core.resources import case_names
from tests.book.support import open_page

PAGE = "book/findings/explorer.html"


def demand(page):
    text = page.get_by_role("slider", name="Demand").get_attribute("aria-valuetext")
    return float(text.removesuffix(" MW").replace(",", ""))


def assert_shows_the_optimum(page, name):
    best = ed.solve(ed.load_case(name, demand=demand(page)))
    expect(page.locator(".ed-answer")).to_contain_text("Proved optimal")
    cost = page.locator(".ed-answer b").inner_text().split()[0]
    assert float(cost.replace(",", "")) == pytest.approx(best.cost, abs=0.006)
    outputs = [float(t.replace(",", "")) for t in page.locator("td.ed-output").all_inner_texts()]
    assert outputs == pytest.approx(best.power, abs=0.006)
    held = [unit["held_by"] or "free" for unit in best.units]
    assert page.locator("td.ed-reason").all_inner_texts() == held


def test_it_works_by_keyboard_alone(page, base):
    open_page(page, base + PAGE)
    assert demand(page) == 1263
    assert_shows_the_optimum(page, "gaing6")

    page.get_by_role("combobox", name="System").focus()
    page.keyboard.type("sinha3")
    assert demand(page) == 850
    for key in ("Tab", "Tab", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert demand(page) > 850
    assert_shows_the_optimum(page, "sinha3")

    page.keyboard.press("End")
    expect(page.locator(".ed-answer")).to_contain_text("Infeasible")
    assert page.locator("td.ed-output").all_inner_texts() == ["–"] * 3
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    assert demand(page) == 850
    assert page.url == base + PAGE  # A theme may turn the page on an arrow key.


def test_every_system_responds_to_dragging(page, served):
    open_page(page, served + PAGE)
    for name in case_names():
        page.get_by_role("combobox", name="System").select_option(name)
        assert demand(page) == ed.load_case(name).demand
        chart = page.locator(".ed-cost")
        chart.drag_to(
            chart, source_position={"x": 90, "y": 80}, target_position={"x": 180, "y": 80}
        )
        assert demand(page) != ed.load_case(name).demand
        assert_shows_the_optimum(page, name)


def test_it_fits_a_phone_and_prints_every_unit(page, served):
    page.set_viewport_size({"width": 360, "height": 740})
    open_page(page, served + PAGE)
    units = page.locator(".ed-units")
    for name in ("chiang10", "korea140"):
        page.get_by_role("combobox", name="System").select_option(name)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert units.evaluate("box => box.scrollWidth <= box.clientWidth")
    page.emulate_media(media="print")
    expect(page.get_by_role("slider", name="Demand")).to_be_hidden()
    assert units.evaluate("box => box.scrollHeight <= box.clientHeight")


def test_a_gap_is_shown_and_names_stay_text_outside_the_book(page):
    name = '</script><img src="x" onerror="throw 1">'
    unit = ed.Unit.quadratic(0, 100, c1=10, zones=[(40, 60)], name=name)
    page.set_content(Explorer([ed.Case([unit], 40, name=name)], points=10)._repr_html_())
    expect(page.get_by_role("rowheader")).to_have_text(name)
    expect(page.locator("td.ed-reason")).to_have_text("zone edge")
    page.get_by_role("slider").press("ArrowRight")
    assert demand(page) == 50
    expect(page.get_by_role("status")).to_contain_text("Infeasible")
    expect(page.locator(".ed-cost .ed-infeasible")).to_have_count(3)


def test_an_unproved_point_is_not_called_optimal(page):
    explorer = Explorer([ed.load_case("sinha40")], points=4, time_limit=1e-9)
    page.set_content(explorer._repr_html_())
    expect(page.get_by_role("status")).to_contain_text("Not proved")
    expect(page.locator(".ed-cost .ed-unproved")).to_have_count(explorer.counts["feasible"])
