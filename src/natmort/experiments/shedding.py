"""`natmort shedding`: fit and compare the models of tag loss, overall and by covariate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.experiments.assumptions import from_setting, in_words, of_method, of_terms
from natmort.experiments.proportions import wilson_limits
from natmort.experiments.reading import read_returned
from natmort.experiments.rows import Rows, level_labels
from natmort.experiments.rules import OF_CONVERGENCE, OF_DATES, judged
from natmort.experiments.settings import SheddingSettings
from natmort.experiments.shedding_levels import FEW_RETURNS, ByLevels, fit_by_levels
from natmort.experiments.shedding_model import (
    MODELS,
    QUANTITIES,
    DoubleTags,
    chance_of_both,
    fit_shedding,
    retention,
)
from natmort.experiments.shedding_rules import RULES, SheddingStudy
from natmort.experiments.small_fits import SmallFit
from natmort.inference.result import CHOSEN, Assumption, Result, Table, estimates_table
from natmort.inputs.tag_loss import shedding_given

RULEBOOKS = (OF_DATES, OF_CONVERGENCE, RULES)
_TIME_CLASSES = 8
_LOSSES = {
    "both": "a share at release and the rest at a constant rate",
    "at-release": "at release only",
    "continuous": "at a constant rate, with none at release",
}
_REFERENCE = (
    "Hampton, J. (1997). Estimates of tag-reporting and tag-shedding rates in a large-scale tuna "
    "tagging experiment in the western tropical Pacific Ocean. Fishery Bulletin 95, 68–79."
)


def estimate_shedding(settings: SheddingSettings) -> Result:
    rows = _double_tagged_returns(settings)
    found, mattering = fit_by_levels(rows, settings.model, settings.by)
    fish, levels, by = found.fish, found.levels, list(found.by)
    fits = [found.fits[place] for place in found.reported]
    members = found.members[: len(fits)]
    if "length" not in by:
        settings.usage.override("length_unit", "it needs --by length")
    intervals = found.intervals()
    factors = levels.reindex(np.repeat(range(-1, len(levels)), 2)).reset_index(drop=True)
    estimates = estimates_table(
        factors.assign(quantity=QUANTITIES * len(fits), **intervals.columns())
    )
    fitted = _by_time_at_liberty(fits[0], fish)
    candidates = {name: fit_shedding(fish, name) for name in MODELS}
    models = _compare(candidates, found.fits[1 : len(fits)], settings.model, by)
    names = ["all fish", *level_labels(levels)]
    samples = [fish.pick(found.members[place]) for place in found.reported]
    aic = models.set_index("model")["aic"][list(MODELS)]
    converged = all(fit.optimum.converged for fit in fits)
    lacking = [name for name in mattering if name not in by]
    study = SheddingStudy(settings.model, names, samples, fits, aic, fitted, found, lacking)
    result = Result(
        command="shedding",
        estimates=estimates,
        covariance=intervals.covariance,
        checks=(*rows.checks_for(by), *judged(estimates, converged, study, RULES)),
        converged=converged,
        returned=float(fish.count.sum()),
        nll=fits[0].nll,
        n_parameters=int(fits[0].free.sum()),
        aic=fits[0].aic,
        findings=_findings(estimates, found),
        assumptions=(
            *_assumptions(settings, "tags_released" in rows.frame),
            *of_terms("shedding differs by", [] if settings.by else by),
        ),
        notes=rows.all_notes(),
        methods=_methods(settings, found),
        references=(_REFERENCE,),
        tables={
            "models": Table("Models of shedding", models, shown=True),
            "fitted": Table("Returns with both tags, by years at liberty", fitted),
            **rows.left_out_tables(),
        },
        details={"model": settings.model, "by": by, "longest": fish.years.max()},
    )
    returns = np.array([fish.count[mask].sum() for mask in members])
    return replace(result, _gives={"shedding": shedding_given(result, by, returns)})


def _assumptions(settings: SheddingSettings, counted: bool) -> tuple[Assumption, ...]:
    when = {"both": "at release and later", "at-release": "at release only"}
    doubled = ("those released with two tags", "from the table") if counted else ("all", CHOSEN)
    return (
        from_setting(settings, "model", "tags are lost", when.get(settings.model, "steadily")),
        Assumption("double-tagged fish", *doubled),
        of_method("a fish's two tags", "lost independently, and reported as readily as one"),
    )


def _double_tagged_returns(settings: SheddingSettings) -> Rows:
    rows = read_returned(settings, "tags_returned", (), one_species=False)
    if "tags_released" in rows.frame:
        rows = rows.without(rows.frame["tags_released"].isna(), "no count of tags at release")
        rows = rows.without(rows.frame["tags_released"] != 2, "not double-tagged")
    else:
        rows = rows.noting("With no tags_released column, every fish is taken as double-tagged.")
    rows = rows.without(rows.frame["tags_returned"].isna(), "no count of tags at return")
    rows = rows.without(~rows.frame["tags_returned"].isin([1, 2]), "not returned with 1 or 2 tags")
    rows = rows.with_values(settings.by)
    if rows.frame.empty:
        raise InputError(
            f"{rows.name} has no usable return of a double-tagged fish{rows.reasons()}; each needs "
            "a time at liberty, and 1 or 2 in tags_returned"
        )
    return rows


def _compare(
    candidates: dict[str, SmallFit], by_level: Sequence[SmallFit], model: str, by: list[str]
) -> pd.DataFrame:
    rows = [
        {"model": name, **dict(zip(QUANTITIES, fit.parameters, strict=True))}
        | {"parameters": int(fit.free.sum()), "nll": fit.nll}
        for name, fit in candidates.items()
    ]
    if by_level:
        rows.append(
            {
                "model": f"{model}, by {', '.join(by)}",
                "parameters": sum(int(fit.free.sum()) for fit in by_level),
                "nll": sum(fit.nll for fit in by_level),
            }
        )
    models = pd.DataFrame(rows)
    models["aic"] = 2 * (models["nll"] + models["parameters"])
    return models.assign(delta_aic=models["aic"] - models["aic"].min())


def _by_time_at_liberty(fit: SmallFit, fish: DoubleTags) -> pd.DataFrame:
    chance = chance_of_both(fit.parameters, fish.years)
    classes = int(np.clip(fish.count.sum() // FEW_RETURNS, 1, _TIME_CLASSES))
    edges = np.quantile(fish.years, np.linspace(0, 1, classes + 1)[1:-1])
    values = {"years": fish.years, "returns": 1.0, "observed": fish.kept_both, "expected": chance}
    weighted = pd.DataFrame(values | {"variance": chance * (1 - chance)}).mul(fish.count, axis=0)
    sums = weighted.groupby(np.searchsorted(edges, fish.years)).sum().reset_index(drop=True)
    sums["years"] /= sums["returns"]
    sums["residual"] = sums["observed"] - sums["expected"]
    sums["pearson"] = sums["residual"] / np.sqrt(sums.pop("variance").clip(lower=1e-9))
    sums["share"] = sums["observed"] / sums["returns"]
    sums["lower"], sums["upper"] = wilson_limits(*sums[["share", "returns"]].to_numpy().T)
    return sums


def _findings(estimates: pd.DataFrame, found: ByLevels) -> tuple[str, ...]:
    fish, fits = found.fish, found.fits
    share, rate = estimates.head(2).itertuples()
    kept = retention(np.array([share.estimate, rate.estimate]), np.ones(1))[0]
    losses = [
        f"{share.estimate:.1%} of tags are lost at release (95% interval {share.lower:.1%} to "
        f"{share.upper:.1%}).",
        f"Tags are shed at a rate of {rate.estimate:.3g} a year (95% interval {rate.lower:.3g} to "
        f"{rate.upper:.3g}).",
    ]
    findings = [
        " ".join(text for text, free in zip(losses, fits[0].free, strict=True) if free)
        + f" After a year {kept:.0%} are still on.",
        f"Of {fish.count.sum():,.0f} double-tagged returns, "
        f"{fish.count[~fish.kept_both].sum():,.0f} had lost a tag.",
    ]
    if len(found.levels) > 1:
        verb = "differs" if found.p_value < 0.05 else "does not clearly differ"
        by = ", ".join(found.by)
        findings.append(f"Shedding {verb} by {by} (likelihood ratio, p = {found.p_value:.2g}).")
    if found.is_weighted:
        findings.append(
            "The overall values are means over all the fish in the table. One fit to the "
            f"double-tagged fish would give {fits[0].parameters[0]:.1%} at release and "
            f"{fits[0].parameters[1]:.3g} a year."
        )
    return tuple(findings)


def _methods(settings: SheddingSettings, found: ByLevels) -> str:
    fish, levels = found.fish, ""
    if found.by:
        levels = f" The model was also fitted to each {in_words(found.by)} alone."
    if (found.reported != np.arange(len(found.reported))).any():
        levels += f" Those with under {FEW_RETURNS} returns took a pooled fit."
    if found.is_weighted:
        levels += " Overall values are the means of those fits, weighted by all the fish released."
    return (
        f"Tag shedding was estimated by maximum likelihood from {fish.count.sum():,.0f} returns of "
        "double-tagged fish with known times at liberty (Hampton 1997). The two tags of a fish "
        f"were taken to be shed independently and alike, {_LOSSES[settings.model]}, and a fish "
        f"with one tag to be as likely to be reported as one with two.{levels} Intervals are from "
        "the profile likelihood."
    )
