"""The tab "From life history", in Chromium."""

import math
import os
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import natmort
from natmort.data.files.limits import MAX_BYTES


def type_in(page, **texts):
    for name, text in texts.items():
        page.fill(f"#life_{name}", str(text))


def headline(page):
    return page.locator("#life_view .headline strong")


def test_from_start_to_download_by_keyboard_alone(page, tab_to, download, look_over):
    view, keys = page.locator("#life_view"), page.keyboard
    tab_to(page, "#example")
    keys.press("Enter")
    # Hamel and Cope's median is 5.4 over the maximum age.
    expect(headline(page)).to_have_text("0.360")
    for part in (".verdict", ".headline", "img"):
        expect(view.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator("#life_details")).to_contain_text("pauly")
    look_over(page)

    tab_to(page, "#life_max_age")
    keys.type("9")
    expect(headline(page)).to_have_text("0.600")
    tab_to(page, "#life_lines_to")
    keys.type("MULTI")
    expect(page.locator("#life_command")).to_contain_text("--to mfcl")
    tab_to(page, "[data-copy=life_lines_text]")
    keys.press("Enter")
    expect(page.locator("[data-copy=life_lines_text]")).to_have_text("Copied")
    copied = page.evaluate("() => navigator.clipboard.readText()")
    tab_to(page, "#life_bar a[download]", "Shift+Tab")
    folder = download(page, lambda: keys.press("Enter"))
    assert pd.read_csv(folder / "results/estimates.csv")["estimate"][0] == pytest.approx(5.4 / 9)
    assert (folder / "results/report.html").is_file()
    assert (folder / "lines/m-for-mfcl.txt").read_text().split() == copied.split()


def test_a_decimal_comma_is_the_number_meant_and_every_bad_field_is_marked(page):
    type_in(page, max_age="22,5", growth_linf=80, growth_k="1,2")
    expect(headline(page)).to_have_text("0.240")
    expect(page.locator("#life_command")).to_contain_text("--max-age 22.5 --growth 80,1.2 ")

    # The first three are refused by the page, the next by a setting, and the last by the command.
    type_in(page, max_age="1,250", growth_linf="80 cm", growth_k=-1)
    page.locator("#life .form .more > summary").click()
    page.locator("#life summary", has_text="Adult M").click()
    type_in(page, log_sd=7, maturity_l50=50, maturity_l95=40)
    bad = ("max_age", "growth_linf", "growth_k", "log_sd", "maturity_l50", "maturity_l95")
    expect(page.locator("[aria-invalid=true]")).to_have_count(len(bad))
    for name in bad:
        expect(page.locator(f"#life_{name}")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#life_max_age_error")).to_contain_text("could be 1.250 or 1250")
    expect(headline(page)).to_have_count(0)
    expect(page.locator("#life_export")).to_be_hidden()


def test_growth_in_mm_has_its_unit_beside_it_and_is_checked(page, look_over):
    expect(page.locator("#life_growth_linf")).to_have_accessible_description(re.compile("^cm "))
    type_in(page, growth_linf=450, growth_k=0.3, growth_t0=-0.5, maturity_l50=25, maturity_l95=30)
    expect(page.locator("#life_command")).to_contain_text("l95=30")
    expect(page.locator("#life_view .verdict")).not_to_have_class(re.compile("passed|note"))
    expect(page.locator("#life_view .warning")).to_contain_text(re.compile("mm|millimetres"))
    look_over(page)
    type_in(page, growth_linf=45)
    expect(headline(page)).to_have_text(f"{4.118 * 0.3**0.73 * 45**-0.33:.3f}")
    expect(page.locator("#life_view .warning")).to_have_count(0)


def test_m_at_whole_ages_appears_as_soon_as_the_inputs_allow(page):
    type_in(page, max_age=6, growth_linf=80, growth_k=0.5)
    expect(page.locator("#life_view")).to_contain_text(re.compile("no M by age yet.*T0"))
    type_in(page, growth_t0=0)
    rows = page.locator("#life_view tbody tr")
    expect(rows.locator("td:first-child")).to_have_text(list("123456"))
    first, second = (float(rows.nth(row).inner_text().split()[1]) for row in (0, 1))
    # With no weight, M goes as 1/length.
    assert first / second == pytest.approx(math.expm1(-1) / math.expm1(-0.5), rel=0.01)


def test_a_result_that_is_being_replaced_cannot_be_taken(page, settled):
    type_in(page, max_age=10)
    expect(page.locator("#life_lines_text")).to_contain_text("0.54")
    page.evaluate("() => navigator.clipboard.writeText('nothing')")
    # At once, before the server can answer.
    was_stopped = page.evaluate(
        """() => {
        const box = document.getElementById("life_max_age");
        box.value = "5";
        box.dispatchEvent(new Event("input", { bubbles: true }));
        const click = () => new MouseEvent("click", { bubbles: true, cancelable: true });
        const takers = document.querySelectorAll("#life a[download], #life [data-copy]");
        return [...takers].map((taker) => !taker.dispatchEvent(click()));
    }"""
    )
    assert was_stopped == [True] * 5
    assert page.evaluate("() => navigator.clipboard.readText()") == "nothing"
    settled(page)
    assert "1.08" in page.locator("#life_lines_text").inner_text()


def test_typing_is_kept_or_the_page_asks_first(page, server):
    type_in(page, max_age=10)
    page.reload()
    expect(headline(page)).to_have_text("0.540")
    page.goto(f"{server.address}static/page.css")
    page.go_back()
    expect(headline(page)).to_have_text("0.540")

    with page.expect_event("dialog", lambda dialog: dialog.dismiss() or True):
        page.click("#example")
    expect(page.locator("#life_max_age")).to_have_value("10")
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#example")
    expect(headline(page)).to_have_text("0.360")


def test_what_was_typed_is_saved_as_a_study_and_opened_again(page, tmp_path, settled):
    type_in(page, max_age=12, growth_linf=90, growth_k=0.3, growth_t0=-1, temperature=18)
    type_in(page, maturity_l50=50, maturity_l95=60)
    expect(page.locator("#life_command")).to_contain_text(re.compile("l95=60.*export", re.S))
    command = page.locator("#life_command").inner_text()
    with page.expect_download() as started:
        page.click("#save")
    started.value.save_as(study := tmp_path / "study.toml")
    steps = natmort.run(study, out=tmp_path / "run").estimates.groupby("study_step")
    assert steps.get_group("prior")["estimate"].iloc[0] == pytest.approx(5.4 / 12)

    for label in ("Maximum age", "Growth", "Maturity", "Temperature"):
        page.get_by_role("button", name=f"Clear {label}").click()
    expect(page.locator("#life_view")).to_contain_text("Type what is known")
    page.set_input_files("#open", study)
    expect(page.locator("#life_growth_t0")).to_have_value("-1")
    settled(page)
    assert sorted(page.locator("#life_command").inner_text().split()) == sorted(command.split())

    study.write_text("format = 3\n[steps.prior]\nmax_age = 4\n[steps.simulate]\n")
    page.set_input_files("#open", study)
    expect(page.locator("#notice")).to_contain_text("a step of simulate")
    expect(page.locator("#life_max_age")).to_have_value("12")


def test_a_table_is_read_as_an_upload_and_never_by_its_path(page, tmp_path):
    table = tmp_path / "growth.csv"
    table.write_text("age,length\n0,20\n1,60\n2,90\n4,125\n8,145\n12,149\n")
    type_in(page, max_age=12)
    page.select_option("#life_growth_way", "text")
    type_in(page, growth_text=table)
    expect(page.locator("#life_growth_way_error")).to_contain_text("reads only uploads")

    page.select_option("#life_growth_way", "file")
    with open(tmp_path / "huge.csv", "wb") as sparse:
        sparse.truncate(MAX_BYTES + 1)
    page.set_input_files("#life_growth_file", sparse.name)
    expect(page.locator("#life_growth_file_error")).to_contain_text("is over the limit of 2 GB")
    os.remove(sparse.name)

    # The path is still in its hidden box, and has no effect there.
    page.set_input_files("#life_growth_file", table)
    expect(page.locator("#life_command")).to_contain_text("--growth inputs/growth/growth.csv")
    page.get_by_role("button", name="Remove Growth").click()
    expect(page.locator("#life_command")).not_to_contain_text("--growth")


def test_a_folder_dropped_after_another_model_is_read_or_nothing_is(
    page, shared, drop, download, tmp_path, look_over
):
    model, zone = shared / "data/assessments/skj-2022", "[data-files=life_assessment_file]"
    (other := tmp_path / "other model").mkdir()
    type_in(page, max_age=8)
    drop(page, zone, model)
    expect(page.locator("#life_assessment_view")).to_contain_text("MULTIFAN-CL")
    expect(page.locator("#life_command")).to_contain_text("export results --assessment inputs/")
    look_over(page)
    folder = download(page, page.locator("#life_bar a[download]").click)
    assert (folder / "inputs/assessment/skj.ini").read_bytes() == (model / "skj.ini").read_bytes()
    assert (folder / "lines/skj.ini").read_bytes() != (model / "skj.ini").read_bytes()

    for fault in ("other model has no files", "has no control file"):
        drop(page, zone, other)
        expect(page.locator("#life_assessment_file_error")).to_contain_text(fault)
        expect(headline(page)).to_have_count(0)
        expect(page.locator("#life_assessment_view")).to_be_empty()
        (other / "notes.txt").write_text("Not a model.\n")
