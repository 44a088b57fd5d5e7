"""Each check fires on the fault that it is for, and not on sound data."""

import functools
import re

import numpy as np
import pandas as pd
import pytest

from natmort.tags.findings.answer import describe_m


def flagged(result, reason):
    estimates = result.estimates
    return estimates[estimates["flag"].str.contains(reason)]


def test_sound_data_pass_every_check(simulated, fit_ocean, failed):
    result = fit_ocean(simulated(calm=True, m=1, f=0.6), classes=[55, 65])
    assert failed(result) == set()
    assert (result.estimates["flag"] == "").all()


def test_overdispersion_makes_multinomial_intervals_too_narrow(simulated, fit_ocean, failed):
    settings = {"likelihood": "multinomial", "intervals": "hessian", "f": "size"}
    result = fit_ocean(simulated(events=12, event_sd=0.8, quarter_sd=0.8), **settings)
    assert "dispersion" in failed(result)
    assert len(flagged(result, "too narrow")) == len(result.estimates)
    assert "dispersion" not in failed(fit_ocean(simulated(calm=True), **settings))


def outcome(result, name):
    (check,) = (check for check in result.checks if check.name == name)
    return check.outcome


def test_a_class_that_few_fish_reach_is_a_note_and_not_from_the_tags(ocean, fit_ocean, rows):
    result = fit_ocean(ocean, classes=[41, 51, 61, 71, 84], f="size+time")
    assert outcome(result, "returns") == outcome(result, "smoothing") == "note"
    assert rows(result)["basis"].tolist()[1::4] == ["tags", "shape"]


def test_an_outgrown_class_keeps_its_mark_when_its_m_is_shared(simulated, fit_ocean):
    fish = simulated(calm=True, m=[12, 1.3, 1, 1, 1], releases=20000, events=12, release_years=2)
    fit = functools.partial(fit_ocean, fish, f="size", follow="2y")
    alone = fit()
    assert flagged(alone, "tagging deaths").query("quantity == 'M'")["size_from"].tolist() == [0]
    assert not any("--share" in check.remedy for check in alone.checks)
    shared = flagged(fit(share_m="0-51"), "tagging deaths").query("quantity == 'M'")
    assert shared["size_from"].tolist() == [0, 41]
    assert flagged(fit(mixing=0), "tagging deaths").empty


def test_too_low_a_reporting_rate_caps_the_mixing(ocean, fit_ocean, failed):
    assert "capped mixing" in failed(fit_ocean(ocean, reporting=0.2, f="size"))


def test_one_odd_event(simulated, fit_ocean):
    usual = simulated(calm=True, releases=20000, events=20, m=1, f=0.6)
    odd = simulated(calm=True, releases=4000, events=1, m=0.3, f=0.6).assign(event="odd")
    fish = pd.concat([usual.astype({"event": str}), odd]).drop(columns="tag_id")
    result = fit_ocean(fish, m=1, f=1)
    (check,) = (check for check in result.checks if check.name == "influence")
    without = fit_ocean(usual, m=1, f=1).estimates["estimate"][0]
    said = re.search(r"with event odd and about ([\d.]+) without it", check.message)
    assert float(said[1]) == pytest.approx(without, rel=0.05)
    assert "--exclude" not in check.remedy


def test_events_that_are_fished_unevenly(simulated, fit_ocean, failed, rows):
    assert "uneven fishing" not in failed(fit_ocean(simulated(), event_effects=False))
    fish = simulated(event_sd=1.5, events=100, m=1.5, f=0.8)
    result = fit_ocean(fish, m=1, f="time", event_effects=False)
    assert rows(result)["estimate"].item() > 1.5 * 1.1
    assert set(flagged(result, "may be too high")["quantity"]) == {"M", "survival", "exploitation"}
    (check,) = (check for check in result.checks if check.name == "uneven fishing")
    assert "--event-effects" in check.remedy
    assert abs(rows(fit_ocean(fish, m=1, f="time"))["estimate"].item() / 1.5 - 1) < 0.05

    mended = fit_ocean(fish, m=1, f="time+event")
    assert "uneven fishing" not in failed(mended)
    assert abs(rows(mended)["estimate"].item() / 1.5 - 1) < 0.05
    # Leaving out an event says nothing of that event's own F, so events are not compared.
    assert mended.details["tests"] == []
    assert len(rows(mended, "F")) < 50 < len(mended.tables["f-by-event"].frame)


def test_m_that_falls_with_size_leaves_a_trend_in_a_constant_fit(simulated, fit_ocean):
    fish = simulated(calm=True, m=[3, 3, 2, 1, 0.5], f=0.6)
    # With event effects the shared excess takes up the trend, and M then rests on that.
    assert "rests on the excess" in fit_ocean(fish, m=1, f=1).estimates["flag"][0]
    plain = fit_ocean(fish, m=1, f=1, event_effects=False)
    (check,) = (own for own in plain.checks if own.name == "time at liberty")
    assert not check.passed
    assert "flattens" in check.message


def test_an_assessment_file_is_not_corrected_twice(shared, fit_ocean, failed):
    bigeye = {"growth": "181.7,0.251", "m": 1, "f": 1}
    assert "double correction" not in failed(fit_ocean(shared / "data/mfcl/bet-2023.tag", **bigeye))
    twice = fit_ocean(shared / "data/mfcl/bet-2023.tag", shedding=0.07, **bigeye)
    assert "double correction" in failed(twice)


def test_k_per_quarter_is_noticed(shared, fit_ocean, failed):
    result = fit_ocean(shared / "data/mfcl/bet-2023.tag", growth="181.7,0.063", m=1, f=1)
    assert "growth units" in failed(result)


def test_the_negative_binomial_falls_back_without_dispersion(simulated, fit_ocean):
    fish = simulated(calm=True, releases=3000, events=12, m=1, f=2, seed=3)
    result = fit_ocean(fish, m=1, f=1, likelihood="negbin", reporting=0.58)
    assert result.settings["likelihood"] == "multinomial"
    assert any("multinomial was fitted" in note for note in result.notes)


def test_no_convergence_is_marked_everywhere(ocean, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("natmort.inference.optimiser._line_search", lambda *given: None)
    ocean.to_csv(tmp_path / "fish.csv", index=False)
    flags = ("--m", "1", "--reporting", "0.58", "--out", tmp_path / "out")
    status, printed, _ = cli("fit", tmp_path / "fish.csv", *flags)
    assert status == 3
    assert "did not converge" in printed
    saved = pd.read_csv(tmp_path / "out/estimates.csv")
    assert saved["flag"].str.contains("did not converge").all()


def test_a_time_with_no_returns_ends_at_a_bound(ocean, fit_ocean):
    quiet = ocean[ocean["recapture_date"].dt.to_period("Q") != "2008Q2"]
    result = fit_ocean(quiet, m=1, f="time", smooth=False, step="quarter", substeps=1, follow="2y")
    assert outcome(result, "bounds") == "note"


def test_returns_in_a_year_with_no_effort(ocean, fit_ocean, failed):
    effort = pd.DataFrame({"year": range(2006, 2014), "effort": 5.0})
    assert "effort" not in failed(fit_ocean(ocean, f="size+effort", effort=effort))
    effort.loc[effort["year"] == 2008, "effort"] = 0
    result = fit_ocean(ocean, f="size+effort", effort=effort)
    assert any("no effort" in check.message and "2008" in check.message for check in result.checks)
    assert len(flagged(result, "without effort")) == len(result.estimates)


def test_real_skipjack_is_patchy_enough_to_mark_its_lowest_m(shared, fit_ocean, rows):
    pttp = {"programme": "PTTP", "region": "6,7", "years": "2006-2017"}
    m = rows(fit_ocean(shared / "data/mfcl/skj-2022.tag", **pttp))
    assert m["flag"].str.contains("may be too high").tolist() == [False, False, True, False, False]


def test_the_terminal_gives_a_test_of_change_before_any_remedy(ocean, fit_ocean):
    printed = " ".join(repr(fit_ocean(ocean, split=2008, m="size+period", f="size")).split())
    assert "by period (p" in printed


def test_the_result_says_that_classes_could_be_alike(simulated, fit_ocean):
    result = fit_ocean(simulated(releases=8000, events=12, m=1, f=0.6), f="size")
    assert "M could be the same at every size" in " ".join(result.findings)


def test_a_difference_in_f_is_not_reported_as_one_in_m(simulated, fit_ocean, rows):
    parts = (
        simulated(calm=True, releases=30000, events=12, m=1, f=f, seed=seed).assign(sex=sex)
        for seed, (sex, f) in enumerate({"F": 0.9, "M": 0.5}.items())
    )
    result = fit_ocean(pd.concat(parts).drop(columns="tag_id"), m="sex")
    ratio = rows(result, "M_ratio").iloc[0]
    assert ratio["lower"] < 1 < ratio["upper"]
    assert "sex" in result.settings["f"]


def test_a_split_outside_the_data_fails(ocean, fit_ocean, failed):
    assert "split" in failed(fit_ocean(ocean, m="period", f=1, split=2030))
    assert "split" not in failed(fit_ocean(ocean, m="period", f=1, split=2008))


def test_the_headline_calls_no_row_highest_that_is_not():
    rows = pd.DataFrame({"estimate": [15.0, 1.27, 0.5, 1.3], "flag": ["doubt", "", "doubt", ""]})
    said = describe_m(rows.assign(lower=0.1, upper=20.0), ["M a", "M b", "M c", "M d"])
    assert "highest" not in said and "lowest" not in said
    assert "0.5 to 15" in said


def test_total_f_is_the_sum_of_the_fisheries(simulated, fit_ocean, rows):
    fish = simulated(calm=True, releases=8000, m=1, fishery_f={"line": "0.3", "seine": "0.6"})
    result = fit_ocean(fish, m=1, f="fishery")
    (total,) = rows(result, "F_total").itertuples()
    assert total.estimate == pytest.approx(rows(result, "F")["estimate"].sum())
    assert total.lower < 0.9 < total.upper


def test_a_tiny_programme_is_named_and_the_others_are_still_compared(ocean, fit_ocean, rows):
    programme = np.where(ocean.index % 2, "odd", "even")
    programme[:30] = "few"
    result = fit_ocean(ocean.assign(programme=programme), m="programme", f=1, reporting_se=0.05)
    (check,) = (check for check in result.checks if not check.passed and check.name == "returns")
    assert check.change == {"exclude": ["programme=few"]}
    assert rows(result).set_index("programme")["flag"][["odd", "even"]].tolist() == ["", ""]


def test_a_synonym_or_a_column_name_does_not_change_the_model(ocean, fit_ocean, rows):
    brownie = {"preset": "peatman-2022", "model": "brownie", "follow": "2y"}
    size, length = (rows(fit_ocean(ocean, f=f"{x}+time", **brownie)) for x in ("size", "length"))
    assert size["estimate"].tolist() == length["estimate"].tolist()
    fish = ocean.assign(network=np.where(ocean.index % 2, "a", "b"))
    assert len(rows(fit_ocean(fish, m="network", f=1, follow="2y"))) == 2
