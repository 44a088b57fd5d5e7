"""A growth curve, checked against the fish that it is used for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from natmort.biology.growth import GrowthCurve, Richards, per_year_remedy
from natmort.data.records import TagRecords
from natmort.data.screening.decline import decline_rate
from natmort.data.screening.lengths import LENGTH_RULES, MANY_WRONG
from natmort.data.screening.looks import excluding, file_of, found, place_of, quantiles, tally
from natmort.data.screening.summary import returns_per_release, times_at_liberty
from natmort.errors import InputError
from natmort.inference.result import PASSED, Check
from natmort.inference.rules import (
    Finding,
    Remedy,
    Rulebook,
    caution,
    changing,
    judge,
    note,
    passed,
)

# No bony fish that is tagged grows this long, in cm.
_LONGEST_LINF = 700
_FEWEST_MEASURED, _MOST_MEASURED = 15, 20_000
# Fish that grow this many times faster or slower than the curve contradict it.
_WRONG_PACE = 1.5
# M is seldom over three times K. Shedding and unreported catch may add as much again, or twice as
# much. The first limit is for an assessment's tags, beside which rates per quarter are usual.
_HIGH_LOSS_OVER_K, _HIGHEST_LOSS_OVER_K = 6.0, 9.0
# K L∞², which is alike in related fish, is over this in tunas.
_SLOWEST_TUNA = 10**3.4
# Few programmes tag fish with a median under this, in cm. In inches, most do.
_SMALLEST_MEDIAN, _CM_PER_INCH = 28, 2.54
_IN_INCHES = changing("Give {}, or --length-unit cm if they are centimetres.", length_unit="in")


@dataclass(frozen=True, eq=False)
class Grown:
    """Tagged fish, with the curve that they are taken to grow by."""

    records: TagRecords
    curve: GrowthCurve
    linf_sd: float

    @cached_property
    def lengths(self) -> tuple[np.ndarray, np.ndarray]:
        """A tally of the releases."""
        if "length" not in self.records.releases:
            return np.empty(0), np.empty(0)
        return tally(*(self.records.releases[x].to_numpy(float) for x in ("length", "count")))

    @cached_property
    def measured(self) -> np.ndarray | None:
        """[length at release, length at recapture or years between, fish], if there are enough."""
        releases, returns = self.records.releases, self.records.returns
        if "length" not in releases or "length" not in returns:
            return None
        start = releases["length"].to_numpy(float)[returns["release"]]
        end, years = returns["length"].to_numpy(float), times_at_liberty(self.records)
        usable = np.flatnonzero((years > 1 / 12) & (start < 0.9 * self.curve.linf) & (end > 0))
        if len(usable) < _FEWEST_MEASURED:
            return None
        return np.array([start, end, years])[:, usable[:: len(usable) // _MOST_MEASURED + 1]]

    def outgrew(self, pace: float, cm_per_unit: float = 1.0) -> float:
        """The share that outgrew the curve at this pace, which a few wrong lengths cannot swing."""
        assert self.measured is not None
        start, end = self.measured[:2] * cm_per_unit
        return float(np.mean(end > self.curve.grow(start, pace * self.measured[2])))

    def grew_as_expected(self, cm_per_unit: float = 1.0) -> bool:
        assert self.measured is not None
        chance = 1.5 / np.sqrt(self.measured.shape[1])
        fast, slow = (self.outgrew(x, cm_per_unit) for x in (_WRONG_PACE, 1 / _WRONG_PACE))
        return bool(fast <= 0.5 + chance and slow >= 0.5 - chance)

    @cached_property
    def in_inches(self) -> bool:
        """Growth at liberty settles it, since young fish of a large species are small too."""
        records, (lengths, fish) = self.records, self.lengths
        if not len(lengths) or records.length_unit or records.corrected:
            return False
        median, long = quantiles(lengths, fish, [0.5, 0.99])
        if long * _CM_PER_INCH > 1.05 * self.curve.linf:
            return False
        if self.measured is None:
            return bool(median < _SMALLEST_MEDIAN)
        return not self.grew_as_expected() and self.grew_as_expected(_CM_PER_INCH)


GROWTH_RULES = Rulebook[Grown]()


def check_growth(records: TagRecords, curve: GrowthCurve, linf_sd: float = 0.0) -> list[Check]:
    """The checks of a curve. One that is plainly in another unit than the fish is refused."""
    grown = Grown(records, curve, linf_sd)
    if len(grown.lengths[0]):
        median, long = quantiles(*grown.lengths, [0.5, 0.99])
        _refuse_other_units(records, median, long, curve.linf)
    return list(judge(grown, GROWTH_RULES).checks)


def _refuse_other_units(records: TagRecords, median: float, long: float, linf: float) -> None:
    beside, unit = _beside(median, linf), records.length_unit
    if median > 1.5 * linf:
        cause = "are far above L∞" if unit else "look like millimetres"
        remedy = "check their unit, and give" if unit else "give --length-unit mm, or"
        raise InputError(f"{records.name}: the lengths {cause} {beside}; {remedy} L∞ in cm")
    if long < linf / 30:
        cause = "are far below L∞" if unit == "mm" else "look like metres"
        remedy = "drop --length-unit if they are in cm" if unit == "mm" else "give them in cm"
        raise InputError(f"{records.name}: the lengths {cause} {beside}; {remedy}")
    if long < linf / 5 and (linf > _LONGEST_LINF or (unit == "mm" and linf > 300)):
        raise InputError(f"L∞ of {linf:.4g} looks like millimetres {beside}; {_in_cm(linf)}")


def _beside(median: float, linf: float) -> str:
    return f"(median {median:.4g}, beside L∞ {linf:.4g} cm)"


def _in_cm(linf: float) -> str:
    return f"a curve is always in cm, so give L∞ as {linf / 10:.4g}"


@GROWTH_RULES.rule("length units", "the lengths are far above or below the curve's L-infinity")
def length_units(grown: Grown) -> Finding | None:
    (lengths, fish), records, linf = grown.lengths, grown.records, grown.curve.linf
    if not len(lengths):
        return None
    median, long = quantiles(lengths, fish, [0.5, 0.99])
    beside, far = _beside(median, linf), float(f"{max(1.5 * linf, linf + 5 * grown.linf_sd):.3g}")
    beyond = lengths > linf + 3 * max(grown.linf_sd, 0.06 * linf)
    if median > linf or fish[beyond & (lengths < far)].sum() > 0.05 * fish.sum():
        share = fish[lengths > linf].sum() / fish.sum()
        fault = f"{share:.0%} of the fish were released above L∞ {beside}."
        return caution(fault, "Give a --growth curve of this stock, with L∞ in cm.")
    if grown.in_inches:
        fault = f"The lengths look like inches, unless only small fish were tagged {beside}."
        return caution(fault, _IN_INCHES)
    if long < linf / 5 and records.length_unit == "mm":
        remedy = f"Drop --length-unit if they are in cm. If L∞ is in millimetres: {_in_cm(linf)}."
        return caution(f"The lengths are far below L∞ {beside}.", remedy)
    if long < linf / 5 and (grown.measured is None or not grown.grew_as_expected()):
        fault = f"L∞ looks like millimetres, unless only very small fish were tagged {beside}."
        return caution(fault, f"If so: {_in_cm(linf)}.")
    screened = {rule.name for rule in LENGTH_RULES.rules}
    if lengths[-1] < far or any(c.name in screened and c.outcome != PASSED for c in records.checks):
        return passed(f"Most lengths at release suit L∞ {beside}.")
    many = fish[lengths >= far].sum()
    place = place_of(records, "releases", records.releases["length"].to_numpy() >= far)
    return found(
        f"{many:,.0f} fish were released at over {far:g} cm, far beyond the L∞ of {linf:.4g} cm, "
        f"the longest at {lengths[-1]:g}: {place}.",
        excluding("Correct them, or leave them out with {}.", "length", [f"{far:g}-"]),
        matters=many > MANY_WRONG * fish.sum(),
    )


@GROWTH_RULES.rule(
    "growth units",
    "the fish contradict the curve's pace, as with a K per quarter",
    mark="growth does not suit the fish",
)
def growth_units(grown: Grown) -> Finding | None:
    if grown.in_inches:
        return None
    if grown.measured is None:
        return _against_liberty(grown)
    (start, end, years), curve = grown.measured, grown.curve
    if np.median(end) > 2 * curve.linf:
        name = file_of(grown.records, "returns")
        said = f"The lengths at recapture in {name} look like millimetres, and cannot test growth."
        otherwise = _against_liberty(grown)
        remedy = "Give them in the unit of those at release."
        return note(said, remedy) if otherwise.outcome == PASSED else otherwise
    said = (
        f"The {len(start):,} fish measured at recapture grew {np.median(end - start):.3g} cm, and "
        f"the curve gives {np.median(curve.grow(start, years) - start):.3g} cm (medians)."
    )
    if grown.grew_as_expected():
        return passed(said)
    if grown.outgrew(2.8) > 0.5 > grown.outgrew(5.7):
        per_year = _per_year(curve, "Or estimate the curve with 'natmort growth'.")
        return caution(f"{said} K looks like a rate per quarter.", per_year)
    return caution(said, "Estimate the curve with 'natmort growth', and give that as --growth.")


def _against_liberty(grown: Grown) -> Finding:
    """Fish that vanish many times faster than they grow would never come near L∞."""
    records, curve = grown.records, grown.curve
    start = quantiles(*grown.lengths, [0.5])[0] if len(grown.lengths[0]) else curve.linf / 2
    start = min(start, 0.9 * curve.linf)
    left = max(curve.linf - float(curve.grow(start, 1.0)), 1e-9)
    k = curve.k if isinstance(curve, Richards) else np.log((curve.linf - start) / left)
    returned = min(records.returns["count"].sum() / records.releases["count"].sum(), 1.0)
    z = (decline_rate(records, records.latest_return) or (0.0,))[0]
    remedy = _per_year(
        curve, "If the curve is right, tags may be shed or fish may leave, which counts as M."
    )
    if records.format == "mfcl" and k * curve.linf**2 < _SLOWEST_TUNA:
        return caution(
            f"K = {k:.4g} looks like a rate per quarter: it is too slow for a tuna with an L∞ of "
            f"{curve.linf:.4g} cm.",
            remedy,
        )
    highest = _HIGH_LOSS_OVER_K if records.corrected else _HIGHEST_LOSS_OVER_K
    if z * (1 - returned) <= highest * k or _outgrow_the_fishery(grown):
        return passed("The times at liberty do not contradict K.")
    return caution(
        f"K = {k:.4g} may be a rate per quarter. Returns fall so fast (Z is {z:.2g} a year or "
        f"more) that 99% of the fish would be gone before they grew from {start:.3g} to "
        f"{float(curve.grow(start, np.log(100) / z)):.3g} cm, with L∞ at {curve.linf:.4g} cm.",
        remedy,
    )


def _outgrow_the_fishery(grown: Grown) -> bool:
    """Whether the longest releases came back much less, so that returns fall without deaths."""
    if not len(grown.lengths[0]):
        return False
    releases, returned = grown.records.releases, returns_per_release(grown.records)
    is_long = releases["length"].to_numpy() > quantiles(*grown.lengths, [0.85])[0]
    expected = releases["count"][is_long].sum() * returned.sum() / releases["count"].sum()
    return bool(returned[is_long].sum() < 0.5 * expected)


def _per_year(curve: GrowthCurve, otherwise: str) -> Remedy:
    text = f"{per_year_remedy(curve)} {otherwise}"
    if not isinstance(curve, Richards):
        return Remedy(text)
    yearly = replace(curve, k=round(4 * curve.k, 8), t0=curve.t0 and round(curve.t0 / 4, 8))
    return Remedy(text, {"growth": yearly.text})
