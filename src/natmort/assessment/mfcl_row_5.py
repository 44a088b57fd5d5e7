"""Row 5 of MULTIFAN-CL's age_pars, which the model reads in place of its scalar M."""

from contextlib import suppress

import numpy as np

from natmort.data.formats.mfcl_parameters import (
    AT_AGE,
    LORENZEN,
    M_FORM,
    M_NODES,
    SCALAR,
    SPLINE,
    Parameters,
)
from natmort.data.formats.model_contents import NotUnderstood
from natmort.errors import InputError
from natmort.inference.result import Check
from natmort.inference.verdicts import verdict
from natmort.inputs.mortality import Scenario

SET_FLAG = "set age flag 109 to {0} (the triplet '2 109 {0}') wherever your doitall script sets it"
# How far the model's M may lie from that asked for: where it reads it, and along its own curve.
EXACT, NEAR = 0.005, 0.05
_FORMS = {
    SCALAR: "the scalar and row 2 of age_pars",
    AT_AGE: "row 5 of age_pars, as log M at age",
    SPLINE: "row 5 of age_pars, as a spline",
    LORENZEN: "row 5 of age_pars, as a Lorenzen curve",
}


def row_5_for(ini: Parameters, log_m: np.ndarray) -> np.ndarray | None:
    """A new row 5, where the model reads that row in a form that can give this M."""
    form, count = ini.m_form(), len(log_m)
    if form == AT_AGE:
        return log_m
    nodes = ini.flags.get(M_NODES) or len(np.trim_zeros(ini.row(5), "b"))
    if form == SPLINE and 1 < nodes <= count:
        basis = ini.m_basis(SPLINE)
        values = np.linalg.lstsq(basis, log_m, rcond=None)[0]
        return _padded(values, count) if np.abs(basis @ values - log_m).max() < NEAR else None
    if form == LORENZEN:
        if np.ptp(log_m) < 1e-9:
            return _padded(log_m[:1], count)
        with suppress(InputError):
            pair, gap = _best_pair(ini, log_m)
            return _padded(pair, count) if gap < NEAR else None
    return None


def lorenzen_pair(ini: Parameters | None, log_m: np.ndarray, scenario: Scenario) -> np.ndarray:
    """Log M at the last age, and the power of length."""
    if ini is not None:
        return _padded(_best_pair(ini, log_m)[0], len(log_m))
    if not scenario.is_length_inverse:
        raise InputError(
            "--form lorenzen needs the model's lengths, unless M is from 'natmort prior --shape "
            "length-inverse'; give --into FILE.ini"
        )
    return _padded(np.array([log_m[-1], -1.0]), len(log_m))


def _best_pair(ini: Parameters, log_m: np.ndarray) -> tuple[np.ndarray, float]:
    """With a power of −1 if that will do, and its largest gap from log M."""
    log_length = np.log(np.exp(ini.m_basis(LORENZEN)[:, 1]))
    for power in (-1.0, np.polyfit(log_length, log_m, 1)[0]):
        level = float(np.median(log_m - power * log_length))
        if (gap := float(np.abs(level + power * log_length - log_m).max())) < NEAR:
            break
    return np.array([level, power]), gap


def _padded(values: np.ndarray, count: int) -> np.ndarray:
    return np.pad(values, (0, count - len(values)))


def check_copy(
    copy: Parameters, form: int, asked: np.ndarray, paired: bool
) -> tuple[Check, np.ndarray | None]:
    """The check of a changed .ini file, and the M per step that the model will work out from it."""
    known = copy.flags.get(M_FORM) is not None
    form = LORENZEN if paired and not known else form
    to_scalar = f"S{SET_FLAG.format(0)[1:]}, and stop estimating row 5 ('1 121 0')."
    unusual = "Set age flags 47, 48 and 81 to 0 in your doitall script."
    try:
        if form == LORENZEN and not copy.row(5)[1]:
            m = np.full(len(asked), np.exp(copy.row(5)[0]))
        else:
            m = copy.m(form)
    except (NotUnderstood, InputError) as part:
        cause = (
            f"cannot work out {part}" if isinstance(part, NotUnderstood) else f"finds that {part}"
        )
        fault = f"natmort {cause.partition(';')[0]}, so it does not know the model's M."
        return Check("row-5", False, fault, unusual if form == SCALAR else to_scalar), None
    gaps = np.abs(np.log(m / asked))
    reads = f"With age flag 109 at {form}, the model reads {_FORMS[form]}"
    fault = ""
    if gaps.max() > (EXACT if form in (SCALAR, AT_AGE) else NEAR):
        worst = int(gaps.argmax())
        fault = (
            f"{reads}. In age class {worst + 1} it will use {m[worst]:.3g} per step, where "
            f"{asked[worst]:.3g} was asked for."
        )
    fine = f"{reads}, and will use the M asked for, within {max(gaps.max(), 0.001):.1%}."
    if not known:
        fine += f" No doitall script beside it shows that flag: {SET_FLAG.format(form)}."
    elif paired and form == SCALAR:
        fine += f" To use the pair in row 5, {SET_FLAG.format(LORENZEN)}."
    return verdict("row-5", fault, fine, unusual if form == SCALAR else to_scalar), m
