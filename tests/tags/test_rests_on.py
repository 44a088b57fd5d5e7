import pytest

import natmort

CHECK = "what M rests on"


def moved(result, change):
    table = result.tables["rests_on"].frame
    return table[table["change"].str.startswith(change)]["estimate"].to_numpy()


def check_named(result, name):
    return next(check for check in result.checks if check.name == name)


@pytest.fixture(scope="module")
def plain(ocean, fit_ocean):
    return lambda **settings: fit_ocean(ocean, **{"m": 1, "f": 1, "follow": "2y"} | settings)


def test_the_table_is_what_refits_give(plain, rows):
    result = plain()
    for change, settings in (
        ("one more", {"mixing": 2}),
        ("reporting lower", {"reporting": 0.464}),
    ):
        assert moved(result, change) == pytest.approx(rows(plain(**settings))["estimate"], rel=0.02)
    with_error = plain(reporting_se=0.05)
    higher = rows(plain(reporting=0.68))["estimate"]
    assert moved(with_error, "reporting higher") == pytest.approx(higher, rel=0.02)


def test_a_reporting_rate_with_no_error_is_not_trusted(simulated, fit_ocean, rows, failed):
    fish = simulated(calm=True, m=0.6, f=1.0, releases=30000, events=20, release_years=3)
    exact, uncertain = (fit_ocean(fish, m=1, f=1, **own) for own in ({}, {"reporting_se": 0.05}))
    assert "--reporting-se" in check_named(exact, CHECK).remedy
    assert rows(exact)["flag"].item() == "rests on reporting"
    assert "no stated error" in exact.findings[0]
    assert CHECK not in failed(uncertain)
    assert "no stated error" not in uncertain.findings[0]


def test_slow_mixing_fails_the_check_until_its_remedy_is_typed(typed, simulated, fit_ocean, failed):
    fish = simulated(
        calm=True, m=1, f=0.4, mixing_months=6, mixing_mean=1.2, events=20, release_years=3
    )
    settings = {"m": 1, "f": 1, "reporting_se": 0.01, "event_effects": False}
    check = check_named(fit_ocean(fish, **settings), CHECK)
    assert typed(check.remedy) == {"mixing": "2"}
    assert CHECK not in failed(fit_ocean(fish, **settings | typed(check.remedy)))


def test_the_assumptions_say_who_chose_each(plain):
    sources = {own.name: own.source for own in plain(mixing=2).assumptions}
    assert sources["mixing"] == sources["reporting"] == "given"
    assert sources["tag loss"] == sources["returns complete to"] == "chosen by natmort"
    sources = {own.name: own.source for own in plain(mixing="auto", max_mixing=1).assumptions}
    assert sources["mixing"] == "chosen by natmort"


def test_a_fit_starts_from_the_assessment_alone(shared):
    folder = shared / "data/assessments/skj-2022"
    result = natmort.fit(
        assessment=folder, programme="PTTP", region="7", years="2008-2009", follow="2y"
    )
    assert result.converged
    said = {own.name: own for own in result.assumptions}
    assert all("assessment" in said[name].source for name in ("reporting", "growth", "mixing"))
    assert len(result.tables["assessment_m"].frame) == 16
    assert any("reporting the assessment does not know" in line for line in result.findings)


def test_two_steps_after_mixing_cannot_vouch_for_it(simulated, fit_ocean, rows):
    fish = simulated(
        calm=True, m=1, f=0.6, mixing_months=6, mixing_mean=1.2, events=12, release_years=2
    )
    result = fit_ocean(fish, m=1, f=1, reporting_se=0.02, follow="3q")
    assert rows(result)["lower"].item() > 1.5
    assert "rests on mixing" in rows(result)["flag"].item()


def test_a_brownie_fit_is_set_beside_the_attrition_model(ocean, fit_ocean, rows):
    settings = {"follow": "2y", "f": "size", "event_effects": False}
    beside = moved(fit_ocean(ocean, model="brownie", **settings), "the attrition model")
    assert beside == pytest.approx(rows(fit_ocean(ocean, **settings))["estimate"], rel=0.02)
