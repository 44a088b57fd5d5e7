"""Whether Stock Synthesis will use the exported M."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from natmort.assessment.age_classes import runs
from natmort.assessment.nearest import EXACT
from natmort.assessment.ss3_copy import Copy
from natmort.assessment.ss3_model import Model, of_sex
from natmort.data.formats import ss3_control as ss3
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.ss3_files import starter_of
from natmort.data.formats.ss3_growth import growth_of, maturity_of
from natmort.data.formats.ss3_mortality import BY_LENGTH
from natmort.data.formats.ss3_variation import has_own_values
from natmort.errors import InputError
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed

OF_THE_COPY = Rulebook[Copy]()
# Where one of these fails, the control file does not settle what the model uses.
OF_THE_RUN = Rulebook["Run"]()
# How far the model's own curve may lie from a source that has only lent it a level.
_SAME_SHAPE = 0.1
_COMPARE = "Run the model, and compare Natural_Mortality in its Report.sso with estimates.csv."
_AS_VECTOR = changing("Give {}.", form="vector")


@dataclass(frozen=True)
class Run:
    model: Model
    into: Path | None
    # The natM_type that was written.
    m_type: int


@OF_THE_COPY.rule(
    "model M",
    "the M that Stock Synthesis will use leaves the interval of that asked for, or natmort cannot "
    "work it out",
)
def model_uses_it(copy: Copy) -> Finding:
    try:
        steady = copy.used(steady=True)[..., 0, :]
    except NotUnderstood as part:
        fault = f"natmort cannot work out {part}, so it does not know the model's M."
        return caution(fault, _AS_VECTOR)
    return _nearest(copy, steady) if copy.is_nearest else _as_asked(copy, steady)


def _nearest(copy: Copy, steady: np.ndarray) -> Finding:
    numbers, kind = copy.model.classes.numbers, f"natM_type {copy.control.m_type}"
    for sex, pattern, settlement in np.ndindex(steady.shape[:3]):
        wanted, used = copy.wanted[sex], steady[sex, pattern, settlement]
        if (outside := wanted.outside(used)).any():
            return caution(
                f"The nearest curve of {kind} leaves the interval of M"
                f"{of_sex(copy.model.sexes[sex])} at ages {runs(numbers[outside])}. "
                f"{wanted.misfit(used, numbers)}",
                changing("To use this M as it is, give {}.", form="vector"),
            )
    return passed(f"The nearest curve of {kind} stays within the interval at every sex and age.")


def _as_asked(copy: Copy, steady: np.ndarray) -> Finding:
    shape, asked, varies = copy.shape, copy.asked, not copy.scenario.is_constant
    wanted, compared, allowed = asked, np.ones(asked.shape[1], dtype=bool), EXACT
    fine = "The copy gives the M asked for, in every sex and age."
    if shape and shape.m_type != ss3.ONE_PARAMETER:
        (wanted, compared), allowed = copy.along_the_curve(shape), _SAME_SHAPE
        fine = (
            f"The copy gives the exported {shape.meaning}. Its own curve gives "
            f"{steady[0, 0, 0, 0]:.3g} at age 0 and {steady[0, 0, 0, -1]:.3g} at the oldest."
        )
        if varies:
            fine += f" The source has {asked[0, 0]:.3g} and {asked[0, -1]:.3g}."
    gaps = np.nan_to_num(np.abs(steady / wanted[:, None, None] - 1), nan=np.inf) * compared
    if shape and shape.ages and varies:
        # The curve may have the right shape and still lie too high, by its reference age.
        last = np.flatnonzero(compared)[-1:]
        levels = np.abs(steady[..., last] / asked[:, None, None, last] - 1)
        gaps[..., last] = np.fmax(gaps[..., last], levels)
    worst = np.unravel_index(gaps.argmax(), gaps.shape)
    if gaps[worst] <= allowed:
        return passed(fine)
    fault = (
        f"The model will use {steady[worst]:.3g} for M{of_sex(copy.model.sexes[worst[0]])} at age "
        f"{worst[-1]}, where {asked[worst[0], worst[-1]]:.3g} was asked for: natM_type "
        f"{copy.control.m_type} gives M another shape or level than the source's."
    )
    if worst[2]:
        fault += " Those fish settle later than the first."
    return caution(fault, _AS_VECTOR if shape else _COMPARE)


@OF_THE_COPY.rule(
    "M in time", "a time block or trend keeps an M of its own, or cannot be worked out"
)
def m_in_time(copy: Copy) -> Finding | None:
    if not copy.varying:
        return None
    where = f"line {listing([str(own.line + 1) for own in copy.varying])} of the copy"
    try:
        steady = copy.used(steady=True)
    except NotUnderstood:
        return None
    try:
        ratios = copy.used() / steady
        own_values = any(has_own_values(copy.control, own) for own in copy.varying)
    except NotUnderstood as part:
        return caution(
            f"natmort cannot work out {part}, so it does not know M in every year.",
            f"Set the last seven numbers of {where} to 0, and remove its short lines. "
            f"Or: {_COMPARE}",
        )
    assert copy.control.dimensions is not None
    years = np.array(copy.control.dimensions.years)
    moved = (np.abs(ratios - 1) > EXACT).any(axis=(0, 1, 2, 4))
    worst = np.unravel_index(np.abs(ratios - 1).argmax(), ratios.shape)
    said = f"M varies in time by {where}, and starts at the exported M in every year."
    if moved.any():
        said = (
            f"In {runs(years[moved])}, {where} moves M from the exported value: at age {worst[4]}, "
            f"from {steady[worst]:.3g} to {steady[worst] * ratios[worst]:.3g} in {years[worst[3]]}."
        )
    if not own_values and ratios.min() > 0:
        return note(said)
    why = "M is then not above zero."
    if own_values:
        why = "Those years have an M of their own, which the export does not touch."
    return caution(
        f"{said} {why}",
        f"On {where}, set Block to 0 and remove its short parameter lines. Or make it follow the "
        "exported M: give a block a Block_Fxn of 0, or a trend a Block of -1, with offsets in its "
        "short lines.",
    )


@OF_THE_COPY.rule("adult prior", "a prior for adults is put on the M of immature fish")
def prior_on_adults(copy: Copy) -> Finding | None:
    shape, control = copy.shape, copy.control
    if not (shape and shape.ages and copy.scenario.adult and copy.scenario.is_constant):
        return None
    with suppress(InputError, NotUnderstood):
        m, step = copy.used(steady=True)[0, 0, 0, 0], copy.model.classes.step
        mature = maturity_of(control).at(growth_of(control, control.biology.morphs[0]).lengths(0.5))
        if mature[shape.ages[0] : shape.ages[1] + 1].mean() >= 0.5 * mature.max():
            return passed("The prior is on adults.")
        first = int(np.argmax(mature >= min(0.5, mature.max())))
        return caution(
            f"This is a prior for adults, and the model puts it on {shape.meaning}, where fish are "
            f"immature. Adults, from age {first}, then have an M of {m[first:].mean():.3g}.",
            "Run 'natmort prior' again with --assessment and --shape length-inverse --scale-ages "
            f"{first * step:g}-{(len(m) - 1) * step:g}, and export that.",
        )
    return None


@OF_THE_RUN.rule(
    "starter", "starter.ss takes its values from ss3.par, so the export would be ignored"
)
def starter_reads_it(run: Run) -> Finding | None:
    control, starter = run.model.control, run.into and starter_of(run.into)
    # A vector that replaces a vector is read whatever the .par file contains.
    if not (control and starter) or {control.m_type, run.m_type} <= {ss3.AT_AGE, ss3.INTERPOLATED}:
        return None
    if not starter.reads_par:
        return passed("starter.ss takes the starting values from the control file.")
    return caution(
        "starter.ss takes the starting values from ss3.par, so the model ignores the exported "
        "parameters, or stops if their number has changed.",
        "In starter.ss, set init_values_src, the number after the two file names, to 0.",
    )


@OF_THE_RUN.rule("version", "Stock Synthesis 3.30.25 works out this type of M differently")
def version_agrees(run: Run) -> Finding | None:
    """natmort follows 3.30.24."""
    if run.m_type == ss3.LORENZEN_RANGE:
        change = "natM_type 6 gives an M that is wrong, or not a number"
    elif run.m_type in BY_LENGTH and run.model.classes.step / run.model.scale < 1:
        change = f"natM_type {run.m_type} gives young fish another M where the years are quarters"
    else:
        return None
    top = "".join(run.model.control.file.lines[:20]) if run.model.control else ""
    version, said = re.search(r"#V3\.30\.(\d+)", top), f"In Stock Synthesis 3.30.25, {change}."
    if version and int(version[1]) >= 25:
        return caution(said, changing("Give {}, or run the model in 3.30.24.", form="vector"))
    return note(said, "Run this export in 3.30.24 or earlier, or check M in its Report.sso.")


@OF_THE_RUN.rule(
    "predators", "the model adds predators' M2 to the export, or its fleets cannot be read"
)
def no_predators(run: Run) -> Finding | None:
    dimensions = run.model.dimensions
    if dimensions and (names := dimensions.predators):
        return caution(
            f"The model adds the M2 of its predator fleets ({listing(names)}) to the exported "
            "M. An M from tags or life history already includes predation, so the sum is too high.",
            "Remove those fleets, or export a table of age and m with their M2 subtracted.",
        )
    if dimensions and dimensions.fleets is None:
        fault = f"natmort cannot read the fleets of {dimensions.name}, which may add to M."
        return caution(fault, _COMPARE)
    return None
