"""An agency's tagging programme, fish by fish in continuous time. It uses nothing of natmort."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIRST_YEAR, HIGH_REWARD = 2005, 100
LINF, K, LINF_SD = 90.0, 0.2, 5.0
MEAN_LENGTH, LENGTH_SD = 45.0, 8.0


@dataclass(frozen=True)
class Programme:
    """One release a year. The defaults are a steady fishery that takes all fish alike."""

    m: float = 0.3
    # A year's catch rate in the middle year, however short the season.
    f: float = 0.25
    fish: int = 3000
    releases: int = 6
    later_years: int = 1
    # Months are counted from 0, and a season may run into the next year.
    release_month: float = 3.0
    release_months: float = 1.0
    season_start: float = 0.0
    season_months: float = 12.0
    # Years from the start, between which there is no fishing.
    closure: tuple[float, float] = (0.0, 0.0)
    # F in the last year over that in the first.
    trend: float = 1.0
    legal: tuple[float, float] = (0.0, np.inf)
    # F of males over that of females, and of the bay over the coast; None leaves out the column.
    male_f: float | None = None
    bay_f: float | None = None
    reporting: float = 0.5
    # The share with a high reward, which are all reported, and where most of them are put.
    rewards: float = 0.0
    rewards_on: str = "all"
    # The share of legal fish that are let go without their tags; None leaves out the fates.
    let_go: float | None = None
    # How often fish of other sizes are caught, against legal ones. They are all let go.
    bycatch: float = 0.0

    @property
    def end(self) -> int:
        return self.releases + self.later_years

    @property
    def has_limit(self) -> bool:
        return self.legal != (0.0, np.inf)

    def is_legal(self, length: np.ndarray) -> np.ndarray:
        return (length >= self.legal[0]) & (length < self.legal[1])

    def effort(self, time: np.ndarray) -> np.ndarray:
        in_season = (12 * time - self.season_start) % 12 < self.season_months
        closed = (time >= self.closure[0]) & (time < self.closure[1])
        level = self.f * 12 / self.season_months * self.trend ** (time / self.end - 0.5)
        return np.where(in_season & ~closed, level, 0.0)

    def table(self, rng: np.random.Generator) -> pd.DataFrame:
        count = self.fish
        months = self.release_month + self.release_months * rng.random(count)
        released = np.arange(count) % self.releases + months / 12
        length = rng.normal(MEAN_LENGTH, LENGTH_SD, count).clip(15, 85).round(1)
        table = pd.DataFrame({"release_date": _dates(released), "release_length": length})
        own_f = np.ones(count)
        for column, levels, ratio in (
            ("sex", ["female", "male"], self.male_f),
            ("region", ["coast", "bay"], self.bay_f),
        ):
            if ratio is not None:
                second = rng.integers(2, size=count)
                table[column] = np.array(levels)[second]
                own_f *= ratio ** (second - 0.5)
        reporting = np.full(count, self.reporting)
        if self.rewards:
            high = rng.random(count) < self.rewards * self._reward_weights(table)
            table["reward"], reporting[high] = HIGH_REWARD * high, 1.0
        caught, length_caught = self._follow(released, length, own_f, rng)
        back = ~np.isnan(caught) & (rng.random(count) < reporting)
        table["recapture_date"] = _dates(np.where(back, caught, np.nan))
        if self.let_go is not None:
            kept = self.is_legal(length_caught) & (rng.random(count) >= self.let_go)
            table["fate"] = pd.Series(np.where(kept, "harvested", "released")).where(back)
        return table

    def _reward_weights(self, table: pd.DataFrame) -> np.ndarray | float:
        if self.rewards_on == "all":
            return 1.0
        large = table["release_length"] > MEAN_LENGTH
        return np.where(table["region"] == "bay" if self.rewards_on == "bay" else large, 1.8, 0.2)

    def _follow(self, released, length, own_f, rng) -> tuple[np.ndarray, np.ndarray]:
        """The time and length at capture. A fish meets gear as at peak effort, and most miss it."""
        final = np.maximum(rng.normal(LINF, LINF_SD, self.fish), length)
        last = np.minimum(released + rng.exponential(1 / self.m, self.fish), self.end)
        peak = self.f * 12 / self.season_months * max(self.trend, 1 / self.trend) ** 0.5
        caught, length_caught = np.full((2, self.fish), np.nan)
        who, time = np.arange(self.fish), released
        while who.size:
            time = time + rng.exponential(1 / (peak * own_f[who]))
            who, time = who[time < last[who]], time[time < last[who]]
            now = final[who] - (final[who] - length[who]) * np.exp(-K * (time - released[who]))
            chance = self.effort(time) / peak * np.where(self.is_legal(now), 1.0, self.bycatch)
            taken = rng.random(len(who)) < chance
            caught[who[taken]], length_caught[who[taken]] = time[taken], now[taken]
            who, time = who[~taken], time[~taken]
        return caught, length_caught


def _dates(times: np.ndarray) -> np.ndarray:
    """Months are twelfths of a year, so that a season opens on the first of a month."""
    known, months = ~np.isnan(times), 12 * np.nan_to_num(times)
    month = np.datetime64(f"{FIRST_YEAR}-01") + months.astype(int)
    first, following = month.astype("datetime64[D]"), (month + 1).astype("datetime64[D]")
    days = (months % 1 * (following - first).astype(int)).astype(int)
    return np.where(known, first + days, np.datetime64("NaT"))


def steady_programme(rng: np.random.Generator) -> Programme:
    return Programme(
        m=rng.uniform(0.2, 0.5),
        f=rng.uniform(0.15, 0.45),
        fish=int(rng.integers(1000, 5001)),
        releases=int(rng.integers(3, 10)),
        later_years=int(rng.integers(1, 3)),
        release_month=int(rng.integers(2, 10)),
        reporting=rng.uniform(0.35, 0.7),
    )


def seasonal_programme(rng: np.random.Generator) -> Programme:
    changes = {
        "m": rng.uniform(0.2, 1.2),
        "releases": int(rng.integers(3, 16)),
        "fish": int(rng.integers(2000, 20_001)),
    }
    return Programme(**vars(steady_programme(rng)) | changes | _season(rng))


def random_programme(rng: np.random.Generator) -> Programme:
    """Each complication is drawn apart from the others."""
    values = vars(steady_programme(rng)) | {
        "fish": int(2000 * 10 ** rng.random()),
        "releases": int(rng.integers(3, 13)),
        "release_months": int(rng.integers(1, 3)),
    }
    if rng.random() < 0.4:
        smallest = rng.uniform(38, 52)
        values["legal"] = (smallest, rng.choice([smallest + rng.uniform(15, 25), np.inf]))
    if rng.random() < 0.5:
        values |= _season(rng)
    if rng.random() < 0.2:
        start = int(rng.integers(1, values["releases"]))
        values["closure"] = (start, start + rng.choice([0.5, 1.0]))
    if rng.random() < 0.4:
        values["trend"] = 3 ** rng.uniform(-1, 1)
    for name in ("male_f", "bay_f"):
        if rng.random() < 0.35:
            values[name] = 4 ** rng.uniform(-1, 1)
    if rng.random() < 0.5:
        places = ["all", "large", "bay"] if values["bay_f"] else ["all", "large"]
        values |= {"rewards": rng.uniform(0.1, 0.3), "rewards_on": str(rng.choice(places))}
    if rng.random() < 0.4:
        values |= {"let_go": rng.uniform(0.1, 0.5), "bycatch": rng.uniform(0.3, 1)}
    return Programme(**values)


def _season(rng: np.random.Generator) -> dict[str, int]:
    return {"season_start": int(rng.integers(12)), "season_months": int(rng.integers(1, 10))}


def plain_fit(table: pd.DataFrame, programme: Programme) -> tuple[float, float]:
    """M and its standard error, by Hoenig et al.'s (1998) instantaneous rates, with an F a year."""
    from scipy.optimize import approx_fprime, minimize

    cohort = table["release_date"].dt.year.to_numpy() - FIRST_YEAR
    year = (table["recapture_date"].dt.year - FIRST_YEAR).fillna(programme.end).astype(int)
    # [cohort, year], and last the fish that were not seen again.
    seen = np.zeros((programme.releases, programme.end + 1))
    np.add.at(seen, (cohort, year), 1)
    start = (programme.release_month + programme.release_months / 2) / 12
    since = np.arange(programme.end) - np.arange(programme.releases)[:, None]
    exposed = np.clip(since + 1 - start, 0, 1)
    possible = np.c_[since >= 0, np.ones(programme.releases, dtype=bool)]

    def expected(logs):
        f, z = np.exp(logs[1:]), np.exp(logs[1:]) + np.exp(logs[0])
        deaths = z * exposed
        back = np.exp(deaths - deaths.cumsum(axis=1)) * -np.expm1(-deaths) * f / z
        back *= programme.reporting
        return (np.c_[back, 1 - back.sum(axis=1)] * seen.sum(axis=1)[:, None])[possible]

    count = programme.end + 1
    best = minimize(
        lambda logs: -seen[possible] @ np.log(expected(logs)),
        np.full(count, -1.2),
        bounds=[(-9, 2)] * count,
        tol=1e-12,
    ).x
    slopes = approx_fprime(best, expected, 1e-6)
    variance = np.linalg.inv(slopes.T @ (slopes / expected(best)[:, None]))[0, 0]
    return np.exp(best[0]), np.exp(best[0]) * np.sqrt(variance)
