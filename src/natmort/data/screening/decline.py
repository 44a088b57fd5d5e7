"""How fast returns fall with time at liberty, and the date at which they stop."""

import numpy as np

from natmort.data.records import TagRecords
from natmort.data.screening.looks import tally
from natmort.data.screening.summary import times_at_liberty
from natmort.data.times import PERIODS_PER_YEAR

FEWEST_FOR_A_PATTERN = 30
_MOST_STRAY_SHARE = 0.25
# Minus the log of the chance of a gap, above which the returns after it are strays.
_SURPRISE = 10.0
# After a shorter gap they are strays if the year has this many times fewer than expected.
_TRICKLE = 3.5
# Fish that are caught within this many years come in bursts, which say nothing of later returns.
_MIXED = 0.25
# A table was cut if returns stop where their decline would give this many more.
_MISSED_AT_A_CUT = 10


def decline_rate(records: TagRecords, end: float) -> tuple[float, float] | None:
    """The lower and upper 95% limits of Z after mixing, if enough returns up to `end` show it.

    Each time at liberty is taken as exponential, and cut off where returns end.
    """
    period = _period(records)
    years = times_at_liberty(records) - (max(0.5, period) - period / 2)
    left = end + period / 2 - records.returns["time"].to_numpy()
    late = (years > 0) & (left > 0)
    counts = records.returns["count"].to_numpy()[late]
    if counts.sum() < FEWEST_FOR_A_PATTERN:
        return None
    spans, fish = tally(np.round(years[late] + left[late], 2).clip(0.01), counts)
    z = np.geomspace(0.02, 20, 140)
    cut_off = np.log(-np.expm1(-z[:, None] * spans)) @ fish
    likelihood = fish.sum() * np.log(z) - z * (years[late] @ counts) - cut_off
    likely = z[likelihood > likelihood.max() - 2]
    return float(likely[0]), float(likely[-1])


def end_of_steady_returns(records: TagRecords) -> float:
    """The time of the latest return, but for a few that come after a gap too long for chance.

    A fit takes returns to be complete up to this time, so a mistyped year must not set it.
    """
    counts, returned = records.returns["count"].to_numpy(), records.returns["time"].to_numpy()
    times, fish = tally(returned, counts)
    # A matrix says by its last column when returns end.
    if fish.sum() < FEWEST_FOR_A_PATTERN or records.format in ("matrix", "mark"):
        return records.latest_return
    liberty, period = times_at_liberty(records), _period(records)
    gaps, so_far = np.diff(times) - period, np.cumsum(fish)
    few_after = so_far[:-1] >= (1 - _MOST_STRAY_SHARE) * so_far[-1]
    for place in np.flatnonzero(few_after & (gaps > 1 / 24)):
        end, gap = float(times[place]), gaps[place]
        # A season with no fishing leaves such a gap every year.
        usual = gaps[:place][times[:place] > end - max(1.3, 2 * gap)].max(initial=0)
        recurs = gap < 1.2 * usual or (gap < 0.99 and (gap < 2 * usual or end - times[0] < 1))
        if recurs or times[-1] - end < 0.25:
            continue
        later, earlier = returned > end, returned <= end
        # New releases explain new returns.
        if 2 * counts[later & (returned - liberty > end + 1e-9)].sum() > counts[later].sum():
            continue
        rough = 1 / max(np.average(liberty[earlier], weights=counts[earlier]), period / 2, 0.1)
        z = min(rough, float(np.mean(decline_rate(records, end) or rough)))
        mixed = counts[earlier & (returned > end - 0.999) & (liberty > _MIXED)].sum()
        fast, slow = (mixed * _still_to_come(records, end, rate) for rate in (z, z / 2))
        # The chance of none in the gap, and then of any after it, if those fall more slowly.
        surprise = fast * -np.expm1(-z * gap) + max(z / 2 * gap - np.log(max(slow, 1.0)), 0)
        if (gap > 0.99 and surprise > _SURPRISE) or (gap > 3 and z * gap > _SURPRISE):
            return end
        span = min(times[-1] - end, 1.0)
        seen = fish[(times > end) & (times <= end + span + 1e-9)].sum()
        # A tail that was thin already is no drop, whatever the year before it would give.
        lately = counts[earlier & (returned > end - 0.249) & (liberty > _MIXED)].sum()
        fast = min(fast, lately / np.expm1(z / 4))
        if period < 1 and fast * -np.expm1(-z * span) > _SURPRISE + _TRICKLE * seen:
            return end
    return records.latest_return


def years_complete(records: TagRecords) -> float | None:
    """For how long returns were kept, if they stop at one time at liberty and do not tail off."""
    counts, returned = records.returns["count"].to_numpy(), records.returns["time"].to_numpy()
    kept = (counts > 0) & (returned <= records.latest_return)
    if not kept.any():
        return None
    counts, returned, liberty = counts[kept], returned[kept], times_at_liberty(records)[kept]
    released, longest, period = returned - liberty, liberty.max(), _period(records)
    # Only fish that could have come back for another year show it.
    had_time = released + longest + 1 <= records.latest_return + 1e-6
    width = max(min(longest / 2, 1.0), period)
    spans_before = np.floor((longest - liberty[had_time]) / width + 1e-6).astype(int)
    last, before = np.bincount(spans_before, counts[had_time], 2)[:2]
    if longest < 0.7 or last * min(last / max(before, 1e-9), 1) < _MISSED_AT_A_CUT:
        return None
    # A cut by calendar years comes soonest for the fish released late in their year.
    by_calendar = (returned // 1 - released // 1).max() + 1 - (released % 1).max() + period / 2
    # With exact dates, the last return falls some days short of the cut.
    slack = 10 * period if records.resolution == "day" else 0.0
    return float(min(longest + period, by_calendar) + slack)


def _period(records: TagRecords) -> float:
    return 1 / PERIODS_PER_YEAR.get(records.resolution, 365)


def _still_to_come(records: TagRecords, end: float, z: float) -> float:
    """The returns expected after `end`, for each one of a mixed fish in the year before it."""
    times, fish = tally(records.releases["time"].to_numpy(), records.releases["count"].to_numpy())
    half_period, before = _period(records) / 2, times <= end
    years = end + half_period - times[before]
    now, a_year_ago = (
        fish[before] @ np.exp(-z * np.maximum(years - back, max(_MIXED, half_period)))
        for back in (0, 1)
    )
    return float(now / (a_year_ago - now)) if a_year_ago > now else 0.0
