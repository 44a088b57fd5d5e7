"""Reporting from tags planted in catches: each was surely caught, so its return is its report."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import chdtrc

from natmort.errors import InputError
from natmort.experiments.assumptions import from_setting, in_words, of_method, of_terms
from natmort.experiments.proportions import wilson_limits
from natmort.experiments.reading import lenient, read_released
from natmort.experiments.reporting.estimators import fit_logistic
from natmort.experiments.reporting.seeded_model import SEPARATED, Covariates, SeededFit, fit_seeded
from natmort.experiments.rows import level_labels
from natmort.experiments.rules import judged
from natmort.experiments.settings import ReportingSettings
from natmort.inference.intervals import Intervals, invert, quantile_95
from natmort.inference.result import Result, Table, estimates_table
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed
from natmort.inference.uncertain import Z95
from natmort.inputs.reporting import reporting_given

_REFERENCE = (
    "Wilson, E.B. (1927). Probable inference, the law of succession, and statistical inference. "
    "Journal of the American Statistical Association 22, 209–212."
)


@dataclass(frozen=True)
class _Study:
    # Of all tags, and then of each level.
    names: list[str]
    rate: np.ndarray
    fit: SeededFit
    # Columns that matter, and that the user's own --by leaves out.
    lacking: list[str]


RULES = Rulebook[_Study]()


def from_seeded_tags(settings: ReportingSettings) -> Result:
    columns = lenient("fishery", "release_length")
    rows = read_released(settings, columns, one_species=False).with_values(settings.by)
    if rows.frame.empty:
        raise InputError(f"{rows.name} has no usable seeded tag{rows.reasons()}; add some")
    fit, mattering = fit_seeded(rows, settings.by)
    (seeded, returned), covariates, optimum, share = (
        fit.counts,
        fit.covariates,
        fit.optimum,
        fit.share,
    )
    levels, level = rows.levels(fit.by)
    assert optimum.evaluation.information is not None
    covariance, _ = invert(optimum.evaluation.information)

    # Row 0 is all tags; the rest are the levels.
    places = np.r_[np.zeros(len(seeded), dtype=int), (level + 1)[level >= 0]]
    tags = np.r_[np.arange(len(seeded)), np.flatnonzero(level >= 0)]
    members = csr_array((np.ones(len(tags)), (places, tags)))
    totals = members @ seeded
    rate = members @ (seeded * share) / totals
    slopes = members @ (covariates.design * (seeded * share * (1 - share))[:, None])
    slopes /= totals[:, None]
    dispersion, events, between = fit.dispersion()
    intervals = _intervals(rate, dispersion * slopes @ covariance @ slopes.T, totals, events)

    factors = levels.reindex(range(-1, len(levels))).reset_index(drop=True)
    estimates = estimates_table(factors.assign(quantity="reporting", **intervals.columns()))
    fitted = factors.assign(seeded=totals, observed=members @ returned, expected=rate * totals)
    fitted["residual"] = fitted["observed"] - fitted["expected"]
    lacking = [name for name in mattering if name not in fit.by]
    study = _Study(["all tags", *level_labels(levels)], rate, fit, lacking)
    tables = {"fitted": Table("Seeded tags returned", fitted), **rows.left_out_tables()}
    tests = _tests(covariates, seeded, returned, optimum.evaluation.value, dispersion)
    if len(tests):
        tables["tests"] = Table("Does reporting differ?", tests, shown=True)
        errors = np.sqrt(dispersion * covariance.diagonal())
        effects = {
            "term": covariates.terms,
            "level": covariates.levels,
            "logit": optimum.parameters,
        }
        tables["effects"] = Table("Coefficients", pd.DataFrame(effects | {"se": errors}))
    overall = estimates.iloc[0]
    result = Result(
        command="reporting",
        estimates=estimates,
        covariance=intervals.covariance,
        checks=(*rows.checks_for(fit.by), *judged(estimates, optimum.converged, study, RULES)),
        converged=optimum.converged,
        released=float(seeded.sum()),
        returned=float(returned.sum()),
        nll=optimum.evaluation.value,
        n_parameters=len(optimum.parameters),
        aic=2 * (optimum.evaluation.value + len(optimum.parameters)),
        dispersion=dispersion if dispersion > 1 else None,
        findings=(
            f"Of {seeded.sum():,.0f} seeded tags, {overall['estimate']:.1%} were reported (95% "
            f"interval {overall['lower']:.1%} to {overall['upper']:.1%}).",
        ),
        assumptions=(
            of_method("seeded tags", "found and reported as readily as tags on live fish"),
            *(
                of_terms("the rate differs by", [] if settings.by else fit.by)
                or [
                    from_setting(
                        settings, "by", "the rate differs by", ", ".join(levels) or "nothing"
                    )
                ]
            ),
        ),
        notes=(*rows.all_notes(), *_notes(list(levels), dispersion, between)),
        methods=_methods(seeded.sum(), list(levels), dispersion, between),
        references=(_REFERENCE,),
        tables=tables,
        details={"by": list(levels)},
    )
    return replace(result, _gives={"reporting": reporting_given(result, list(levels), None)})


def _intervals(
    rate: np.ndarray, covariance: np.ndarray, seeded: np.ndarray, freedom: int | None
) -> Intervals:
    """Score intervals, for the number of independent tags that would give each variance."""
    at_end = np.minimum(rate, 1 - rate) < SEPARATED
    rate = np.where(at_end, np.rint(rate), rate)
    variance = covariance.diagonal() * (quantile_95(freedom) / Z95) ** 2
    trials = np.where(at_end, seeded, rate * (1 - rate) / np.maximum(variance, 1e-300))
    lower, upper = wilson_limits(rate, trials)
    # A rate of 0 or 1 is not certain, although its curvature says so.
    covariance = covariance * np.outer(~at_end, ~at_end)
    return Intervals(rate, lower, upper, covariance + np.diag(at_end * (upper - lower) / Z95) ** 2)


def _tests(
    covariates: Covariates, seeded: np.ndarray, returned: np.ndarray, nll: float, dispersion: float
) -> pd.DataFrame:
    """A likelihood-ratio test of each covariate, given the others."""
    tests = []
    rank = np.linalg.matrix_rank(covariates.design)
    for name in dict.fromkeys(covariates.terms[1:]):
        smaller = covariates.design[:, np.array(covariates.terms) != name]
        deviance = max(2 * (fit_logistic(smaller, seeded, returned).evaluation.value - nll), 0.0)
        freedom = int(rank - np.linalg.matrix_rank(smaller))
        p_value = chdtrc(freedom, deviance / dispersion) if freedom else np.nan
        tests.append({"covariate": name, "df": freedom, "deviance": deviance, "p_value": p_value})
    return pd.DataFrame(tests)


@RULES.rule("separation", "all or none of some seeded tags came back", mark="all or none returned")
def separation(study: _Study) -> Finding:
    at_end = np.minimum(study.rate, 1 - study.rate) < SEPARATED
    if not at_end.any():
        return passed("Every rate rests on tags that were returned and tags that were not.")
    # A table of the returned tags alone looks like this.
    outcome = caution if at_end[0] else note
    return outcome(
        f"All tags or none were returned for {listing(study.names, at_end)}.",
        "Check that unreturned tags are in the table. If so, read the interval.",
    )


@RULES.rule("confounding", "covariates of seeded tags always go together")
def confounding(study: _Study) -> Finding:
    design = study.fit.covariates.design
    if np.linalg.matrix_rank(design) == design.shape[1]:
        return passed("The covariates can be told apart.")
    remedy = "The rates stand, but the coefficients do not: drop a column from --by."
    return note("Some covariates always go together.", remedy)


@RULES.rule(
    "like with like",
    "the rate of seeded tags depends on a column that it lacks",
    mark="tags differ",
)
def like_with_like(study: _Study) -> Finding:
    if study.lacking:
        return caution(
            f"The rate also differs by {in_words(study.lacking)}, so each of these is a mean over "
            "the tags that happened to be seeded.",
            changing(by=",".join([*study.fit.by, *study.lacking])),
        )
    if unlike := study.fit.few_and_unlike():
        return caution(
            f"The rate differs by {unlike[0]}, and the interval does not allow for that. It is "
            "right only if tags were seeded in proportion to the catch.",
            changing(
                "See each rate with {}, and weight them by catch.",
                by=",".join([*study.fit.by, unlike[0]]),
            ),
        )
    return passed("No other column changes the rate.")


def _notes(by: list[str], dispersion: float, between: str) -> list[str]:
    notes = ["Every row is taken as a tag seeded into a catch, and as easy to find as a real one."]
    if by:
        notes.append("The overall rate is weighted by the tags seeded, not by the catch.")
    if "length" in by:
        notes.append("Length has one slope; a row's length is the lower edge of a 10 cm class.")
    if dispersion > 1:
        notes.append(
            f"Levels of {between} differ {dispersion:.2f} times more than by chance; errors allow "
            "for it."
        )
    return notes


def _methods(seeded: float, by: list[str], dispersion: float, between: str) -> str:
    model = f", by logistic regression on {', '.join(by)}" if by else ""
    widened = f", widened for a dispersion of {dispersion:.2f} by {between}" if between else ""
    return (
        f"The reporting rate was estimated from the returns of {seeded:,.0f} tags seeded into "
        f"catches{model}. Intervals are score intervals (Wilson 1927){widened}."
    )
