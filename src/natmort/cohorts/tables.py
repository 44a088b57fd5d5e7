"""The tables beside the estimates: the fit to each kind of data, profiles and scores."""

import numpy as np
import pandas as pd

from natmort.cohorts.back_calculation import sampling_variance
from natmort.cohorts.bias import Recovery
from natmort.cohorts.estimates import LEVEL_NAMES, Layout
from natmort.cohorts.fishing import expected_returns
from natmort.cohorts.fitting import Fit
from natmort.cohorts.profile import Profile
from natmort.cohorts.stick import SEXES
from natmort.cohorts.study import Study
from natmort.inference.result import Table


def fit_tables(study: Study, fit: Fit, recovery: Recovery) -> dict[str, Table]:
    tables = {
        "fitted": Table(
            "Releases that kept their tags (observed), and worked back from returns (expected)",
            _cohorts(study, fit, recovery),
        ),
        "likelihood": Table("Parts of the likelihood", _components(study, fit)),
    }
    if study.other_m:
        rows = pd.concat([given.rows.assign(source=given.source.name) for given in study.other_m])
        frame = rows[["source", "age"]].assign(
            sex=np.array(SEXES)[rows["sex"]],
            se=np.sqrt(
                np.concatenate(
                    [given.source.values.covariance.diagonal() for given in study.other_m]
                )
            ),
            **_compared(rows["m"].to_numpy(), fit.state.terms["other_m"].expected),
        )
        tables["fitted-other-m"] = Table("Other studies' M per year", frame.reset_index(drop=True))
    if study.samples is not None:
        rows = study.samples.rows[
            ["source", "age", "length_from", "length_to", "females", "total", "weight"]
        ]
        shares = _compared(rows["females"] / rows["total"], fit.state.terms["sex_ratio"].expected)
        tables["fitted-sex-ratio"] = Table("Share of females", rows.assign(**shares))
    if study.fishing is not None:
        frame = expected_returns(fit, study.fishing, study.rates, study.tags.tag_types)
        tables["expected-returns"] = Table("Returns observed, and expected from the given F", frame)
    if len(study.tags.records.left_out):
        tables["left-out"] = Table("Records left out", study.tags.records.left_out, bulky=True)
    return tables


def _compared(observed: np.ndarray, expected: np.ndarray) -> dict[str, np.ndarray]:
    return {"observed": observed, "expected": expected, "residual": observed - expected}


def cohort_keys(study: Study) -> pd.DataFrame:
    cohorts = study.cohorts
    keys = {
        "tag_type": np.array(study.tags.tag_types)[cohorts.tag_type],
        "sex": np.array(SEXES)[cohorts.sex],
        "year": cohorts.table["year"],
        "age": cohorts.age * cohorts.step,
    }
    wanted = ["tag_type"] * any(study.tags.tag_types) + sorted(set(study.settings.by)) + ["age"]
    return pd.DataFrame(keys)[wanted]


def _cohorts(study: Study, fit: Fit, recovery: Recovery) -> pd.DataFrame:
    cohorts, back = study.cohorts, fit.state.back
    return cohort_keys(study).assign(
        released=cohorts.released,
        returned=cohorts.cells.by_cohort.sum(axis=1),
        **_compared(back.tagged, back.numbers),
        se=np.sqrt(sampling_variance(cohorts, back)[0]),
        pearson=-fit.state.terms["tags"].residuals,
        share_accounted_for=recovery.so_far,
    )


def _components(study: Study, fit: Fit) -> pd.DataFrame:
    terms = fit.state.terms
    rows = [
        {"component": name, "values": len(term.sd), "nll": term.nll} for name, term in terms.items()
    ]
    for tag_type, sigma in zip(study.tags.tag_types, fit.state.sigma, strict=True):
        rows.append({"component": f"σ of {tag_type} tags".replace("  ", " "), "sigma": sigma})
    return pd.DataFrame(rows)


def _likelihoods(fit: Fit) -> dict[str, float]:
    parts = {f"nll_{name}": term.nll for name, term in fit.state.terms.items()}
    return {**parts, "nll": fit.nll, "noise": fit.noise}


def _named_values(layout: Layout, fit: Fit, rows: np.ndarray) -> dict[str, float]:
    labels = np.array(layout.labels)[rows]
    return dict(zip(labels.tolist(), layout.values(fit)[0][rows], strict=True))


def profile_tables(
    study: Study, layout: Layout, profile: Profile, estimates: list[pd.DataFrame]
) -> dict[str, Table]:
    """Maunder et al. (2010), Table 1. `estimates` has the rows of each refit."""
    levels = layout.of_kind(*LEVEL_NAMES)
    rates = layout.free_rates(profile.fits[0])
    others = layout.of_kind("female_share", "other_m_sd")
    brief, whole = [], []
    points = zip(profile.values, profile.rise, profile.allowed, profile.fits, strict=True)
    for value, rise, allowed, fit in points:
        first = {"value": value, "rise": rise, **_named_values(layout, fit, levels)}
        doubt = "" if allowed else "ruled out by the data"
        flag = {"flag": doubt if fit.optimum.converged else "not converged"}
        sigmas = {
            f"sigma {kind}".strip(): s
            for kind, s in zip(study.tags.tag_types, fit.state.sigma, strict=True)
        }
        brief.append(first | flag)
        whole.append(
            first | _named_values(layout, fit, rates | others) | sigmas | _likelihoods(fit) | flag
        )
    by_age = [
        rows.loc[layout.of_kind("M"), ["age", "sex", "estimate", "se", "lower", "upper"]]
        for rows in estimates
    ]
    m = (
        pd.concat(by_age, keys=profile.values, names=["value"])
        .reset_index("value")
        .reset_index(drop=True)
    )
    m["flag"] = np.repeat([row["flag"] for row in brief], len(by_age[0]))
    name = rate_in_words(profile.name)
    return {
        "profile": Table(f"M per year for each value of {name}", pd.DataFrame(brief), shown=True),
        "profile-parts": Table(
            f"Rates and likelihoods for each value of {name}", pd.DataFrame(whole)
        ),
        "profile-m": Table(f"M by age and sex for each value of {name}", m),
    }


def rate_in_words(name: str) -> str:
    return "the reporting rate" + ("" if name == "reporting" else f" of {name}")


def score_tables(study: Study, layout: Layout, fit: Fit, scored: list[Fit]) -> dict[str, Table]:
    """Each given M against the same data, with whatever else is free refitted."""
    names = ["fitted", *(given.origin.name for given in study.to_score)]
    rates = layout.free_rates(fit)
    brief, whole, curves = [], [], []
    for name, one in zip(names, [fit, *scored], strict=True):
        parts = _likelihoods(one)
        rise = one.optimum.evaluation.value - fit.optimum.evaluation.value
        flag = "" if one.optimum.converged else "not converged"
        # Above 1, this M needs more fish at release than were released.
        ratio = one.state.back.numbers.sum() / one.state.back.tagged.sum()
        changes = {
            key: term.nll - fit.state.terms[key].nll for key, term in one.state.terms.items()
        }
        changes["tags"] += (one.noise - fit.noise) * rates.any()
        brief.append({"m": name, "rise": rise, **changes, "releases_ratio": ratio, "flag": flag})
        whole.append({"m": name, **parts, **_named_values(layout, one, rates)})
        rows = layout.rows[["age", "sex"]].assign(m=name, estimate=layout.values(one)[0])
        curves.append(rows.loc[layout.of_kind("M"), ["m", "age", "sex", "estimate"]])
    return {
        "scores": Table(
            "Rise in the negative log-likelihood under each given M",
            pd.DataFrame(brief),
            shown=True,
        ),
        "scores-parts": Table("Likelihoods and rates under each given M", pd.DataFrame(whole)),
        "scores-m": Table("Each given M per year", pd.concat(curves, ignore_index=True)),
    }
