"""Tag cohorts, and their numbers at release worked back from their returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from natmort.cohorts.stick import STICK_SIZE, Schedule
from natmort.inference.blocks import Block, Blocks

# The log of the sd of other studies' M, which follows the stick among the parameters.
OTHER_SD = STICK_SIZE
# Keeps a wild trial step finite: no fit raises one return to e^150 fish.
_LARGEST_LOG_RAISING = 150.0


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Releases and returns, with ages and times in steps."""

    # Years in a step, and the share of the first step that fish spend at liberty.
    step: float
    first_step: float
    # A row per cohort: `age`, and `tag_type` and `sex` as positions, and any `year`.
    table: pd.DataFrame
    # `cohort`, `event`, `span` (the steps for which returns are complete) and `count`.
    releases: pd.DataFrame
    # `cohort`, `event`, `liberty` (steps since release), `rate` (a position) and `count`. Where
    # times are finer than steps, `within` is the mean share of its step at which a return came.
    returns: pd.DataFrame
    tag_types: int
    rates: int
    terminal_exploitation: float = 1.0
    # Whether returns are taken at their own dates, and not in the middle of their step.
    by_date: bool = False
    # For the tag records: each release's cohort; and each dated return's `release`, `count` and
    # `row` of `returns`.
    of_release: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=int))
    origins: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def released(self) -> np.ndarray:
        return np.bincount(self.releases["cohort"], self.releases["count"], len(self.table))

    @cached_property
    def age(self) -> np.ndarray:
        return self.table["age"].to_numpy()

    @cached_property
    def sex(self) -> np.ndarray:
        return self.table["sex"].to_numpy()

    @cached_property
    def tag_type(self) -> np.ndarray:
        return self.table["tag_type"].to_numpy()

    @cached_property
    def cells(self) -> "Cells":
        return _pool_returns(self)

    @property
    def steps_a_year(self) -> int:
        return round(1 / self.step)

    @property
    def oldest(self) -> int:
        """The greatest age at which a fish was released or returned."""
        return int(max(self.age.max(), self.cells.age.max(initial=0)))

    @cached_property
    def blocks(self) -> Blocks:
        """Reporting rates are logs. So is the share of each tag type that is kept at release."""
        sizes = {"stick": STICK_SIZE, "other_sd": 1, "reporting": self.rates}
        sizes |= {"kept": self.tag_types, "loss_rate": self.tag_types}
        return Blocks([Block(x, np.full(n, -10.0), np.full(n, 10.0)) for x, n in sizes.items()])

    @cached_property
    def reporting(self) -> np.ndarray:
        return np.r_[self.blocks.place("reporting")]

    @cached_property
    def kept(self) -> np.ndarray:
        return np.r_[self.blocks.place("kept")]

    @cached_property
    def loss_rate(self) -> np.ndarray:
        return np.r_[self.blocks.place("loss_rate")]


@dataclass(frozen=True)
class Cells:
    """Returns pooled over events."""

    cohort: np.ndarray
    liberty: np.ndarray
    age: np.ndarray
    rate: np.ndarray
    count: np.ndarray
    # The share of its step at which a return is taken.
    within: np.ndarray
    # What the terminal exploitation rate multiplies each cell by.
    terminal: np.ndarray
    # The cell of each row of returns, and the counts as a [cohort, cell] matrix.
    of_return: np.ndarray
    by_cohort: csr_array


def _pool_returns(cohorts: Cohorts) -> Cells:
    keys = cohorts.returns[["cohort", "liberty", "rate"]].to_numpy(dtype=np.int64)
    distinct, of_return = np.unique(keys, axis=0, return_inverse=True)
    of_return = of_return.ravel()
    cohort, liberty, rate = distinct.T
    count = np.bincount(of_return, cohorts.returns["count"], len(distinct))
    last = np.zeros(len(cohorts.table), dtype=int)
    np.maximum.at(last, cohort, liberty)
    within = np.where(liberty == 0, 1 - cohorts.first_step / 2, 0.5)
    if cohorts.by_date:
        within = np.bincount(of_return, cohorts.returns.eval("within * count")) / count
    return Cells(
        cohort=cohort,
        liberty=liberty,
        age=cohorts.age[cohort] + liberty,
        rate=rate,
        count=count,
        within=within,
        terminal=np.where(liberty == last[cohort], 1 / cohorts.terminal_exploitation, 1.0),
        of_return=of_return,
        by_cohort=csr_array(
            (count, (cohort, np.arange(len(count)))), shape=(len(last), len(count))
        ),
    )


@dataclass(frozen=True)
class BackCalculation:
    # By cell: the fish at release that one return stands for, and the derivatives of its log.
    raising: np.ndarray
    d_log_raising: np.ndarray
    # By cohort: the back-calculated number, the releases that kept their tags, and the
    # derivatives of the first less the second.
    numbers: np.ndarray
    tagged: np.ndarray
    d_misfit: np.ndarray


def back_calculate(cohorts: Cohorts, schedule: Schedule, parameters: np.ndarray) -> BackCalculation:
    """Each cohort's number at release, with returns taken at mid-step or at their dates.

    Maunder et al. (2010), section 2: N(a) = N(a + 1) e^((M + λ)Δt) + Σ (C/ρ) e^((M + λ)Δt/2).
    Unrolled, that is the sum of the returns, each divided by its reporting rate and by its
    chance of reaching its recapture alive and tagged.
    """
    cells, first = cohorts.cells, cohorts.first_step
    sex, released_at = cohorts.sex[cells.cohort], cohorts.age[cells.cohort]
    years = (cells.liberty + cells.within - (1 - first)) * cohorts.step
    reporting = cohorts.reporting[cells.rate]
    loss_rate = cohorts.loss_rate[cohorts.tag_type[cells.cohort]]

    def fall(alive: np.ndarray, share: np.ndarray) -> np.ndarray:
        start = first * alive[sex, released_at] + (1 - first) * alive[sex, released_at + 1]
        return start - (1 - share) * alive[sex, cells.age] - share * alive[sex, cells.age + 1]

    log_raising = fall(schedule.log_alive, cells.within)
    log_raising += parameters[loss_rate] * years - parameters[reporting]
    raising = cells.terminal * np.exp(np.minimum(log_raising, _LARGEST_LOG_RAISING))
    d_log_raising, rows = np.zeros((len(raising), len(parameters))), np.arange(len(raising))
    d_log_raising[:, :STICK_SIZE] = fall(schedule.d_log_alive, cells.within[:, None])
    d_log_raising[rows, reporting] = -1.0
    d_log_raising[rows, loss_rate] = years

    kept = cohorts.kept[cohorts.tag_type]
    tagged = cohorts.released * np.exp(parameters[kept])
    d_misfit = cells.by_cohort @ (raising[:, None] * d_log_raising)
    d_misfit[np.arange(len(tagged)), kept] = -tagged
    return BackCalculation(raising, d_log_raising, cells.by_cohort @ raising, tagged, d_misfit)


def sampling_variance(cohorts: Cohorts, back: BackCalculation) -> tuple[np.ndarray, np.ndarray]:
    """The variance of each back-calculated number if fish fare independently, with derivatives."""
    by_cohort, squares = cohorts.cells.by_cohort, back.raising**2
    # Corrected releases can be fewer than their returns.
    fish = np.maximum(cohorts.released, by_cohort.sum(axis=1))
    variance = by_cohort @ squares - back.numbers**2 / fish
    d_variance = by_cohort @ (squares[:, None] * back.d_log_raising)
    d_variance -= (back.numbers / fish)[:, None] * back.d_misfit
    d_variance[:, cohorts.kept] = 0.0
    return np.maximum(variance, 0.0), 2 * d_variance
