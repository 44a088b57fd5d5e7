"""M at age from elsewhere: other studies' estimates, and schedules to score."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from natmort.cohorts.ages import Curves, in_steps, sexes_of
from natmort.cohorts.likelihood import OtherM
from natmort.cohorts.settings import CohortSettings
from natmort.cohorts.stick import BOTH, FEMALE, MALE, SEXES
from natmort.errors import InputError
from natmort.inference.eigen import symmetric_eigen
from natmort.inputs.mortality import Mortality
from natmort.inputs.mortality_sources import COMMANDS, only_scenario, read_mortality
from natmort.inputs.origin import Origin, blaming
from natmort.inputs.schedules import Schedule
from natmort.settings import flag_name

_RESULTS = {"other_m": ("fit", "compare"), "score_m": COMMANDS}


@dataclass(frozen=True)
class OtherStudy:
    source: Mortality
    # `age` in years, `sex` as a position, and `m` per year.
    rows: pd.DataFrame
    notes: tuple[str, ...]
    from_lengths: bool


@dataclass(frozen=True)
class ToScore:
    origin: Origin
    # Of females, and of males.
    schedules: tuple[Schedule, ...]

    def by_sex(self, ages: int, step: float) -> np.ndarray:
        """[female and male, age]: the mean over each step."""
        months = max(round(12 * step), 1)
        middles = (np.arange(ages * months) + 0.5) * step / months
        return np.array([own.at(middles).reshape(ages, -1).mean(axis=1) for own in self.schedules])


def read_m(settings: CohortSettings, setting: str) -> list[Mortality]:
    flag, found = flag_name(setting), []
    # --age-unit is that of a table of growth.
    reading = replace(settings.reading().beside(), age_unit=None)
    for number, source in enumerate(getattr(settings, setting), 1):
        m = read_mortality(
            source, flag, reading, label=f"{setting}-{number}", commands=_RESULTS[setting]
        )
        if not m.origin.converged:
            raise InputError(
                f"{flag}: the fit in {m.name} did not converge; mend it and run it again"
            )
        if "sex" in m.rows and m.origin.methods:
            sex = sexes_of(m.rows["sex"], settings)
            m = replace(
                m, rows=m.rows.assign(sex=np.where(sex < 0, m.rows["sex"], np.array(SEXES)[sex]))
            )
        found.append(m)
    return found


def other_study(m: Mortality, curves: Curves) -> OtherStudy:
    """Each M stands at the middle of its class."""
    places = m.rows.reindex(columns=["age", "age_to", "length"])
    if places.isna().all(axis=None):
        raise InputError(
            f"--other-m: {m.name} has no M by age or size; give a table of age and m in its place"
        )
    sex = sexes_of(m.rows["sex"]) if "sex" in m.rows else np.full(len(places), BOTH)
    sex, notes = np.where(sex < 0, BOTH, sex), list(m.origin.notes)
    ages = places[["age", "age_to"]].replace(np.inf, np.nan).mean(axis=1).to_numpy()
    if from_lengths := bool(np.isnan(ages).any()):
        ages = _ages_of_lengths(places["length"].to_numpy(float), sex, m.name, curves, notes)
    rows = pd.DataFrame({"age": ages, "sex": sex, "m": m.values.value})
    return OtherStudy(m, rows, tuple(notes), from_lengths)


def to_score(m: Mortality, curves: Curves) -> ToScore:
    """M by size becomes M by age along each sex's own growth curve."""
    schedules = []
    for sex in (FEMALE, MALE):
        with blaming("--score-m"):
            found = m.scenarios([], lambda sex=sex: curves.sexes("it")[sex])  # type: ignore[misc]
            scenario = only_scenario(found, "give each in a table of its own")
            if not {SEXES[sex], SEXES[BOTH]} & scenario.by_sex.keys():
                raise InputError(f"{m.name} has no M for {SEXES[sex]}s; add it, or drop its sexes")
        schedules.append(scenario.by_sex[scenario.sex_for(SEXES[sex])])
    return ToScore(m.origin, tuple(schedules))


def _ages_of_lengths(
    lengths: np.ndarray, sex: np.ndarray, name: str, curves: Curves, notes: list[str]
) -> np.ndarray:
    ages, too_long = curves.ages_at(lengths, sex, name)
    if too_long.mean() > 0.5:
        raise InputError(
            f"most lengths in {name} are as long as L∞ or longer; give them in cm, or put the "
            "unit in the header, as length_mm"
        )
    if too_long.any():
        notes.append(f"Lengths in {name} near or above L∞ took the oldest age that length tells.")
    return ages


def pool_other_m(studies: list[OtherStudy], step: float) -> OtherM | None:
    if not studies:
        return None
    rows = pd.concat([study.rows for study in studies])
    covariance = block_diag(*(study.source.values.covariance for study in studies))
    if not np.allclose(covariance, np.diag(covariance.diagonal()), atol=1e-14):
        variances, rotation = symmetric_eigen(covariance)
    else:
        variances, rotation = covariance.diagonal(), np.eye(len(rows))
    # Classes that share one M in a fit are one value, not several that agree exactly.
    variances = np.where(variances > 1e-12 * variances.max(), variances, 0.0)
    ages = in_steps(rows["age"].to_numpy(), step)
    return OtherM(rows["m"].to_numpy(), rows["sex"].to_numpy(), ages, variances, rotation)
