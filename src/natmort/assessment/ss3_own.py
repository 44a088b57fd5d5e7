"""M for Stock Synthesis in the model's own form: its breakpoints, or its Lorenzen curve."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.assessment.age_classes import m_by_class, wanted_in
from natmort.assessment.handover import Handover, cautions
from natmort.assessment.nearest import Wanted
from natmort.assessment.ss3_level import LORENZEN_TYPES, Level, Shape, models_shape
from natmort.assessment.ss3_model import Model, changed_copy, of_sex
from natmort.assessment.ss3_prior import as_parameter, offset_line, parameter_line
from natmort.biology.sexes import BOTH
from natmort.data.formats import ss3_control as ss3
from natmort.data.formats.model_file import ModelFile, comment
from natmort.data.formats.ss3_mortality import breakpoint_basis, model_m
from natmort.inference.lognormal import Lognormal
from natmort.inputs.mortality import Scenario

OWN_TYPES = (ss3.BREAKPOINTS, *LORENZEN_TYPES)


def as_own_curve(scenario: Scenario, model: Model) -> Handover:
    """With fixed parameters. Raises `NotUnderstood` if natmort cannot work out the curve."""
    assert model.control is not None
    schedules = [scenario.by_sex[scenario.sex_for(sex)] for sex in model.sexes]
    frames = [m_by_class(own, model.classes) for own in schedules]
    wanted = [wanted_in(own, model.classes) for own in schedules]
    remarks = [
        comment(
            "; ".join(
                [f"NatM{of_sex(sex)}: fixed; from {scenario.label}", *cautions(scenario, own)]
            )
        )
        for sex, own in zip(model.sexes, frames, strict=True)
    ]
    if model.control.m_type == ss3.BREAKPOINTS:
        name, handover = "line through its breakpoints", _breakpoints(model, wanted, remarks)
    else:
        name, handover = "Lorenzen curve", _lorenzen(model, wanted, remarks)
    named = zip(model.sexes, frames, strict=True)
    rows = pd.concat([own if sex == BOTH else own.assign(sex=sex) for sex, own in named])
    finding = (
        f"The nearest {name} for Stock Synthesis (natM_type {model.control.m_type}), fixed. "
        f"{wanted[0].misfit(_steady_m(handover, model)[0], model.classes.numbers)}"
    )
    return replace(handover, rows=rows.reset_index(drop=True), finding=finding, form="own")


def _steady_m(handover: Handover, model: Model) -> np.ndarray:
    """[sex, age] per year, of the first growth pattern and settlement."""
    assert handover.copy is not None
    control = ss3.read_control(ModelFile.of(*handover.copy), model.dimensions)
    return np.asarray(model_m(replace(control, steady=True))[:, 0, 0, 0] / model.scale)


def _lorenzen(model: Model, wanted: list[Wanted], remarks: list[str]) -> Handover:
    shape: Shape = models_shape(model)

    def at(log_levels: list[float]) -> Handover:
        pairs = zip(log_levels, remarks, strict=True)
        levels = [Level(Lognormal(own, 0.0), pd.DataFrame([{}]), text) for own, text in pairs]
        return as_parameter(levels, model, shape)

    curves = np.log(_steady_m(at([0.0] * len(wanted)), model))
    ones = np.ones((curves.shape[1], 1))
    return at([float(own.nearest(ones, x)[0]) for own, x in zip(wanted, curves, strict=True)])


def _breakpoints(model: Model, wanted: list[Wanted], remarks: list[str]) -> Handover:
    control, lines = model.control, {}
    assert control is not None
    basis, morphs, offsets = (
        breakpoint_basis(control),
        control.biology.morphs,
        control.biology.offsets,
    )
    by_sex = [
        [Lognormal(math.log(m * model.scale), 0.0) for m in _at_breakpoints(own, basis, control)]
        for own in wanted
    ]
    for morph in morphs:
        values = by_sex[morph.sex]
        for place, (old, value) in enumerate(zip(morph.m, values, strict=True)):
            fields = " ".join(control.file.words(old.line)[7:])
            if offsets == ss3.CHAINED and place:
                lines[old.line] = offset_line(value, values[place - 1], old, fields)
            elif offsets != ss3.DIRECT and morph is not morphs[0]:
                lines[old.line] = offset_line(value, by_sex[0][place], old, fields)
            else:
                lines[old.line] = f"{parameter_line(value, old, fields)} {remarks[morph.sex]}"
    copy = changed_copy(control, {line: [f" {text}"] for line, text in lines.items()})
    return Handover(pd.DataFrame(), list(lines.values()), "", model.classes, copy=copy)


def _at_breakpoints(wanted: Wanted, basis: np.ndarray, control: ss3.Control) -> np.ndarray:
    """A breakpoint on which no age depends takes the M of the nearest age."""
    values = np.interp(control.setup[1:], np.arange(len(wanted.m)), wanted.m)
    matters = basis.any(axis=0)
    values[matters] = wanted.nearest_line(basis[:, matters])
    return np.asarray(values)
