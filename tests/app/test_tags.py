"""The tab "From tags", in Chromium."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import natmort

MARKUP = "<img src=x onerror=alert(1)>"
NAME = "marques de l'été $1.xlsx"
R_PACKAGE = Path(__file__).resolve().parents[2] / "r"
TRUE_M, TRUE_REPORTING = 0.3, 0.4


@pytest.fixture(scope="module")
def bass():
    return (
        natmort.simulate(
            releases=3000,
            events=6,
            release_years=3,
            m=TRUE_M,
            f=0.5,
            event_sd=0,
            quarter_sd=0,
            mixing_months=0,
            programmes=[MARKUP, "B"],
            rewards="0=0.7,100=0.3",
            reporting=f"{TRUE_REPORTING},100=1",
        )
        .tables["fish"]
        .frame
    )


@pytest.fixture
def table(bass, tmp_path):
    """With no rewards, and no lengths, so that it is quick to fit."""
    plain = bass[bass["reward"].astype(str) == "0"].drop(columns=["reward", "release_length"])
    plain.to_csv(path := tmp_path / "fish.csv", index=False)
    return path


@pytest.fixture
def tags_page(page):
    page.click("#to_tags")
    return page


def step(page, name):
    page.locator(f".side a[href='#tags-{name}']").click()


def give_reporting(page, rate):
    step(page, "fish")
    page.fill("#tags_reporting", str(rate))


def headline(page):
    return page.locator("#tags_view .headline strong")


def estimates(folder):
    return pd.read_csv(folder / "results/estimates.csv")


def test_from_a_raw_workbook_with_rewards_to_lines_by_keyboard_alone(
    page, bass, tab_to, download, look_over, settled, tmp_path
):
    keys, header = page.keyboard, "Jour <b>J</b>"
    # Chromium starts to catch file choosers a moment after the first listener, so add one early.
    page.on("filechooser", lambda _: None)
    releases = bass[["tag_id", "event", "programme", "release_date", "reward"]]
    returns = bass.loc[bass["recapture_date"].notna(), ["tag_id", "recapture_date"]]
    with pd.ExcelWriter(tmp_path / NAME) as book:
        releases.rename(columns={"release_date": header}).to_excel(
            book, sheet_name="Out", index=False
        )
        returns.to_excel(book, sheet_name="In", index=False)

    def press(selector, key="Enter", way="Tab"):
        settled(page)
        tab_to(page, selector, way)
        keys.press(key) if key in ("Enter", "Space") else keys.type(key)

    press("#to_tags")
    with page.expect_file_chooser() as chooser:
        press("#tags_tags_file", "Space")
    chooser.value.set_files(tmp_path / NAME)
    expect(page.locator("#tags_sheet_error")).to_contain_text("2 sheets")
    expect(page.locator("#tags_sheet option")).to_have_text(["Choose a sheet", "Out", "In"])
    look_over(page)
    press("#tags_sheet", "O")
    press("#tags_returns_sheet", "I")
    press("#tags_files_step .next")

    expect(page.locator("#tags_column_error")).to_contain_text("release_date")
    # Release date is the first of its initial.
    press(f"select[aria-label^='{header}']", "R")
    expect(page.locator("#tags_read_view")).to_contain_text("3,000 fish were released in 6 events")
    expect(page.locator("#tags_programme_list")).to_contain_text(MARKUP)
    assert page.locator("img[src=x], main b").count() == 0
    look_over(page)
    press("#tags_rows_step .next")

    press("#tags_m_way", "O")
    press("#tags_reporting_way", "M")
    press("#tags_reporting_high_reward_list [value='100']", "Space")
    look_over(page)
    press("#tags_fish_step [data-ask=fit]")
    expect(page.locator("#tags_lines_text")).to_contain_text("NatM")
    for part in (".verdict", ".headline", "img"):
        expect(page.locator(f"#tags_view {part}")).to_be_in_viewport(ratio=1)
    expect(page.locator("#tags_details")).to_contain_text("of recaptured tags with reward 0")
    look_over(page)
    with page.context.expect_page() as opened:
        press("#tags_bar a[target]")
    expect(opened.value.locator("body")).to_contain_text("Natural mortality from tags")
    opened.value.close()
    folder = download(page, lambda: press("#tags_bar a[download]", way="Shift+Tab"))

    fish = bass.drop(columns="release_length")
    reporting = natmort.reporting(fish, high_reward=100)
    assert reporting.estimates["estimate"][0] == pytest.approx(TRUE_REPORTING, abs=0.06)
    direct = natmort.fit(fish, reporting=reporting, m="1").estimates
    assert direct["lower"][0] < TRUE_M < direct["upper"][0]
    expect(headline(page)).to_have_text(f"{direct['estimate'][0]:#.3g}")
    for column in ("estimate", "lower", "upper"):
        expected = pytest.approx(direct[column].tolist(), rel=1e-6, nan_ok=True)
        assert estimates(folder)[column].tolist() == expected
    for way in ("command", "python", "r"):
        again = repeated(way, page.locator(f"#tags_{way}").inner_text(), folder, tmp_path / way)
        pd.testing.assert_frame_equal(estimates(again), estimates(folder), rtol=1e-9)
        lines = (own / "lines/m-for-ss3.txt" for own in (again, folder))
        assert next(lines).read_text() == next(lines).read_text()


def repeated(way, code, download, folder):
    """Run the code that the page shows, on nothing but the inputs in its download."""
    shutil.copytree(download / "inputs", folder / "inputs")
    program = folder / "bin/natmort"
    program.parent.mkdir()
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m natmort "$@"\n')
    program.chmod(0o755)
    path = f"{program.parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "R_LIBS": str(folder), "LC_ALL": "C.UTF-8"}
    (folder / "code").write_text(code, encoding="utf-8")
    commands = {
        "command": [["sh", "-e", "code"]],
        "python": [[sys.executable, "code"]],
        "r": [["R", "CMD", "INSTALL", "--no-docs", "-l", folder, R_PACKAGE], ["Rscript", "code"]],
    }
    if way == "r" and not shutil.which("R"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("R is not on the PATH")
    for command in commands[way]:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    return folder


def test_nothing_of_the_example_reaches_the_fit_of_ones_own_file(tags_page, table):
    page = tags_page
    page.click("#example")
    expect(page.locator("#tags_in_use")).to_contain_text("Spread of L∞")
    page.fill("#tags_reporting", "0.4")
    step(page, "files")
    page.set_input_files("#tags_tags_file", table)
    expect(page.locator("#notice")).to_contain_text("example's values were cleared")
    expect(page.locator("#tags_in_use a")).to_have_text(["Tag file", "Reporting rate"])
    page.click("#fit")
    plain = "natmort fit inputs/tags/fish.csv --reporting 0.4 --out results"
    expect(page.locator("#tags_command")).to_contain_text(plain)


def test_two_files_are_refused_and_fit_waits_for_an_upload(tags_page, table, drop, tmp_path):
    page, zone, held = tags_page, "[data-files=tags_tags_file]", []
    pd.read_csv(table).query("event != 'E01'").to_csv(fewer := tmp_path / "fewer.csv", index=False)
    drop(page, zone, table)
    expect(page.locator("#tags_files_view")).to_contain_text("in 6 events")
    drop(page, zone, table, fewer)
    expect(page.locator("#tags_tags_file_error")).to_contain_text("was given 2 files")
    expect(page.locator("#tags_files_view")).not_to_contain_text("released")

    drop(page, zone, table)
    give_reporting(page, TRUE_REPORTING)
    expect(page.locator("#tags_files_view")).to_contain_text("in 6 events")
    page.route("**/upload?*", lambda route: held.append(route))
    with page.expect_request("**/upload?*"):
        page.set_input_files("#tags_tags_file", fewer)
    page.click("#fit")
    expect(page.locator("#notice")).to_contain_text("when the upload is done")
    expect(page.locator("#tags_state")).not_to_contain_text("Working")
    held[0].continue_()
    expect(page.locator("#tags_command")).to_contain_text("natmort fit inputs/tags/fewer.csv")


def test_a_finished_fit_is_kept_and_never_looks_current_when_it_is_not(tags_page, table, look_over):
    page, state = tags_page, tags_page.locator("#tags_state")
    takers = page.locator("#tags a[download], #tags_lines_text, #tags_command").filter(visible=True)
    page.set_input_files("#tags_tags_file", table)
    give_reporting(page, TRUE_REPORTING)
    page.click("#fit")
    expect(takers).to_have_count(3)
    m, address = headline(page).inner_text(), page.get_attribute("#tags a[download]", "href")

    give_reporting(page, 58)
    expect(page.locator("#tags_reporting_error")).to_contain_text("for 58% give 0.58")
    page.click("#fit")
    expect(state).to_contain_text("Changed since: Reporting rate")
    expect(headline(page)).to_have_text(m)
    expect(takers).to_have_count(0)
    assert page.request.get(page.url.partition("#")[0] + address).status == 404
    page.locator("#tags_view li").last.scroll_into_view_if_needed()
    expect(state.locator(".stale")).to_be_in_viewport(ratio=1)
    look_over(page)

    page.go_back()
    page.fill("#tags_reporting", "0.5")
    page.locator("#tags_fish_step .more > summary").click()
    page.locator("#tags_fish_step summary", has_text="Uncertainty").click()
    page.select_option("#tags_intervals", "bootstrap")
    page.select_option("#tags_resample", "fish")
    page.fill("#tags_replicates", "100000")
    page.click("#fit")
    expect(state).to_contain_text("of 100,000")
    page.reload()
    page.click("#cancel")
    expect(state).to_contain_text("cancelled")
    expect(page.locator("#tags_replicates")).to_have_value("100000")
    page.get_by_role("button", name="Go back to those settings").click()
    expect(takers).to_have_count(3)
    expect(headline(page)).to_have_text(m)
    expect(page.locator("#tags_reporting")).to_have_value(str(TRUE_REPORTING))


def test_errors_and_remedies_lead_to_the_pages_own_fields(tags_page, bass, look_over, tmp_path):
    page = tags_page
    in_mm = bass.assign(release_length=bass["release_length"] * 20)
    in_mm.to_csv(tmp_path / "mm.csv", index=False)
    page.set_input_files("#tags_tags_file", tmp_path / "mm.csv")
    step(page, "rows")
    page.locator("#tags_read_view li", has_text="Unit of lengths").get_by_role("button").click()
    expect(page.locator("#tags_length_unit")).to_have_value("mm")

    give_reporting(page, "0.4")
    page.click("#fit")
    expect(page.locator("#tags_state .fault")).to_contain_text(re.compile("Growth"))
    look_over(page)
    page.locator("#tags_state a", has_text="Growth").first.click()
    expect(page.locator("#tags_growth_linf")).to_be_focused()
