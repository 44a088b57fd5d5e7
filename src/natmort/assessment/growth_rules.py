"""Whether the growth curve that ages an M belongs with it. For `export` and `impact`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from natmort.biology.growth import GrowthCurve
from natmort.inference.rules import Finding, Remedy, Rulebook, caution, passed
from natmort.inputs.growth import read_growth
from natmort.inputs.mortality import Mortality

RULES = Rulebook["Ageing"]()
# M goes roughly as 1/length, so lengths this far apart move it about as much.
_OTHER_GROWTH = 0.15
# Two curves of one stock differ less than this in pace. K per quarter differs by about four.
_OTHER_PACE = 2.0


@dataclass(frozen=True)
class Pairing:
    """The curve by which an M got its ages, beside that of the model which will use it."""

    name: str
    own: GrowthCurve
    models: GrowthCurve
    ages: np.ndarray
    remedy: Remedy | str


@dataclass(frozen=True)
class Ageing:
    sources: Sequence[Mortality]
    # That which turns their sizes into ages, if any does.
    curve: GrowthCurve | None
    pairings: Sequence[Pairing]


@RULES.rule("growth units", "its growth curve is over twice as fast or slow as that of the fit")
def same_pace(ageing: Ageing) -> Iterator[Finding]:
    for source in ageing.sources:
        lengths = source.covered.get("length")
        if not (ageing.curve and lengths and "growth" in source.life):
            continue
        own = read_growth(source.life["growth"]).curve
        length = np.array(min(np.mean(lengths), 0.6 * own.linf))
        now, then = (float(x.grow(length, 1 / 12) - length) for x in (ageing.curve, own))
        said = (
            f"Fish of {length:.3g} cm grow {now:.2g} cm a month by this curve, and {then:.2g} by "
            f"that of {source.name}."
        )
        alike = then / _OTHER_PACE <= now <= then * _OTHER_PACE
        remedy = "Check that K is per year and L∞ is in cm, and that both curves are this stock's."
        yield passed(said) if alike else caution(said, remedy)


@RULES.rule(
    "growth",
    f"M got its ages from a growth curve that is over {_OTHER_GROWTH:.0%} from the model's",
)
def same_lengths(ageing: Ageing) -> Iterator[Finding]:
    for pair in ageing.pairings:
        ours, its = pair.own.length_at(pair.ages), pair.models.length_at(pair.ages)
        # The youngest fish are few cm apart, and often on a line of their own in the model.
        gaps = np.abs(ours - its) / np.maximum(its, pair.models.linf / 3) * (pair.ages > 0)
        if gaps[worst := gaps.argmax()] <= _OTHER_GROWTH:
            yield passed(
                f"The growth curve of {pair.name} is within {_OTHER_GROWTH:.0%} of the model's."
            )
        else:
            yield caution(
                f"The model's fish aged {pair.ages[worst]:.3g} are {its[worst]:.3g} cm long, but "
                f"took the M of {ours[worst]:.3g} cm from {pair.name}.",
                pair.remedy,
            )
