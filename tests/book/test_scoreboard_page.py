"""The scoreboard's page and its table of claims, in a real browser."""

import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect

import ed_core as ed
from ed_core import resources
from ed_core.book import Listing, headline
from tests.book.support import open_page

PAGE = "book/findings/scoreboard.html"
CLAIMS = "#tab-scoreboard-claims tbody"


@pytest.fixture(scope="module")
def board():
    return ed.scoreboard()


def shown(page, label="Printed ($/h)"):
    """One column of the claims that are in view, as numbers; None where it is empty."""
    cells = page.locator(f'{CLAIMS}:visible [data-label="{label}"]').all_text_contents()
    return [float(text.replace("−", "-")) if text else None for text in cells]


def show_all(page):
    page.get_by_role("button", name="Show all").click()


def test_the_page_is_short_and_leads_with_the_headline(page, served, board):
    open_page(page, served + PAGE)
    expect(page.locator("article strong").first).to_contain_text(headline(board)[:40])
    assert page.evaluate("document.body.scrollHeight") < 6000
    assert len(shown(page)) == 10
    show_all(page)
    assert sorted(shown(page)) == sorted(board.query("counted")["printed_cost"])


def test_the_filters_combine_and_reset(page, base, board):
    open_page(page, base + PAGE)
    table, claims = page.locator("#tab-scoreboard-claims"), board.query("counted")
    show_all(page)
    for label, choice, rows in [
        ("Verdict", "infeasible", "verdict == 'infeasible'"),
        ("Whose result", "own", "not quoted"),
        ("Paper", "Augusteen and Rengaraj", "paper == 'augusteen_rengaraj'"),
        ("Rests on", "our copy", "basis == 'our copy'"),
    ]:
        table.get_by_role("combobox", name=label).select_option(choice)
        claims = claims.query(rows)
        assert sorted(shown(page)) == sorted(claims["printed_cost"])
    table.get_by_role("searchbox").fill("ncoaed  CHEN3")
    page.keyboard.press("Enter")
    assert shown(page) == [3609.215]
    table.get_by_role("searchbox").fill("no such method")
    expect(table.get_by_role("status")).to_have_text(f"0 of {board['counted'].sum()} claims")
    table.get_by_role("button", name="Reset").click()
    expect(table.get_by_role("status")).to_have_text(f"{board['counted'].sum()} claims")


def test_it_sorts_and_unfolds_by_keyboard(page, served, board):
    open_page(page, served + PAGE)
    show_all(page)
    worth = sorted(board.query("counted")["worth"].dropna())
    blank = [None] * (board["counted"].sum() - len(worth))
    page.get_by_role("button", name="Worth ($/h)").focus()
    for order, direction in [(worth, "ascending"), (worth[::-1], "descending")]:
        page.keyboard.press("Enter")
        assert shown(page, "Worth ($/h)") == pytest.approx(order + blank, abs=0.006)
        expect(page.locator("[aria-sort]")).to_have_attribute("aria-sort", direction)

    reason = page.locator(f"{CLAIMS} .ed-why").first
    expect(reason).to_be_hidden()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(reason).to_be_visible()
    expect(reason).to_have_text(board.loc[board["worth"].idxmax(), "reason"])


def test_the_download_is_the_whole_scoreboard(page, base, board, tmp_path):
    open_page(page, base + PAGE)
    with page.expect_download() as started:
        page.get_by_role("link", name="Download all as CSV").click()
    assert started.value.suggested_filename == "scoreboard.csv"
    started.value.save_as(tmp_path / "saved.csv")
    words = dict.fromkeys(board.select_dtypes(exclude=["number", "bool"]), str)
    saved = pd.read_csv(tmp_path / "saved.csv", dtype=words, encoding="utf-8")
    saved = saved.fillna(dict.fromkeys(words, ""))
    pd.testing.assert_frame_equal(saved, board, check_dtype=False, atol=1e-5)


def test_a_link_to_one_table_of_a_paper_shows_its_claims(page, served, board):
    open_page(page, f"{served}{PAGE}#tab-scoreboard-variants")
    assert len(shown(page)) == len(board.query("counted and variant != ''"))
    views = {
        f"tab-scoreboard-{paper}-{table}".replace("_", "-").lower(): rows
        for (paper, table), rows in board.groupby(["paper", "table"])
    }
    views["dhayanand-et-al"] = board.query("paper == 'dhayanand2009'")
    for anchor, rows in views.items():
        page.evaluate("anchor => { location.hash = anchor }", anchor)
        expect(page.locator(f"{CLAIMS}:visible")).to_have_count(len(rows))
        assert sorted(shown(page)) == pytest.approx(sorted(rows["printed_cost"]), abs=0.01)
    expect(page.locator(CLAIMS + ":visible").first).to_be_in_viewport()


def test_it_fits_a_phone_and_still_sorts(page, base, board):
    page.set_viewport_size({"width": 390, "height": 800})
    open_page(page, base + PAGE)
    page.get_by_role("button", name="Printed ($/h)").click()
    assert shown(page)[0] == board["printed_cost"].min()
    show_all(page)
    page.locator(f"{CLAIMS} button").first.click()
    right = "cells => Math.max(...cells.map((cell) => cell.getBoundingClientRect().right))"
    assert page.locator("#tab-scoreboard-claims :is(th, td, select)").evaluate_all(right) <= 390
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_paper_has_every_claim_and_no_controls(page, served, board):
    open_page(page, served + PAGE)
    page.emulate_media(media="print")
    assert len(shown(page)) == board["counted"].sum()
    expect(page.locator(".ed-listing :is(form, .ed-more, .ed-why):visible")).to_have_count(0)


def test_a_papers_text_stays_text_in_the_page_and_in_the_csv(page, tmp_path):
    folder = shutil.copytree(resources.PUBLISHED / "singh_kumar", tmp_path / "papers" / "singh")
    method, label = "=1+1</script><img src=x>", "A & <b>B</b>'s"
    for name, old, new in [("table_II", "CPSO", method), ("paper", "Singh and Kumar", label)]:
        path = folder / f"{name}.csv"
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    listing = Listing(ed.scoreboard(folder.parent))
    assert f",'{method}," in listing.csv()

    file = tmp_path / "alone.html"
    file.write_text(f'<!DOCTYPE html><meta charset="utf-8">{listing._repr_html_()}', "utf-8")
    page.goto(file.as_uri())
    page.get_by_role("combobox", name="Paper").select_option(label)
    page.get_by_role("searchbox").fill(method)
    expect(page.locator(f"{CLAIMS}:visible button").last).to_have_text(method)
    expect(page.locator("img, small b")).to_have_count(0)
