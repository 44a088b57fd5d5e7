"""An input for each rule on patterns of fishing that a tag fit leaves out."""

from functools import cache

import numpy as np
import pandas as pd

from natmort.tags.rules import first_year, fishing

M, F, REPORTING = 0.5, 0.4, 0.8
PLAIN = {"m": "1", "f": "1", "reporting": REPORTING, "event_effects": False, "true_m": M}


@cache
def fish(event_sd=0.0, male_f=1.0, later_m=M, count=12_000, events=12):
    """Natural mortality changes to `later_m` after a year and a half at liberty."""
    rng = np.random.default_rng(1)
    event, male = np.arange(count) % events, rng.random(count) < 0.5
    f = F * np.exp(rng.normal(0, event_sd, events))[event] * male_f ** (male - 0.5)
    caught, dies = rng.exponential(1 / f), rng.exponential(1 / M, count)
    dies = np.where(dies > 1.5, 1.5 + (dies - 1.5) * M / later_m, dies)
    years = np.where(
        (caught < np.minimum(dies, 4)) & (rng.random(count) < REPORTING), caught, np.nan
    )
    released = pd.Timestamp("2001-01-10") + pd.to_timedelta(event * 730 // events, "D")
    recaptured = released + pd.to_timedelta(np.ceil(years * 365.25), "D")
    columns = {"event": event, "release_date": released, "recapture_date": recaptured}
    return pd.DataFrame(columns | {"sex": np.where(male, "male", "female")})


def case(**truth):
    def keywords(command, folder):
        follow = {"vary": "follow=3y"} if command == "compare" else {"follow": "3y"}
        return PLAIN | follow | {"tags": fish(**truth)}

    return keywords


def slow_first_year(command, folder):
    """A recovery matrix whose fish meet half the usual F in their first year."""
    rng, rows = np.random.default_rng(1), []
    for cohort in range(6):
        f = F * np.r_[0.5, np.ones(5 - cohort)]
        alive = np.exp(-np.r_[0, np.cumsum(f + M)[:-1]])
        chance = REPORTING * alive * f / (f + M) * -np.expm1(-f - M)
        returns = rng.multinomial(4000, [*chance, 1 - chance.sum()])[:-1]
        rows.append([2001 + cohort, 4000, *[""] * cohort, *returns])
    path = folder / "matrix.csv"
    pd.DataFrame(rows, columns=["year", "released", *range(2001, 2007)]).to_csv(path, index=False)
    return PLAIN | {"tags": path} | ({"vary": "f=1", "f": None} if command == "compare" else {})


CASES = {
    fishing.uneven_fishing: case(event_sd=0.9),
    fishing.left_out_terms: case(male_f=5.0),
    fishing.time_at_liberty: case(later_m=1.5),
    first_year.first_year: slow_first_year,
}
