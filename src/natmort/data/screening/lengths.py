"""Lengths that are no lengths: codes for a missing value, and fish or events in another unit.

Each rule measures from the middle of the fish, so that a minority of bad rows cannot move it.
"""

import re

import numpy as np

from natmort.data.files.headers import CM_PER_UNIT
from natmort.data.screening.looks import Screening, excluding, found, quantiles
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed

LENGTH_RULES = Rulebook[Screening]()
# No fish that is tagged in numbers is this long, in cm.
_LONGEST_MEDIAN = 300
_CODE = re.compile(r"9{2,}(\.9+)?|9\.99+|9{2,}8|8{3,}|7{3,}|1")
_FEWEST_IN_AN_EVENT = 5
# Wrong lengths gather in the smallest or largest class, which may hold a tenth of the fish.
MANY_WRONG = 0.01


@LENGTH_RULES.rule("length codes", "a length such as 999 looks like a code for a missing value")
def length_codes(seen: Screening) -> Finding | None:
    # An assessment's lengths are the middles of bins.
    if seen.records.corrected or (measured := seen.trusted_lengths()) is None:
        return None
    values, fish = measured.tally
    is_code = _are_codes(values, fish)
    if not is_code.any():
        return passed("No length looks like a code for a missing value.")
    codes, coded, unit = values[is_code], fish[is_code].sum(), seen.records.length_unit or "cm"
    written = " or ".join(f"{code / CM_PER_UNIT[unit]:g}" for code in codes)
    place = seen.doubt(length_codes, "releases", np.isin(measured.lengths, codes))
    return found(
        f"{coded:,.0f} fish have the length {written}, which looks like a code for a missing "
        f"value: {place}.",
        excluding(
            "Empty those cells, or leave the fish out with {}.",
            "length",
            (f"{code:.8g}" for code in codes),
        ),
        matters=coded > MANY_WRONG * fish.sum(),
    )


def _are_codes(values: np.ndarray, fish: np.ndarray) -> np.ndarray:
    """Numbers such as 99 or 999, in any unit, that far more fish have than the lengths nearby."""
    is_code = np.zeros(len(values), bool)
    for place in np.flatnonzero(fish > 5) if len(values) > 5 else ():
        value = values[place]
        if any(_CODE.fullmatch(f"{value / cm:.8g}") for cm in CM_PER_UNIT.values()):
            near = np.abs(values / value - 1) < 0.05
            near[max(place - 2, 0) : place + 3] = True
            near[place] = False
            is_code[place] = fish[place] > 4 * fish[near].max() + 5
    return is_code


@LENGTH_RULES.rule("length unit", "the median length is over 300 cm")
def length_unit(seen: Screening) -> Finding | None:
    if (measured := seen.trusted_lengths()) is None:
        return None
    median = quantiles(*measured.tally, [0.5])[0]
    said = f"The median length at release is {median:.4g} cm."
    if median <= _LONGEST_MEDIAN:
        return passed(said)
    if seen.records.length_unit == "mm":
        return caution(said, "That is after reading them as millimetres; check that column.")
    return caution(said, changing("If these are millimetres, give {}.", length_unit="mm"))


@LENGTH_RULES.rule("events in another unit", "some events' lengths look like another unit")
def events_in_another_unit(seen: Screening) -> Finding | None:
    records = seen.records
    if (
        "event" not in records.releases
        or records.corrected
        or not (measured := seen.trusted_lengths())
    ):
        return None
    lengths, fish, events = measured.lengths, measured.fish, records.releases["event"].array
    group, count = np.where(fish > 0, events.codes.astype(np.intp) + 1, 0), len(events.categories)
    logs, median = np.log(np.where(fish > 0, lengths, 1)), quantiles(*measured.tally, [0.5])[0]
    rows = np.bincount(group, minlength=count + 1)[1:]
    with np.errstate(invalid="ignore", divide="ignore"):
        mean, square = (np.bincount(group, x, count + 1)[1:] / rows for x in (logs, logs * logs))
        typical = np.exp(mean)
        spread = typical * np.sqrt(np.maximum(square - mean**2, 0))
    odd = (typical > 5 * median) | (typical < median / 5)
    odd |= _in_inches(typical, spread, ~odd & (rows >= _FEWEST_IN_AN_EVENT))
    if not odd.any() or odd.sum() == np.count_nonzero(rows):
        return passed("Every event's lengths seem to be in one unit.")
    own, others = np.median(typical[odd]), np.median(typical[~odd & (rows > 0)])
    units = {"millimetres": 10, "inches": 1 / 2.54, "centimetres": 0.1, "metres": 0.01}
    unit = min(units, key=lambda name: abs(np.log(own / others / units[name])))
    beside = " beside millimetres" if unit == "centimetres" else ""
    names, mask = list(events.categories[odd]), np.append(False, odd)[group]
    place = seen.doubt(events_in_another_unit, "releases", mask)
    return found(
        f"The lengths of {listing(names, most=8)} look like {unit}{beside}: about {own:.3g}, where "
        f"other events have {others:.3g} ({place}).",
        excluding("Convert them, or leave those events out with {}.", "event", names),
        matters=fish[mask].sum() > MANY_WRONG * fish.sum(),
    )


def _in_inches(typical: np.ndarray, spread: np.ndarray, judged: np.ndarray) -> np.ndarray:
    """The events that stand apart below the rest, smaller by about 2.54 in size and in spread."""
    order = np.flatnonzero(judged)[np.argsort(typical[judged])]
    sizes, apart = typical[order], np.zeros(len(typical), bool)
    for last in np.flatnonzero(sizes[1:] > 1.15 * sizes[:-1])[::-1]:
        small, large = order[: last + 1], order[last + 1 :]
        if (
            len(large) > max(len(small), 3)
            and sizes[last] < 0.6 * np.median(typical[large])
            and 1 / 3.6 < np.median(typical[small]) / np.median(typical[large]) < 1 / 1.9
            and np.median(spread[small]) < 0.6 * np.median(spread[large])
        ):
            apart[small] = True
            break
    return apart


@LENGTH_RULES.rule("odd lengths", "some lengths are far from the rest; it fails at 1% of the fish")
def odd_lengths(seen: Screening) -> Finding | None:
    if (measured := seen.trusted_lengths()) is None:
        return None
    lengths, each, (values, fish) = measured.lengths, measured.fish, measured.tally
    median = quantiles(values, fish, [0.5])[0]
    middle = (values > median / 4) & (values < median * 4)
    small, large = quantiles(values[middle], fish[middle], [0.05, 0.95])
    low, high = float(f"{min(small / 3, large / 8):.3g}"), float(f"{large * 3:.3g}")
    under, over = (lengths < low) & (each > 0), (lengths >= high) & (each > 0)
    if not (odd := under | over).any():
        return passed("No length at release is far from the rest.")
    ranges = [text for text, own in ((f"0-{low:g}", under), (f"{high:g}-", over)) if own.any()]
    return found(
        f"{each[odd].sum():,.0f} fish are under {low:g} or over {high:g} cm, far from the rest, "
        f"such as {lengths[odd][0]:g}: {seen.doubt(odd_lengths, 'releases', odd)}.",
        excluding(
            "Look for another unit, a slipped decimal point, or a code for a missing value. Or "
            "leave them out with {}.",
            "length",
            ranges,
        ),
        matters=each[odd].sum() > MANY_WRONG * each.sum(),
    )


# Its rule needs returns, which a side study's plain table of lengths lacks.
RECAPTURE_LENGTH_RULES = Rulebook[Screening]()


@RECAPTURE_LENGTH_RULES.rule("fish that shrank", "returns are over a fifth shorter than released")
def shrinkage(seen: Screening) -> Finding | None:
    releases, returns = seen.records.releases, seen.records.returns
    if "length" not in releases or "length" not in returns:
        return None
    released = releases["length"].to_numpy()[returns["release"]]
    # The errors of a tape are large beside a small fish, and some are expected among many fish.
    least = np.minimum(0.8 * released, released - 10 * (released > 20))
    shrunk = (returns["length"].to_numpy() < least) & ~seen.doubted_releases()[returns["release"]]
    if not shrunk.any():
        return passed("No fish was returned much shorter than it was released.")
    return note(
        f"Returns over a fifth shorter than at release: {shrunk.sum():,}. No estimate of M uses "
        "the lengths at recapture.",
        f"Look for another unit or a misread tag in {seen.doubt(shrinkage, 'returns', shrunk)}.",
    )
