"""The Stock Synthesis model that an export is for, and changes of its natM_type."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from natmort.assessment.age_classes import AgeClasses, age_classes, months_asked
from natmort.assessment.handover import ModelStep
from natmort.assessment.settings import ExportSettings
from natmort.biology.growth import GrowthCurve
from natmort.biology.sexes import BOTH, FEMALE, MALE
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.model_file import ModelFile
from natmort.data.formats.ss3_control import Control, Morph, read_control
from natmort.data.formats.ss3_dimensions import Dimensions, read_dimensions
from natmort.data.formats.ss3_files import find_data_file
from natmort.data.formats.ss3_growth import growth_of
from natmort.errors import InputError
from natmort.inputs.mortality import Scenario


@dataclass(frozen=True)
class Model:
    control: Control | None
    dimensions: Dimensions | None
    # The data file, if it was found beside the control file and not given.
    found_data: Path | None
    classes: AgeClasses
    sexes: list[str]
    # Whether a file or option gave the ages, or they are our own choice.
    ages_known: bool
    # A control file alone does not give the time step, and a constant M does not need it.
    step_known: bool
    # Of its first morph, by the ages of `classes`.
    growth: GrowthCurve | None = None
    # The model's age in years when fish settle.
    settles_at: float = 0.0
    step: ModelStep | None = None

    @property
    def scale(self) -> float:
        """The M in its file over that per year."""
        return self.dimensions.scale if self.dimensions else 1.0

    @property
    def unit(self) -> str:
        return "per calendar year" if self.scale == 1 else f"per {self.classes.step_name}"


def read_model(settings: ExportSettings, scenario: Scenario, curve: GrowthCurve | None) -> Model:
    """`curve` is the growth that gives the scenario its ages, if it has any."""
    file = None if settings.into is None else ModelFile.read(settings.into)
    beside = find_data_file(Path(settings.into), file) if file else None
    found = beside if settings.data is None else None
    data = found or settings.data
    dimensions = None if data is None else read_dimensions(ModelFile.read(data))
    if beside and dimensions and not found:
        _check_same_model(dimensions, read_dimensions(ModelFile.read(beside)))
    if dimensions and dimensions.months == 12:
        dimensions = replace(dimensions, stands_for=settings.model_year_months)
    control = read_control(file, dimensions) if file else None

    months = settings.model_year_months or (dimensions.months if dimensions else None)
    months = months or months_asked(settings)
    if control and not months and not scenario.is_constant:
        raise InputError(
            f"{control.file.name} does not say whether its ages are years or quarters; give its "
            "data file with --data, or --model-year-months 12 or 3"
        )
    count, name, two_sexes = None, "", {FEMALE, MALE} <= set(scenario.by_sex)
    if control:
        count, name, two_sexes = control.n_ages, control.file.name, control.sexes == 2
    elif dimensions:
        count, name, two_sexes = dimensions.oldest + 1, dimensions.name, dimensions.sexes == 2
    model = Model(
        control,
        dimensions,
        found,
        age_classes(settings, scenario, months or 12.0, count, name),
        [FEMALE, MALE] if two_sexes else [BOTH],
        ages_known=bool(count or settings.ages),
        step_known=bool(months) or control is None,
        step=_step_of(dimensions) if dimensions else None,
    )
    if control and dimensions and dimensions.real_step == model.classes.step and not settings.ages:
        with suppress(InputError, NotUnderstood):
            model = _from_settlement(model, control, curve)
    return model


def _step_of(dimensions: Dimensions) -> ModelStep:
    """Only years that are not those of the calendar may stand for something else."""
    if dimensions.stands_for and replace(dimensions, stands_for=None).doubt_about_years:
        return ModelStep(None)
    return ModelStep(dimensions.months, dimensions.name, dimensions.doubt_about_years)


def _check_same_model(given: Dimensions, beside: Dimensions) -> None:
    if (given.sexes, given.oldest, given.months) != (beside.sexes, beside.oldest, beside.months):
        raise InputError(
            f"--data: {given.name} has other sexes, ages or seasons than {beside.name}, which is "
            "the control file's own data file; drop --data, or put the right one in its place"
        )


def _from_settlement(model: Model, control: Control, curve: GrowthCurve | None) -> Model:
    """Ages count from settlement where that brings a curve nearer to the model's own lengths."""
    growth, classes = growth_of(control, control.biology.morphs[0]), model.classes
    delay = growth.delay * classes.step
    model = replace(model, settles_at=delay)
    own, ages = growth.exact(), delay + classes.step * (np.arange(3) + 0.5)
    if curve and delay:
        either = np.array([growth.curve().length_at(ages), own.length_at(ages)])
        as_is, shifted = (
            np.abs(curve.length_at(ages - shift) - either).sum(axis=1).min() for shift in (0, delay)
        )
        if shifted < as_is:
            own = own.through(ages[0] - delay, float(own.length_at(ages[0])))
            model = replace(model, classes=replace(classes, ages=classes.ages - delay))
    return replace(model, growth=own)


def of_sex(sex: str) -> str:
    return "" if sex == BOTH else f" of {sex}s"


def retyped(control: Control, morphs: list[Morph], m_type: int) -> dict[int, list[str]]:
    """Change natM_type, and make comments of the old setup and these morphs' parameters of M."""
    file, parameters = control.file, [own for morph in morphs for own in morph.m]
    for own in parameters:
        if own.varies:
            raise InputError(
                f"{file.name}, line {own.line + 1}: M varies in time, and replacing it would "
                "strand its time-varying parameters; remove those first, or export without --into"
            )
    lines = control.setup_lines + [own.line for own in parameters]
    old = {line: ["#" + file.lines[line].rstrip("\r\n")] for line in lines}
    return old | {control.type_line: [file.with_first_number(control.type_line, str(m_type))]}


def retyped_note(control: Control, m_type: int) -> str:
    return (
        f"natM_type changes from {control.m_type} to {m_type}. If the parameters change in number, "
        "an old ss3.par no longer fits."
    )


def changed_copy(control: Control, changes: dict[int, list[str]]) -> tuple[str, str]:
    return control.file.name, control.file.edited(changes)
