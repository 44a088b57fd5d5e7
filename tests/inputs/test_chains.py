"""Every producer into every consumer: a result gives what its values would, typed or tabled."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import natmort

CALM = {"mixing_mean": 0, "mixing_sd": 0, "event_sd": 0, "quarter_sd": 0}
GROWTH, MATURITY, WEIGHT = "80.3,0.848,0", "logistic:l50=50,slope=0.2", "2e-5,3"
DOUBT = natmort.Check("doubt", False, "Something looks wrong.", "Look again.")
TRIAL = {"releases": 1500, "events": 10, "replicates": 2, "workers": 1}
OCEAN = {
    "tag_types": "dart=0.5,anchor=0.5", "fishery_f": {"net": 0.5, "line": 0.4}, "programmes": "A,B",
}  # fmt: skip


@cache
def fish():
    ocean = natmort.simulate(
        releases=9000, events=12, release_years=2, growth=GROWTH, sexed=True, measured=0.3,
        double_tagged=0.5, shedding="dart=0.2,anchor=0.05", shedding_rate="dart=0.4,anchor=0.1",
        taggers=2, rewards="0=0.8,50=0.2", reporting="net=0.7,line=0.4,50=1", **OCEAN, **CALM,
    )  # fmt: skip
    return ocean.tables["fish"].frame


@cache
def seeded():
    rng, count = np.random.default_rng(1), 6000
    levels = {
        "fishery": ["net", "line"], "tag_type": ["dart", "anchor"], "programme": ["A", "B"],
        "release_year": range(2006, 2013), "release_length": range(20, 90),
    }  # fmt: skip
    tags = pd.DataFrame({name: rng.choice(list(own), count) for name, own in levels.items()})
    rate = 0.2 + tags["release_length"] / 200 + 0.2 * (tags["fishery"] == "net")
    return tags.assign(recaptured=rng.random(count) < rate)


def fit(command, **settings):
    base = {"growth": GROWTH, "reporting": 0.58, "m": "size", "f": 1, "classes": [50]}
    if command == "cohort":
        base = {"growth": GROWTH, "reporting": 0.58, "breaks": [1, 1.5, 2]}
    if command in ("validate", "power"):
        return getattr(natmort, command)(truth=OCEAN, **TRIAL, **base | settings)
    extra = {"vary": {"mixing": [1, 2]}, "workers": 1} if command == "compare" else {}
    return getattr(natmort, command)(fish(), **base | extra | settings)


def doubted(result):
    return replace(result, checks=(*result.checks, DOUBT))


def assert_same(from_result, from_values):
    """The same estimates, and the result's failed check at the end of the chain."""
    np.testing.assert_allclose(
        from_result.estimates["estimate"], from_values.estimates["estimate"], rtol=2e-4, atol=1e-6
    )
    if from_result.command in ("fit", "compare", "cohort", "prior"):
        from_result = natmort.export(from_result, to="ss3", form="vector", growth=GROWTH)
    assert any(DOUBT.message in own.message and not own.passed for own in from_result.checks)


TAG_MODELS = ["fit", "compare", "cohort", "validate", "power"]


@pytest.mark.parametrize("command", TAG_MODELS)
@pytest.mark.parametrize(
    "by", ["", "fishery", "tag_type", "programme", "year", "length", "fishery,length"]
)
def test_reporting(command, by):
    result = doubted(natmort.reporting(seeded(), by=by, method="seeded"))
    table = result.estimates.drop(columns=["quantity", "lower", "upper", "flag"])
    assert_same(fit(command, reporting=result), fit(command, reporting=table))


@pytest.mark.parametrize("command", ["fit", "compare", "cohort"])
def test_reporting_by_reward(command):
    study = fish().assign(release_date="2006-01-01")
    result = doubted(natmort.reporting(study, high_reward=50, by="tag_type"))
    rows = result.estimates[1:].assign(reward="0")[["tag_type", "reward", "estimate"]]
    table = pd.concat([rows, pd.DataFrame({"reward": ["50"], "estimate": 1.0})])
    assert_same(fit(command, reporting=result), fit(command, reporting=table))


@pytest.mark.parametrize("command", TAG_MODELS)
@pytest.mark.parametrize("by", ["", "tag_type", "programme"])
def test_shedding(command, by):
    result = doubted(natmort.shedding(fish(), by=by))
    # The types of tag shed so differently that the study parts them by itself.
    by = by or "tag_type"
    typed = {
        name: dict(zip(rows[by].fillna(""), rows["estimate"], strict=True))
        for name, rows in result.estimates.groupby("quantity")
    }
    assert_same(fit(command, shedding=result), fit(command, **typed))


@pytest.mark.parametrize("command", [*TAG_MODELS, "prior", "export", "impact"])
def test_growth(command):
    result = doubted(natmort.growth(fish()))
    linf, k, linf_sd = result.estimates["estimate"][:3]

    def run(growth, **spread):
        given = {"growth": growth, "length_at_age": [1, 46]}
        if command == "prior":
            return natmort.prior(**given)
        if command == "export":
            return natmort.export(m_from("fit"), to="ss3", **given)
        if command == "impact":
            life = {"maturity": MATURITY, "weight": WEIGHT, "selectivity": "knife-edge:age=1"}
            return natmort.impact(0.9, **given, **life)
        return fit(command, **given, **spread)

    assert_same(run(result), run({"linf": linf, "k": k}, linf_sd=linf_sd))


@pytest.mark.parametrize("command", ["fit", "compare"])
def test_corrections(command):
    result = doubted(natmort.conditions(fish(), by=[], min_best=100, draws=20))
    rows = result.tables["corrections"].frame
    killed = dict(zip(rows["programme"], 1 - rows["estimate"], strict=True))
    assert_same(fit(command, corrections=result), fit(command, tag_mortality=killed))


@cache
def m_from(producer):
    if producer == "prior":
        return natmort.prior(max_age=6)
    if producer == "fit by sex":
        return fit("fit", m="size:sex")
    if producer == "fit by age":
        return fit("fit", m="age", age_classes=[1.5], classes=[])
    return fit(producer)


def as_table(result):
    rows = result.estimates.query("quantity == 'M'")
    if "age" not in rows:
        rows = rows.assign(length=rows["size_from"]) if "size_from" in rows else rows.assign(age=0)
    return rows.filter(["age", "length", "sex", "estimate"]).rename(columns={"estimate": "m"})


@pytest.mark.parametrize("consumer", ["export", "impact", "cohort"])
@pytest.mark.parametrize(
    "producer", ["prior", "fit", "fit by sex", "fit by age", "compare", "cohort"]
)
def test_m(producer, consumer):
    def run(m):
        if consumer == "export":
            return natmort.export(m, to="ss3", ages="0:5:0.25", form="vector", growth=GROWTH)
        if consumer == "impact":
            life = {"growth": GROWTH, "maturity": MATURITY, "weight": WEIGHT}
            return natmort.impact(m, selectivity="knife-edge:age=1", f=0.3, **life)
        scored = fit("cohort", score_m=m)
        return replace(scored, command="scores", estimates=scored.tables["scores-m"].frame)

    assert_same(run(doubted(m_from(producer))), run(as_table(m_from(producer))))


@pytest.mark.parametrize("command", ["fit", "compare", "validate", "power"])
def test_a_prior_brings_its_checks(command):
    result = fit(command, prior=doubted(m_from("prior")))
    assert_same(result, fit(command, prior=m_from("prior")))


@pytest.mark.parametrize("producer", ["fit", "fit by age", "compare"])
def test_another_studys_m_brings_its_checks_and_is_known_for_the_same_fish(producer):
    result = fit("cohort", other_m=doubted(m_from(producer)))
    said = " ".join(check.message for check in result.checks if not check.passed)
    assert DOUBT.message in said
    assert "fitted to this tag file too" in said


def test_a_saved_result_gives_what_it_gave_in_memory(tmp_path):
    inputs = {
        "growth": natmort.growth(fish()),
        "reporting": natmort.reporting(seeded(), by="fishery,length", method="seeded"),
        "shedding": natmort.shedding(fish(), by="tag_type"),
        "prior": m_from("prior"),
    }
    for name, result in inputs.items():
        result.save(tmp_path / name)
    held, saved = fit("fit", **inputs), fit("fit", **{name: tmp_path / name for name in inputs})
    pd.testing.assert_frame_equal(held.estimates, saved.estimates)
