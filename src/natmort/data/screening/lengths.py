"""Lengths that are no lengths: codes for a missing value, and fish or events in another unit.

Each rule measures from the middle of the fish, so that a minority of bad rows cannot move it.
"""

import re
from collections.abc import Iterator

import numpy as np

from natmort.data.records import TagRecords
from natmort.data.screening.looks import Look, exclusion, place_of, quantiles, tally
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict

# No fish that is tagged in numbers is this long, in cm.
_LONGEST_MEDIAN = 300
CM_IN = {"cm": 1.0, "mm": 0.1, "in": 2.54}
_CODE = re.compile(r"9{2,}(\.9+)?|9\.99+|9{2,}8|8{3,}|7{3,}|1")
_MOST_VALUES_TYPED = 8
_FEWEST_IN_AN_EVENT = 5


def look_at_lengths(records: TagRecords) -> Iterator[Look]:
    if "length" not in records.releases:
        return
    lengths = records.releases["length"].to_numpy(float)
    values, fish = tally(lengths, records.releases["count"].to_numpy())
    if not len(values):
        return
    # An assessment's lengths are the middles of bins.
    is_code = np.zeros(len(values), bool) if records.corrected else _are_codes(values, fish)
    coded = np.isin(lengths, values[is_code])
    yield _codes(records, values[is_code], fish[is_code].sum(), coded)
    values, fish = values[~is_code], fish[~is_code]
    median = quantiles(values, fish, [0.5])[0]
    yield _unit(records, median)
    known = coded
    if "event" in records.releases and not records.corrected:
        yield (events := _events_in_another_unit(records, lengths, coded, median))
        known = coded | events.rows.get("releases", False)
    middle = (values > median / 4) & (values < median * 4)
    low, high = quantiles(values[middle], fish[middle], [0.05, 0.95])
    yield _far_from_the_rest(records, lengths, known, min(low / 3, high / 8), high * 3)


def without_these(records: TagRecords, lengths: np.ndarray, rows: np.ndarray) -> str:
    """A remedy for releases whose lengths are wrong."""
    values = np.unique(lengths[rows])
    mend = f"Correct {place_of(records, 'releases', rows)}"
    if len(values) > _MOST_VALUES_TYPED:
        return f"{mend}, or empty those lengths."
    return f"{mend}, or leave them out with {exclusion('length', (f'{x:.8g}' for x in values))}."


def _are_codes(values: np.ndarray, fish: np.ndarray) -> np.ndarray:
    """Numbers such as 99 or 999, in any unit, that far more fish have than the lengths nearby."""
    is_code = np.zeros(len(values), bool)
    for place in np.flatnonzero(fish > 5) if len(values) > 5 else ():
        value = values[place]
        if any(_CODE.fullmatch(f"{value / cm:.8g}") for cm in CM_IN.values()):
            near = np.abs(values / value - 1) < 0.05
            near[max(place - 2, 0) : place + 3] = True
            near[place] = False
            is_code[place] = fish[place] > 4 * fish[near].max() + 5
    return is_code


def _codes(records: TagRecords, codes: np.ndarray, fish: float, rows: np.ndarray) -> Look:
    fault = None
    if len(codes):
        typed = " or ".join(f"{code / CM_IN[records.length_unit or 'cm']:g}" for code in codes)
        fault = (
            f"{fish:,.0f} fish have the length {typed}, which looks like a code for a missing "
            f"value: {place_of(records, 'releases', rows)}."
        )
    option = exclusion("length", (f"{code:.8g}" for code in codes))
    remedy = f"Empty those cells, or leave the fish out with {option}."
    fine = "No length looks like a code for a missing value."
    return Look(verdict("length codes", fault, fine, remedy), {"releases": rows})


def _unit(records: TagRecords, median: float) -> Look:
    said = f"The median length at release is {median:.4g} cm."
    remedy = "If these are millimetres, give --length-unit mm."
    if records.length_unit == "mm":
        remedy = "That is after reading them as millimetres; check the column of lengths."
    return Look(verdict("length unit", said if median > _LONGEST_MEDIAN else None, said, remedy))


def _events_in_another_unit(
    records: TagRecords, lengths: np.ndarray, coded: np.ndarray, median: float
) -> Look:
    events = records.releases["event"].array
    usable = ~coded & (lengths > 0)
    group, count = np.where(usable, events.codes.astype(np.intp) + 1, 0), len(events.categories) + 1
    logs = np.log(np.where(usable, lengths, 1))
    rows = np.bincount(group, minlength=count)[1:]
    with np.errstate(invalid="ignore", divide="ignore"):
        mean, square = (np.bincount(group, x, count)[1:] / rows for x in (logs, logs * logs))
        typical = np.exp(mean)
        spread = typical * np.sqrt(np.maximum(square - mean**2, 0))
    odd = (typical > 5 * median) | (typical < median / 5)
    odd |= _in_inches(typical, spread, ~odd & (rows >= _FEWEST_IN_AN_EVENT))
    fine = "Every event's lengths seem to be in one unit."
    if not odd.any() or odd.sum() == np.count_nonzero(rows):
        return Look(verdict("events in another unit", None, fine, ""))
    own, others = np.median(typical[odd]), np.median(typical[~odd & (rows > 0)])
    units = {"millimetres": 10, "inches": 1 / 2.54, "centimetres": 0.1, "metres": 0.01}
    unit = min(units, key=lambda name: abs(np.log(own / others / units[name])))
    beside = " beside millimetres" if unit == "centimetres" else ""
    names = list(events.categories[odd])
    fault = (
        f"The lengths of {listing(names, most=8)} in {records.name} look like {unit}{beside}: "
        f"about {own:.3g}, where other events have {others:.3g} ({rows[odd].sum():,} rows)."
    )
    remedy = f"Convert them, or leave those events out with {exclusion('event', names)}."
    mask = np.append(False, odd)[group]
    return Look(verdict("events in another unit", fault, fine, remedy), {"releases": mask})


def _in_inches(typical: np.ndarray, spread: np.ndarray, judged: np.ndarray) -> np.ndarray:
    """The events that stand apart below the rest, smaller by about 2.54 in size and in spread."""
    order = np.flatnonzero(judged)[np.argsort(typical[judged])]
    sizes, found = typical[order], np.zeros(len(typical), bool)
    for last in np.flatnonzero(sizes[1:] > 1.15 * sizes[:-1])[::-1]:
        small, large = order[: last + 1], order[last + 1 :]
        if (
            len(large) > max(len(small), 3)
            and sizes[last] < 0.6 * np.median(typical[large])
            and 1 / 3.6 < np.median(typical[small]) / np.median(typical[large]) < 1 / 1.9
            and np.median(spread[small]) < 0.6 * np.median(spread[large])
        ):
            found[small] = True
            break
    return found


def _far_from_the_rest(
    records: TagRecords, lengths: np.ndarray, known: np.ndarray, low: float, high: float
) -> Look:
    odd = ((lengths < low) | (lengths > high)) & ~known
    fault, remedy = None, ""
    if odd.any():
        fault = (
            f"Rows of releases under {low:.3g} or over {high:.3g} cm, far from the rest: "
            f"{odd.sum():,}, such as {lengths[odd][0]:g}. Look for another unit, a slipped "
            "decimal point, or a code for a missing value."
        )
        remedy = without_these(records, lengths, odd)
    fine = "No length at release is far from the rest."
    return Look(verdict("odd lengths", fault, fine, remedy), {"releases": odd})


def look_at_shrinkage(records: TagRecords, earlier: list[Look]) -> Iterator[Look]:
    """Of the fish whose length at release no `earlier` look doubts."""
    if "length" not in records.releases or "length" not in records.returns:
        return
    released = records.releases["length"].to_numpy()[records.returns["release"]]
    returned = records.returns["length"].to_numpy()
    # The errors of a tape are large beside a small fish, and some are expected among many fish.
    shrunk = returned < np.minimum(0.8 * released, released - 10 * (released > 20))
    for look in earlier:
        if "releases" in look.rows:
            shrunk &= ~look.rows["releases"][records.returns["release"]]
    fault = f"Returns over a fifth shorter than at release: {shrunk.sum():,}."
    remedy = f"Look for another unit or a misread tag in {place_of(records, 'returns', shrunk)}."
    fine = "No fish was returned much shorter than it was released."
    check = verdict("fish that shrank", fault if shrunk.any() else None, fine, remedy)
    yield Look(check, {"returns": shrunk})
