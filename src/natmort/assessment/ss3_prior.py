"""M for Stock Synthesis 3.30 as a parameter line with a lognormal prior."""

import math
from collections.abc import Iterator

import pandas as pd

from natmort.assessment.handover import Handover
from natmort.assessment.ss3_level import LORENZEN_TYPES, Level, Shape
from natmort.assessment.ss3_model import Model, changed_copy, retyped, retyped_note
from natmort.data.formats import ss3_control as ss3
from natmort.data.formats.model_file import comment
from natmort.data.formats.ss3_control import Control, Morph, Parameter
from natmort.data.formats.ss3_variation import follows_bounds
from natmort.inference.lognormal import Lognormal

LOGNORMAL, PHASE = 3, 3
_NOT_TIME_VARYING = "0 0 0 0 0 0 0"
# Types with a single parameter, whose line can stay from one to another unless it varies in time.
_SINGLE = (ss3.ONE_PARAMETER, *LORENZEN_TYPES)


def as_parameter(levels: list[Level], model: Model, shape: Shape) -> Handover:
    rows = pd.concat([level.row for level in levels], ignore_index=True)
    rows = rows.assign(sex=model.sexes) if len(levels) > 1 else rows
    kind = "A lognormal prior" if levels[0].prior.log_sd else "A fixed parameter"
    curve = f" of its Lorenzen curve (natM_type {shape.m_type})" if shape.ages else ""
    finding = f"{kind} for Stock Synthesis, on {shape.meaning}{curve}, {model.unit}."
    control = model.control
    notes: tuple[str, ...]
    name = "Lorenzen" if shape.ages else "one parameter"
    heading = [f"{shape.m_type} #_natM_type: {name}", *shape.setup]
    if control is None:
        fragment = [
            *heading,
            comment("Its line comes first among each sex's growth parameters:"),
            *(f"{parameter_line(level.prior, None)} {level.remark}" for level in levels),
        ]
        notes = ("These lines are for parameter_offset_approach 1.",) if len(levels) > 1 else ()
        return Handover(rows, fragment, finding, model.classes, notes=notes)
    changes, fragment = _changes(control, levels, shape)
    notes = tuple(_notes(control, levels, shape))
    if control.type_line in changes and shape.ages:
        fragment = heading + fragment
    return Handover(
        rows, fragment, finding, model.classes, copy=changed_copy(control, changes), notes=notes
    )


def _keeps_lines(control: Control, shape: Shape) -> bool:
    if control.m_type == shape.m_type:
        return True
    single = control.m_type in _SINGLE and shape.m_type in _SINGLE
    return single and not any(own.varies for morph in control.biology.morphs for own in morph.m)


def _level_line(morph: Morph, shape: Shape) -> Parameter:
    """M of mature fish is the fourth parameter of the two-stage model."""
    return morph.m[3 if shape.m_type == ss3.TWO_STAGE else 0]


def _changes(
    control: Control, levels: list[Level], shape: Shape
) -> tuple[dict[int, list[str]], list[str]]:
    """The changes to a control file, and the new lines alone."""
    file, morphs, keeps = control.file, control.biology.morphs, _keeps_lines(control, shape)
    changes, lines = {}, []
    same_ages = shape.ages is None or shape.ages == (*control.setup[:1], *control.setup[-1:])
    if control.m_type != shape.m_type or not same_ages:
        changes = retyped(control, [] if keeps else morphs, shape.m_type)
        changes[control.type_line] += shape.setup
    for morph in morphs:
        level, old = levels[morph.sex], _level_line(morph, shape) if keeps else None
        if old and _copies_another(control, morph, old) and level.prior == levels[0].prior:
            continue
        fields = " ".join(file.words(old.line)[7:]) if old else _NOT_TIME_VARYING
        if control.biology.offsets == ss3.DIRECT or morph is morphs[0]:
            lines.append(f"{parameter_line(level.prior, old, fields)} {level.remark}")
        else:
            lines.append(offset_line(level.prior, levels[0].prior, old, fields))
        place = (old or morph.growth[0]).line
        changes[place] = [f" {lines[-1]}", *([] if old else [file.lines[place].rstrip("\r\n")])]
    return changes, lines


def _copies_another(control: Control, morph: Morph, old: Parameter) -> bool:
    if control.biology.offsets != ss3.DIRECT or morph is control.biology.morphs[0]:
        return False
    return (morph.sex == 1 and old.is_blank) or (old.value < 0 and old.phase < 0)


def _notes(control: Control, levels: list[Level], shape: Shape) -> Iterator[str]:
    if control.m_type != shape.m_type:
        yield retyped_note(control, shape.m_type)
    for morph in control.biology.morphs if _keeps_lines(control, shape) else ():
        old, level = _level_line(morph, shape), levels[morph.sex]
        where = f"Line {old.line + 1} of {control.file.name}"
        if _copies_another(control, morph, old):
            same = level.prior == levels[0].prior
            yield f"{where} copied the first M, and " + (
                "still does." if same else "is now a parameter of its own."
            )
        elif control.biology.offsets != ss3.DIRECT and morph is not control.biology.morphs[0]:
            was = "an estimated" if old.phase > 0 else "a fixed"
            if old.value or old.phase > 0:
                yield f"{where} was {was} log offset of {old.value:g}, and the export replaces it."
        elif follows_bounds(old):
            low, high = _bounds(level.prior, old)
            yield (
                f"{where} varies in time by its bounds, so they were scaled with M, to {low:.3g} "
                f"and {high:.3g}. An estimate cannot leave them."
            )


def _bounds(prior: Lognormal, old: Parameter | None) -> tuple[float, float]:
    if old and follows_bounds(old) and old.value > 0:
        return max(old.low * prior.median / old.value, 1e-6), old.high * prior.median / old.value
    low, high = min(0.05, prior.lower / 3), max(2.0, min(3 * prior.upper, 50.0), 2 * prior.median)
    return float(f"{low:.2g}"), float(f"{high:.3g}")


def parameter_line(prior: Lognormal, old: Parameter | None, fields: str = _NOT_TIME_VARYING) -> str:
    """LO HI INIT PRIOR PR_SD PR_type PHASE, then the seven fields of variation in time."""
    start = " ".join(f"{value:.6g}" for value in (*_bounds(prior, old), prior.median))
    if not prior.log_sd:
        return f"{start} {prior.median:.6g} 99 0 -{PHASE} {fields}"
    phase = old.phase if old and old.phase > 0 else PHASE
    return f"{start} {prior.log_median:.6f} {prior.log_sd:.4g} {LOGNORMAL} {phase:g} {fields}"


def offset_line(prior: Lognormal, first: Lognormal, old: Parameter | None, fields: str) -> str:
    ratio = prior.log_median - first.log_median
    high: float = max(3, math.ceil(abs(ratio)) + 1)
    low = -high
    if old and follows_bounds(old):
        low, high = (bound + ratio - old.value for bound in (old.low, old.high))
    about = f"NatM: fixed log offset from {first.median:.6g}; median {prior.median:.6g}"
    return f"{low:.6g} {high:.6g} {ratio:.6f} 0 99 0 -{PHASE} {fields} {comment(about)}"
