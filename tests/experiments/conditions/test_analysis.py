"""The filters, the best levels, the fallbacks and borrowing."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

import natmort

EFFECTS = {"A": 0.0, "B": -0.4, "C": -1.0}
EVENTS = {"e1": -1.5, "e2": -1.0, "e3": 0.0}


def exact(size=100_000):
    """Batches whose returns are the expected ones, so that the estimates are the truth."""
    rows = [
        (event, tagger, "good", size, round(size * expit(level + effect)))
        for event, level in EVENTS.items()
        for tagger, effect in EFFECTS.items()
    ]
    return pd.DataFrame(rows, columns=["event", "tagger", "condition", "count", "recaptured"])


def with_rows(*rows):
    return pd.concat([exact(), pd.DataFrame(rows, columns=exact().columns)], ignore_index=True)


def ratio(event, tagger, best=0.0):
    return expit(event + tagger) / expit(event + best)


def by_group(result):
    return result.tables["corrections"].frame.set_index(result.details["by"])["estimate"]


def test_agrees_with_mgcv(shared, releases, tmp_path):
    if shutil.which("Rscript") is None:
        pytest.skip("R is not installed")
    releases.to_csv(tmp_path / "fish.csv", index=False)
    command = ["Rscript", shared / "baselines/conditions.R", tmp_path / "fish.csv", "bam"]
    run = subprocess.run(command, capture_output=True, text=True)
    if "there is no package" in run.stderr:
        pytest.skip("R lacks mgcv or jsonlite")
    theirs, result = json.loads(run.stdout), natmort.conditions(tmp_path / "fish.csv")
    best = result.tables["best"].frame.set_index("term")["level"]
    assert result.estimates["estimate"][0] == pytest.approx(theirs["correction"], abs=0.002)
    assert (best["tagger"], best["station"]) == (theirs["tagger"], theirs["station"])
    assert result.aic / 2 - result.nll == pytest.approx(theirs["edf"], abs=0.1)


def test_a_correction_is_the_ratio_of_chances_averaged_by_releases(failed):
    result = natmort.conditions(exact(), by="tagger")
    expected = [np.mean([ratio(e, effect) for e in EVENTS.values()]) for effect in EFFECTS.values()]
    np.testing.assert_allclose(by_group(result), expected, atol=1e-4)
    assert result.estimates["estimate"][0] == pytest.approx(np.mean(expected), abs=1e-4)
    assert not failed(result)


def test_one_events_error_is_that_of_a_ratio_of_proportions():
    table = exact(5000).query("event == 'e2' and tagger != 'C'")
    row = natmort.conditions(table, by="tagger", draws=5000).tables["corrections"].frame.iloc[1]
    relative_error = np.sqrt((1 / table["recaptured"] - 1 / table["count"]).sum())
    assert row["se"] == pytest.approx(row["estimate"] * relative_error, rel=0.04)


def test_filters_apply_in_order_and_list_their_rows():
    table = with_rows(
        ("e1", "rare", "shark", 150, 20),
        # This condition has 200 releases only if the rare tagger's count.
        ("e2", "A", "shark", 100, 20),
        # This event has 30 only if the shark bites count.
        ("e4", "B", "good", 25, 5),
        ("e4", "B", "shark", 25, 5),
        ("e5", "B", "good", 500, 0),
        ("e1", None, "good", 40, 5),
    )
    assert list(natmort.conditions(table).tables["left-out"].frame["reason"]) == [
        "tagger with under 200 releases",
        "condition with under 200 releases",
        "event with under 30 releases",
        "condition with under 200 releases",
        "event with no return",
        "tagger with under 200 releases",
    ]


def test_releases_outside_the_model_take_medians_then_means():
    table = with_rows(
        ("e1", "rare", "good", 50, 50),
        ("e4", "C", "good", 500, 0),
        ("e3", "A", "shark", 10, 0),
        ("e6", "A", "shark", 10, 0),
    )
    result = natmort.conditions(table, by="event,tagger,condition")
    found = by_group(result)
    assert found["e1", "rare", "good"] == pytest.approx(ratio(-1.5, -0.4), abs=1e-4)
    assert found["e4", "C", "good"] == pytest.approx(ratio(-1.0, -1.0), abs=1e-4)
    assert found["e3", "A", "shark"] == pytest.approx(found["e3", :, "good"].mean(), abs=1e-6)
    assert found["e6", "A", "shark"] == pytest.approx(result.estimates["estimate"][0], abs=1e-5)
    assert result.released == table["count"].sum()


def test_the_best_tagger_needs_4000_releases_or_a_name():
    table = with_rows(("e3", "lucky", "good", 3999, 3000))
    assert natmort.conditions(table).tables["best"].frame["level"][0] == "A"
    assert natmort.conditions(table, min_best=3999).tables["best"].frame["level"][0] == "lucky"
    named = natmort.conditions(table, best={"tagger": "b"}, by="event,tagger")
    assert by_group(named)["e3", "lucky"] == pytest.approx(3000 / 3999 / expit(-0.4), abs=1e-4)


def test_good_is_best_even_where_another_condition_does_better(failed):
    table = with_rows(("e3", "A", "mouth", 10_000, 6000))
    assert by_group(natmort.conditions(table, by="condition"))["mouth"] == pytest.approx(
        1.2, abs=1e-4
    )
    coded = table.replace({"good": "1", "mouth": "2"})
    assert failed(natmort.conditions(coded)) == {"best levels"}
    assert not failed(natmort.conditions(coded, best="condition=1"))


@pytest.fixture
def programmes():
    blank = pd.DataFrame({"programme": ["old"], "event": "e1", "count": 700, "recaptured": 70})
    first, second = (
        exact().assign(programme="P"),
        exact().query("tagger != 'A'").assign(programme="R"),
    )
    return pd.concat([first, second, blank], ignore_index=True)


def test_each_programme_has_its_own_model_and_one_with_no_records_borrows(programmes):
    with pytest.raises(natmort.InputError, match='borrow="old=LENDER'):
        natmort.conditions(programmes)
    result = natmort.conditions(programmes, borrow=["OLD=r", "absent=P"])
    rows = result.estimates[1:].set_index("programme")["estimate"]
    expected = np.mean([ratio(e, t, best=-0.4) for e in EVENTS.values() for t in (-0.4, -1.0)])
    assert rows["R"] == pytest.approx(expected, abs=1e-4) == rows["old"]
    assert rows["absent"] == pytest.approx(rows["P"])
    correlation = pd.DataFrame(result.covariance[1:, 1:], rows.index, rows.index)
    assert correlation.loc["old", "R"] == pytest.approx(correlation.loc["R", "R"])


def test_a_best_level_can_be_named_for_one_programme(programmes):
    result = natmort.conditions(programmes, programme="P,R", best="R:tagger=C")
    assert list(result.tables["best"].frame.query("term == 'tagger'")["level"]) == ["A", "C"]
    with pytest.raises(natmort.InputError, match="R:tagger=LEVEL"):
        natmort.conditions(programmes, programme="P,R", best="tagger=A")


def test_one_tagger_leaves_the_other_conditions_to_correct_for(releases, noted):
    result = natmort.conditions(releases.assign(tagger="solo"))
    assert "contrast" in noted(result) and 0.5 < result.estimates["estimate"][0] < 1
    assert natmort.conditions(exact().query("tagger == 'A'")).estimates["estimate"][0] == 1


def test_a_small_programme_passes_unless_a_level_beats_the_commonest(failed, noted):
    result = natmort.conditions(exact(1000))
    assert not failed(result) and noted(result) == {"best levels"}
    worse_is_commonest = exact(150).query("tagger != 'C'").eval("count = count + (tagger == 'B')")
    row = natmort.conditions(worse_is_commonest).estimates.iloc[0]
    named = natmort.conditions(worse_is_commonest, best="tagger=A").estimates["estimate"][0]
    assert row["lower"] < named < 1 < row["estimate"]
    result = natmort.conditions(exact(1000).query("tagger != 'A' or event != 'e1'"))
    assert failed(result) == {"best levels"} and result.tables["corrections"].frame["flag"].all()


@pytest.mark.parametrize(
    ("row", "fails"),
    [
        (("e1", "D", "good", 500, 0), False),
        (("e1", "D", "good", 5000, 5000), True),
        (("e9", "B", "good", 50, 50), False),
    ],
)
def test_perfect_separation_fails_only_where_much_rests_on_it(row, fails, failed):
    result = natmort.conditions(with_rows(row))
    assert result.converged and ("separation" in failed(result)) == fails
    assert np.isfinite(result.tables["draws"].frame.filter(like="draw_")).all(axis=None)


def test_a_best_tagger_picked_from_equals_is_flagged(failed):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"event": "e", "tagger": range(30), "count": 4000})
    table["recaptured"] = rng.binomial(4000, 0.1, 30)
    result = natmort.conditions(table)
    assert result.estimates["estimate"][0] < 0.95 and failed(result) == {"near ties"}


def test_taggers_whose_form_varies_widen_the_draws(failed):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"event": np.arange(200) // 2, "tagger": ["A", "B"] * 100, "count": 400})
    logits = logit(0.2) - 0.5 * (table["tagger"] == "B")
    steady = natmort.conditions(table.assign(recaptured=rng.binomial(400, expit(logits))))
    erratic = table.assign(recaptured=rng.binomial(400, expit(logits + rng.normal(0, 0.3, 200))))
    result = natmort.conditions(erratic)
    assert not failed(result)
    assert result.estimates["se"][0] > 2 * steady.estimates["se"][0]


def test_a_blank_is_a_level_where_its_event_has_others(releases, failed):
    blanks = with_rows(("e3", "A", None, 10_000, 4000), ("e3", None, "good", 10_000, 6000))
    result = natmort.conditions(blanks, by="event,tagger,condition")
    assert by_group(result)["e3", "A", "(none)"] == pytest.approx(0.8, abs=1e-4)
    assert result.tables["best"].frame["level"].tolist() == ["A", "good"]
    early = releases.assign(quality=releases["quality"].where(releases["event"] > "E0060"))
    assert "modelled share" in failed(natmort.conditions(early))


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (lambda t: t.assign(recaptured=0), {}, "event with no return: 900,000"),
        (lambda t: t.drop(columns="event"), {}, 'column="event=HEADER'),
        (lambda t: t.drop(columns=["tagger", "condition"]), {}, "has no tagger, station"),
        (lambda t: t.assign(count=t["count"] + 0.5), {}, "whole numbers of fish"),
        (lambda t: t, {"best": "tagger=Z"}, "'Z' is not a modelled tagger"),
        (lambda t: t, {"best": "station=bow"}, "has no station column"),
        (lambda t: t, {"best": "length=50"}, "not one of tagger"),
        (lambda t: t, {"borrow": "X=Y"}, "has no programme 'Y'"),
        (lambda t: t, {"by": "cruise"}, "no column 'cruise'"),
        (lambda t: t, {"experience": True}, "no release_date"),
        (lambda t: t, {"station_by_vessel": True}, "has no station column"),
    ],
)
def test_bad_input_gets_a_clear_error(change, flags, message):
    with pytest.raises(natmort.InputError, match=message):
        natmort.conditions(change(exact()), **flags)
