"""The report as a reviewer meets it, in the system's Chromium."""

import csv
import os
import re
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

import natmort

AWKWARD = ["=1+1", "<b>x</b>", "[red]", "$x_$"]
STUDY = """format = 1
title = "A <i>study</i>"
[steps.prior]
stock = "yft-io"
shape = ["two-stage"]
[steps.lines]
command = "export"
result = "@prior"
to = "ss3"
"""


@pytest.fixture(scope="module")
def browser():
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    program = next(filter(None, found), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium is on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("reports")
    fish = natmort.simulate(releases=20000, events=16, programmes=AWKWARD).tables["fish"].frame
    given = {"classes": [41, 51, 61], "growth": "80.3,0.848", "reporting": 0.58}
    fit = natmort.fit(fish, **given, m="size+programme")
    # These fish are sound, and fail no check of their own.
    doubt = natmort.Check("a doubt", False, "The tags look odd.", "Look at them again.")
    replace(fit, checks=(*fit.checks, doubt)).save(root / "fit")
    natmort.fit(fish, **given, title="Simulated skipjack", out=root / "plain")
    (root / "study.toml").write_text(STUDY)
    natmort.run(root / "study.toml", out=root / "study")
    return root


@pytest.fixture
def visit(browser, folders, tmp_path):
    """Opens a report that was sent on its own. Any error or request on the way fails the test."""
    context, faults = browser.new_context(offline=True), []

    def open_report(name, width=1000):
        address = shutil.copy(folders / name / "report.html", tmp_path / "sent.html").as_uri()
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda sent: sent.url == address or faults.append(sent.url))
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(address)
        return page

    yield open_report
    context.close()
    assert faults == []


@pytest.mark.parametrize("name", ["fit", "study"])
def test_every_figure_loads_and_nothing_overflows_a_phone(visit, folders, name):
    page = visit(name, width=400)
    widths = page.locator("figure img").evaluate_all("all => all.map(img => img.naturalWidth)")
    assert len(widths) == len(list((folders / name).rglob("*.svg"))) > 0
    assert min(widths) > 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_it_shows_the_numbers_and_flags_of_estimates_csv(visit, folders):
    rows = (
        visit("fit")
        .locator(".estimates tbody tr")
        .evaluate_all("all => all.map(row => [...row.cells].map(cell => cell.textContent))")
    )
    with open(folders / "fit" / "estimates.csv", encoding="utf-8", newline="") as file:
        saved = list(csv.DictReader(file))
    assert len(rows) == len(saved) >= 20
    for cells, row in zip(rows, saved, strict=True):
        place = max(n for n, cell in enumerate(cells) if re.fullmatch(r"\S+ to \S+", cell))
        shown = [cells[place - 2], cells[place - 1], *cells[place].split(" to ")]
        expected = [float(row[column]) for column in ("estimate", "se", "lower", "upper")]
        assert [float(text) for text in shown] == pytest.approx(expected, rel=5e-3)
        assert (cells[0], "".join(cells[place + 1 :])) == (row["quantity"], row["flag"])


def test_a_laptops_first_screen_has_m_its_data_and_its_assumptions(visit, folders):
    page, result = visit("plain", width=1366), natmort.load(folders / "plain")
    opening = page.locator(".opening")
    box, text = opening.bounding_box(), opening.inner_text()
    assert box["y"] + box["height"] < 700
    assert page.inner_text("h1") == "Simulated skipjack"
    assert opening.locator("img").count() == 1
    assert "20,000 fish released in 16 tagging events" in text
    m = result.estimates.query("quantity == 'M'")
    shown = opening.locator("tbody td:nth-child(2)").all_inner_texts()
    assert list(map(float, shown)) == pytest.approx(m["estimate"].tolist(), rel=5e-3)
    cautions = [cell.startswith("caution") for cell in opening.locator(".use").all_inner_texts()]
    assert cautions == (m["flag"] != "").tolist()
    assert result.assumptions
    assert all(own.value in text for own in result.assumptions)
    # No column is out of sight.
    assert opening.locator(".table").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_each_failed_check_is_named_at_the_top_and_explained_below(visit, folders):
    page, result = visit("fit"), natmort.load(folders / "fit")
    failed = [check for check in result.checks if not check.passed]
    assert failed
    assert all(check.name in page.inner_text(".verdict") for check in failed)
    for text in (*result.findings, *(check.remedy for check in failed)):
        assert text in page.inner_text("main")


def test_a_study_opens_with_the_m_that_its_last_step_exports(visit):
    first = visit("study").locator(".opening").first.inner_text()
    assert "Adult M, maximum age 10.9" in first
    assert "natM_type" not in first


def test_a_long_table_is_folded_on_screen_and_whole_on_paper(visit):
    page = visit("fit")
    last_row = page.locator("details tbody tr").last
    assert not last_row.is_visible()
    page.emulate_media(media="print")
    assert last_row.evaluate("row => row.checkVisibility()")


def test_users_text_stays_text(visit, folders):
    page = visit("fit")
    assert set(AWKWARD) <= set(page.locator("td").all_text_contents())
    assert page.locator("b").count() == 0
    assert visit("study").inner_text("h1") == "A <i>study</i>"
    page = page.context.browser.new_page()
    page.goto((folders / "fit" / "figures" / "m.svg").as_uri())
    assert set(AWKWARD) <= {text.strip() for text in page.locator("text").all_text_contents()}
    page.close()


def test_every_table_fits_a_printed_page(visit):
    # A4 less its margins, at 96 pixels an inch.
    page = visit("fit", width=657)
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 657
    assert page.pdf(format="A4").startswith(b"%PDF")
