"""Row 5 of MULTIFAN-CL's age_pars, which the model reads in place of its scalar M."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from natmort.assessment.age_classes import AgeClasses, runs
from natmort.assessment.nearest import EXACT, Wanted
from natmort.data.formats.mfcl_flags import AGE, name_of
from natmort.data.formats.mfcl_parameters import (
    AT_AGE,
    LORENZEN,
    M_FLAGS,
    M_FORM,
    M_NODES,
    SCALAR,
    SPLINE,
    Parameters,
)
from natmort.data.formats.model_contents import NotUnderstood
from natmort.errors import InputError
from natmort.inference.rules import Finding, Rulebook, caution, note, passed

RULES = Rulebook["IniCopy"]()
SET_FLAG = "set age flag 109 to {0} (the triplet '2 109 {0}') wherever your doitall script sets it"
# The flags that free the scalar and row 2, and row 5.
_ESTIMATING = {False: [(AGE, 33), (AGE, 73)], True: [M_NODES]}
_FORMS = {
    SCALAR: "the scalar and row 2 of age_pars",
    AT_AGE: "row 5 of age_pars, as log M at age",
    SPLINE: "row 5 of age_pars, as a spline",
    LORENZEN: "row 5 of age_pars, as a Lorenzen curve",
}


def row_5_for(ini: Parameters, form: int, wanted: Wanted, step: float) -> np.ndarray | None:
    """The nearest row in that form, unless the model does not read it."""
    if form == SCALAR:
        return None
    if form == LORENZEN and np.ptp(np.log(wanted.m)) < 1e-9:
        # This needs no lengths, which the file may lack.
        values = np.log(wanted.m[:1] * step)
    else:
        values = wanted.nearest(ini.m_basis(form), -np.log(step)).round(9)
    return np.pad(values, (0, ini.n_ages - len(values)))


@dataclass(frozen=True)
class IniCopy:
    """A changed .ini file, and what was asked of it."""

    ini: Parameters
    # The value of age flag 109 with which it will run.
    form: int
    wanted: Wanted
    classes: AgeClasses

    @cached_property
    def used(self) -> np.ndarray | None:
        """The M per year that the model will work out."""
        with suppress(NotUnderstood, InputError):
            return self.ini.m(self.form) / self.classes.step
        return None


@RULES.rule(
    "row-5",
    "the M that MULTIFAN-CL will use leaves the interval of that asked for, or its flags for M "
    "disagree or are not understood",
)
def model_uses_it(copy: IniCopy) -> Finding:
    form, wanted, used, flags = copy.form, copy.wanted, copy.used, copy.ini.flags
    plain = f"To use this M as it is, {SET_FLAG.format(0)}, and '1 121 0'."
    if any(flags[key] for key in M_FLAGS[1:]):
        plain += " Set age flags 47, 48 and 81 to 0 too."
    if doubt := flags.doubt_about(M_FLAGS):
        return caution(doubt, "Keep only the script that you will run, and its own .par files.")
    if used is None:
        fault = (
            f"natmort cannot work out M with age flag 109 at {form} and the model's other flags."
        )
        return caution(fault, plain)
    reads = f"With age flag 109 at {form}, the model reads {_FORMS[form]}."
    numbers, outside = copy.classes.numbers, wanted.outside(used)
    if outside.any():
        leaves = f"That leaves the interval in age classes {runs(numbers[outside])}."
        more = (
            "Give the spline more nodes (parest flag 121), and export again. "
            if form == SPLINE
            else ""
        )
        return caution(f"{reads} {leaves} {wanted.misfit(used, numbers)}", more + plain)
    if np.abs(np.log(used / wanted.m)).max() <= EXACT:
        said = f"{reads} It will use the M asked for."
    else:
        said = f"{reads} That stays within the interval. {wanted.misfit(used, numbers)}"
    if estimated := [name_of(key) for key in _ESTIMATING[form != SCALAR] if flags[key]]:
        said += f" By {estimated[0]} the model estimates M, so this is only where it starts."
        return note(said, f"To fix M, {SET_FLAG.format(0)}, and '1 121 0 2 33 0 2 73 0'.")
    if flags.get(M_FORM) is None:
        return note(
            f"{said} No .par file or script shows that flag.", f"Check it: {SET_FLAG.format(form)}."
        )
    return passed(said)
