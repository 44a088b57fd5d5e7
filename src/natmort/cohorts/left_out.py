"""Whether the returns account for as many fish of one kind of release as of another.

Raised for reporting and survival, returns add up to their releases however those were fished. A
kind of release that falls short has escaped fishing, lost more at tagging or is reported less.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from natmort.cohorts.fitting import Fit, solve
from natmort.cohorts.likelihood import SMALLEST_SIGMA
from natmort.cohorts.releases import Tags, make_cohorts
from natmort.cohorts.study import Study
from natmort.data.left_out import keep_releases
from natmort.inference.level_tests import Scored, indicators
from natmort.inputs.release_terms import codes_of, crossed, release_terms

_MOST_LEVELS = 60
# These go with age, or only with when a fish is first fished.
_MOOT = ("event", "length", "age", "quarter", "month")


@dataclass(frozen=True)
class Shortfall:
    column: str
    # The levels that the returns account for least and best, and the ratio between them.
    worst: str
    best: str
    ratio: float
    # Which releases are of a level that they account for better than the mean.
    better: np.ndarray


def shortfalls(tags: Tags, fit: Fit, *, by_year: bool) -> list[Shortfall]:
    """Among fish of one age, for each column whose differences are real."""
    cohorts, releases, returns = (
        fit.problem.model.cohorts,
        tags.records.releases,
        tags.records.returns,
    )
    returned = np.bincount(returns["release"], returns["count"], len(releases))
    moot = _MOOT if by_year else (*_MOOT, "year")
    terms = release_terms(releases, returned, tags.records.resolution, _MOST_LEVELS, but=moot)
    if not (levels := codes_of(terms)):
        return []
    cohort, origin = cohorts.of_release, cohorts.origins
    raising = fit.state.back.raising[cohorts.cells.of_return[origin["row"]]]
    raised, squares = (
        np.bincount(origin["release"], origin["count"] * x, len(releases))
        for x in (raising, raising**2)
    )
    tagged = releases["count"].to_numpy() * (fit.state.back.tagged / cohorts.released)[cohort]
    alike = crossed(cohorts.age, cohorts.sex)[cohort]
    fish = np.bincount(alike, tagged) + 1e-9
    mean = np.bincount(alike, raised) / fish
    variance = np.maximum(np.bincount(alike, squares) / fish - mean**2, SMALLEST_SIGMA**2)
    expected, weight = tagged * mean[alike], (mean / variance)[alike]
    event = releases["event"].cat.codes.to_numpy(np.intp) + 1
    slopes = sparse.csr_array(indicators(alike))
    scored = Scored((raised - expected) * weight, expected * weight, slopes, event=event)
    found = []
    for name, test in scored.real_terms(levels).items():
        used, level = np.unique(levels[name], return_inverse=True)
        labels, better = terms[name].cat.categories[used], test.effects[level] > 0
        worst, best = test.effects.argmin(), test.effects.argmax()
        ratio = max(1 + test.effects[worst], 0.0) / (1 + test.effects[best])
        found.append(Shortfall(name, labels[worst], labels[best], float(ratio), better))
    return found


def refit_to(study: Study, fit: Fit, kept: np.ndarray) -> Fit:
    """To some of the releases alone."""
    tags, old = study.tags, fit.problem.model.cohorts
    of_kept = kept[tags.records.returns["release"]]
    cohorts = make_cohorts(
        replace(tags, records=keep_releases(tags.records, kept)),
        study.rates.of_return[of_kept],
        old.rates,
        study.losses.raising[of_kept],
        old.terminal_exploitation,
    )
    return solve(fit.problem.with_model(cohorts=replace(cohorts, by_date=old.by_date)), 1e-4)
