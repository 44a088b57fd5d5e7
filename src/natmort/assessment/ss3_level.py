"""What the one parameter that sets the level of M in Stock Synthesis stands for, and its prior."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.assessment.handover import cautions
from natmort.assessment.ss3_model import Model, of_sex
from natmort.data.formats import ss3_control as ss3
from natmort.data.formats.model_file import comment
from natmort.errors import InputError
from natmort.inference.lognormal import Lognormal
from natmort.inference.uncertain import Z95
from natmort.inputs.mortality import Scenario
from natmort.inputs.schedules import Limits, OgiveSchedule, constant

# In these one parameter sets the level of M, so the model keeps its own shape.
TYPES_WITH_A_LEVEL = (ss3.ONE_PARAMETER, ss3.LORENZEN, ss3.TWO_STAGE, ss3.LORENZEN_RANGE)
LORENZEN_TYPES = (ss3.LORENZEN, ss3.LORENZEN_RANGE)
WIDEST_LOG_SD = 3.0
REACHES_ZERO = "the interval reaches towards 0, and the prior follows only its upper half"


@dataclass(frozen=True)
class Shape:
    """A natM_type that has a level, and the first and last model age of a Lorenzen type."""

    m_type: int
    ages: tuple[int, int] | None = None

    @property
    def meaning(self) -> str:
        if self.ages is None:
            return "M of mature fish" if self.m_type == ss3.TWO_STAGE else "M at all ages"
        first, last = self.ages
        return f"M at age {first}" if first == last else f"mean M at ages {first}-{last}"

    @property
    def setup(self) -> list[str]:
        """The lines that follow natM_type."""
        if self.ages is None:
            return []
        if self.m_type == ss3.LORENZEN:
            return [f"{self.ages[0]} {comment('reference age for Lorenzen M')}"]
        ends = zip(self.ages, ("first", "last"), strict=True)
        return [f"{age} {comment(f'{end} reference age for Lorenzen M')}" for age, end in ends]


@dataclass(frozen=True)
class Level:
    """Of one sex, in the units of the model's file. An M with no uncertainty has a log sd of 0."""

    prior: Lognormal
    row: pd.DataFrame
    remark: str


def models_shape(model: Model) -> Shape:
    control = model.control
    if control is None or control.m_type not in TYPES_WITH_A_LEVEL:
        return Shape(ss3.ONE_PARAMETER)
    if control.m_type == ss3.TWO_STAGE and control.biology.offsets == ss3.CHAINED:
        raise InputError(
            f"{control.file.name} has natM_type 5 with parameter_offset_approach 3, where adult M "
            "is an offset from a length and can take no prior; give --form vector"
        )
    if control.m_type not in LORENZEN_TYPES:
        return Shape(control.m_type)
    first, last = int(control.setup[0]), int(min(control.setup[-1], 1000))
    if not 0 <= first <= min(last, control.n_ages - 1):
        raise control.file.fault(control.setup_lines[0], "Lorenzen's ages are not the model's")
    return Shape(control.m_type, (first, last))


def lorenzen_shape(scenario: Scenario, model: Model) -> Shape:
    """At the ages by which a prior was scaled; else the model's own; else the data's middle."""
    if scenario.is_constant:
        raise InputError(
            f"--form lorenzen: M in {scenario.source.name} is the same at every age; make the "
            "curve with 'natmort prior --shape length-inverse', or drop --form"
        )
    oldest = len(model.classes.ages) - 1
    if scaled := _scaled_over(scenario, model):
        first, last = scaled
    elif model.control and model.control.m_type in LORENZEN_TYPES:
        return models_shape(model)
    else:
        covered = next(iter(scenario.by_sex.values())).covered or (0.0, math.inf)
        first = last = sum(np.clip(_model_ages(covered, model), 0, oldest).tolist()) // 2
    if not 0 <= first <= oldest:
        raise InputError(
            f"{scenario.source.name} is scaled from model age {first}, and the model's ages are "
            f"0 to {oldest}; run 'natmort prior' with other --scale-ages, or give --form vector"
        )
    return Shape(ss3.LORENZEN if first == last else ss3.LORENZEN_RANGE, (first, last))


def _scaled_over(scenario: Scenario, model: Model) -> tuple[int, int] | None:
    """The model ages over which every sex's mean M is its adult prior."""
    scales = {
        own.ogive.scale_ages if isinstance(own, OgiveSchedule) else None
        for own in scenario.by_sex.values()
    }
    ages = scales.pop() if len(scales) == 1 else None
    return ages and _model_ages(ages, model)


def _model_ages(years: tuple[float, float], model: Model) -> tuple[int, int]:
    places = (np.minimum(years, 1000) - model.classes.ages[0]) / model.classes.step
    first, last = np.floor(places + 1e-9).astype(int).tolist()
    return first, last


def level_of(scenario: Scenario, sex: str, model: Model, shape: Shape) -> Level:
    schedule = scenario.by_sex[scenario.sex_for(sex)]
    ages = _ages_of_parameter(scenario, model, shape)
    flags = schedule.flags(ages)
    is_adult = shape.ages is not None and shape.ages == _scaled_over(scenario, model)
    # A prior that was scaled over ages of the user's choice need not be the M of mature fish.
    of_mature = shape.m_type == ss3.TWO_STAGE and not _scaled_over(scenario, model)
    if scenario.adult and (is_adult or of_mature):
        adult = scenario.adult[scenario.sex_for(sex)]
        schedule = constant(adult.median, adult.log_sd)
    limits = schedule.mean_over(ages[None, :])
    prior = _lognormal(limits, model.scale)
    if prior.log_sd > WIDEST_LOG_SD + 1e-9:
        raise InputError(
            f"{scenario.source.name} is too poorly known for a prior; give --form vector"
        )
    row = pd.DataFrame(
        limits.columns()
        | {"flag": "; ".join([*flags, REACHES_ZERO] if limits.reaches_zero else flags)}
    )
    kind = f"fixed at {prior.median:.6g}"
    if prior.log_sd:
        kind = (
            f"lognormal prior with median {prior.median:.6g} (PRIOR is its log) and log sd "
            f"{prior.log_sd:.3g}"
        )
    about = f"NatM{of_sex(sex)}: {shape.meaning}, {model.unit}; {kind}; from {scenario.label}"
    return Level(prior, row, comment("; ".join([about, *cautions(scenario, row)])))


def _lognormal(limits: Limits, scale: float) -> Lognormal:
    """No lognormal reaches zero. For such an interval, take one with its upper limit."""
    estimate, log_sd = float(limits.estimate[0]), float(limits.log_sd[0]) * limits.is_uncertain
    if limits.reaches_zero:
        log_sd = math.log(limits.upper[0] / estimate) / Z95
    return Lognormal(math.log(estimate * scale), log_sd)


def _ages_of_parameter(scenario: Scenario, model: Model, shape: Shape) -> np.ndarray:
    """The ages in years whose mean M the parameter is. A range may run past the oldest age."""
    if shape.ages is not None:
        return model.classes.points_of(np.arange(shape.ages[0], shape.ages[1] + 1)).ravel()
    if shape.m_type == ss3.ONE_PARAMETER and not scenario.is_constant:
        other = (
            "run 'natmort prior' without --shape" if scenario.adult else "pick a row with --where"
        )
        raise InputError(
            f"M in {scenario.source.name} varies with age, and one prior line cannot give that; "
            f"give --form vector, or {other}"
        )
    return np.asarray(model.classes.points[-1 if shape.m_type == ss3.TWO_STAGE else 0])
