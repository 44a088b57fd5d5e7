"""Growth as an input: a curve, the spread of fish about it, and how well both are known."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from natmort.biology.growth import GrowthCurve, Richards, VonBertalanffy
from natmort.data.reading import Reading
from natmort.errors import InputError
from natmort.inference.rules import Finding, Rulebook, caution, judge
from natmort.inference.storage import is_result
from natmort.inference.uncertain import Uncertain
from natmort.inputs.curves import growth_curve, numbers_in
from natmort.inputs.origin import Origin, blaming, given_by, names_a_model, open_result, origin_of

PARAMETERS = ("linf", "k", "linf_sd")
DEFAULT_LINF_SD_SHARE = 0.06
# No bony fish is longer, and no shark that is assessed.
LONGEST_CM = 650.0
_LOWEST = (1.0, 1e-3, 0.0)


@dataclass(frozen=True, eq=False)
class Growth:
    # Its shape, before `values` and `point` place it.
    form: GrowthCurve
    # L∞, K and the sd of individual L∞. A table has no K.
    values: Uncertain
    origin: Origin
    # An age and a length through which the curve passes, whatever its L∞ and K.
    point: tuple[float, float] | None = None
    # Where no one gave that sd, it is a share of L∞.
    spread_known: bool = True

    @cached_property
    def curve(self) -> GrowthCurve:
        curve, (linf, k, _) = self.form, self.values.value.tolist()
        if isinstance(curve, Richards):
            curve = replace(curve, linf=linf, k=k)
        if self.point is None:
            return curve
        return curve.through(self.point[0], min(self.point[1], (1 - 1e-9) * curve.linf))

    @property
    def linf_sd(self) -> float:
        return float(self.values.value[2])

    def holding(self, name: str, value: float) -> Self:
        """As if one of the parameters had been given this exact value."""
        values = self.values.holding(PARAMETERS.index(name), value)
        if name == "linf" and not self.spread_known:
            values = values.holding(2, DEFAULT_LINF_SD_SHARE * value)
        return replace(self, values=values)


def growth_given(estimates: pd.DataFrame, covariance: Any, individual: bool) -> dict[str, Any]:
    """What a growth study hands on. Fabens's model has no spread of L∞."""
    values = Uncertain.from_covariance(
        estimates["estimate"][:3], covariance[:3, :3], lowest=_LOWEST
    )
    return {"values": values.to_json(), "spread_known": individual}


def read_growth(
    source: Any,
    reading: Reading | None = None,
    *,
    length_at_age: Any = (),
    linf_sd: float | None = None,
    errors: tuple[float, ...] = (),
    flag: str = "--growth",
) -> Growth:
    """From numbers, a named curve, a table, a result or a model. `errors` are `--growth-se`."""
    if names_a_model(source):
        growth = _from_model(source, errors, flag)
    elif is_result(source):
        if errors:
            raise InputError(
                f"--growth-se: what {flag} names gives that itself; drop --growth-se, or give "
                f"{flag} as numbers"
            )
        growth = _from_result(source, flag)
    else:
        curve = growth_curve(source, reading or Reading(), flag)
        growth = _of_curve(curve, errors, origin_of(source, flag, curve.notes))
    _refuse_wrong_units(growth.form, flag)
    growth = _with_spread(growth, linf_sd)
    if length_at_age is None or len(length_at_age) == 0:
        return growth
    with blaming("--length-at-age"):
        return _through(growth, length_at_age, flag)


def _of_curve(curve: GrowthCurve, errors: tuple[float, ...], origin: Origin) -> Growth:
    k = curve.k if isinstance(curve, Richards) else 1.0
    covariance = _covariance(errors, curve)
    values = Uncertain.from_covariance([curve.linf, k, 0.0], covariance, lowest=_LOWEST)
    return Growth(curve, values, origin, spread_known=False)


def _from_model(source: Any, errors: tuple[float, ...], flag: str) -> Growth:
    # Imported late, since a curve from numbers needs no reader of files.
    from natmort.data.formats.model_folders import read_contents

    with blaming(flag):
        model = read_contents(source, fitted=False)
        if not model.growth:
            raise InputError(f"{model.missing['growth']}; give the curve as LINF,K,T0")
    (sex, curve), *others = model.growth.items()
    whose = f" of {sex}s" if others else ""
    note = f"Growth{whose} is the assessment's: {model.sources['growth']}."
    doubts = [model.doubts[part] for part in ("step", "growth") if part in model.doubts]
    checks = judge((flag, doubts), _MODEL_RULES).checks
    return _of_curve(curve, errors, replace(origin_of(source, flag, (note,)), doubts=checks))


# Commands list the rule of this name for --assessment, which says the same of every part.
_MODEL_RULES = Rulebook[tuple[str, list[str]]]()


@_MODEL_RULES.rule("assessment", "a curve from an assessment may not be what the model uses")
def _doubted_curve(subject: tuple[str, list[str]]) -> Finding | None:
    flag, doubts = subject
    return caution(" ".join(doubts), f"Give {flag} LINF,K,T0.") if doubts else None


def _from_result(source: Any, flag: str) -> Growth:
    result, origin = open_result(source, flag, ("growth",))
    given = given_by(
        result,
        "growth",
        lambda old: growth_given(old.estimates, old.covariance, old.details["model"] != "fabens"),
    )
    values = Uncertain.from_json(given["values"])
    with blaming(flag):
        curve = VonBertalanffy(*values.value[:2].tolist())
    return Growth(curve, values, origin, spread_known=given["spread_known"])


def _covariance(errors: tuple[float, ...], curve: GrowthCurve) -> np.ndarray:
    if not errors:
        return np.zeros((3, 3))
    if not isinstance(curve, Richards):
        raise InputError("--growth-se: a table of lengths has no K; give --growth LINF,K")
    correlation = errors[2] if len(errors) == 3 else 0.0
    if len(errors) not in (2, 3) or min(errors[:2]) < 0 or abs(correlation) > 1:
        raise InputError(
            "--growth-se takes the errors of L∞ and K, then their correlation from -1 to 1, "
            "such as 2,0.05,-0.8"
        )
    return np.pad(np.outer(errors[:2], errors[:2]) * [[1, correlation], [correlation, 1]], (0, 1))


def _refuse_wrong_units(curve: GrowthCurve, flag: str) -> None:
    if curve.linf > LONGEST_CM:
        raise InputError(
            f"{flag}: L∞ of {curve.linf:g} looks like millimetres; lengths are in cm, so give "
            f"{curve.linf / 10:g}"
        )
    if isinstance(curve, Richards) and curve.k > max(curve.linf, 10):
        raise InputError(f"{flag}: K ({curve.k:g}) is above L∞ ({curve.linf:g}); give L∞ first")


def _with_spread(growth: Growth, linf_sd: float | None) -> Growth:
    linf = growth.form.linf
    if linf_sd is None:
        return (
            growth
            if growth.spread_known
            else growth.holding("linf_sd", DEFAULT_LINF_SD_SHARE * linf)
        )
    if linf_sd > linf / 3:
        raise InputError(
            f"--linf-sd: {linf_sd:g} cm is over a third of L∞ ({linf:.4g} cm); give it in cm"
        )
    return replace(growth.holding("linf_sd", linf_sd), spread_known=True)


def _through(growth: Growth, point: Any, flag: str) -> Growth:
    age, length = numbers_in(point, (2,), "AGE,LENGTH in years and cm")
    if not (age >= 0 and 0 <= length < growth.form.linf):
        raise InputError(
            f"give AGE,LENGTH with an age from 0 and a length under L∞ ({growth.form.linf:.4g} cm)"
        )
    if growth.form.has_age:
        raise InputError(f"{flag} already ties length to age; give one or the other")
    note = f"The growth curve passes through {length:g} cm at age {age:g}."
    return replace(growth, point=(age, length), origin=growth.origin.noting(note))


def doubt_about_k(curve: GrowthCurve, max_age: float) -> str | None:
    """A message if K looks like a rate per quarter, as MULTIFAN-CL writes it.

    K alone cannot show this, since many fish grow slowly. It shows beside a maximum age by which
    the fish would be far from L∞.
    """
    if not isinstance(curve, Richards) or curve.k * max_age >= 1.0:
        return None
    return (
        f"K = {curve.k:.4g} looks like a rate per quarter: at the maximum age of {max_age:g} years "
        "these fish would still be far from L∞. K is read per year, so a quarterly K should be "
        f"given as {4 * curve.k:.4g}."
    )
