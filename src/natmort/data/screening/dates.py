"""Dates of return that look wrong: missing, mistyped, cut off, or standing in for unknown ones."""

import numpy as np
import pandas as pd

from natmort.data.screening.decline import FEWEST_FOR_A_PATTERN
from natmort.data.screening.looks import Screening, could_move_m, found, quantiles, tally
from natmort.data.steps import MONTHS, steps_complete
from natmort.data.times import PERIODS_PER_YEAR, dates_of_times, time_label
from natmort.inference.rules import Finding, Rulebook, caution, changing, note, passed

DATE_RULES = Rulebook[Screening]()
_SOME_UNDATED, _MANY_UNDATED = 0.1, 1 / 3
# One large catch can be a few percent of the returns, and the model allows for that.
_MANY_PILED = 0.1


def _show_patterns(seen: Screening) -> bool:
    return bool(seen.dated_counts.sum() >= FEWEST_FOR_A_PATTERN)


def _adds_much_time(seen: Screening, years: float) -> bool:
    """Mortality goes by the total time at liberty, to which one late return can add much."""
    returns, total = seen.dated_counts.sum(), np.nansum(seen.dated_counts * seen.liberty)
    return could_move_m(returns * years / max(total - years, 1e-9), returns)


@DATE_RULES.rule("latest return", "some returns come after a gap that is too long for chance")
def latest_return(seen: Screening) -> Finding | None:
    records, times = seen.records, seen.records.returns["time"].to_numpy()
    end, resolution = records.latest_return, records.resolution
    if np.isnan(times).all() or not seen.window.is_for_m:
        return None
    stray = (times > end) & (seen.counts > 0)
    if not stray.any():
        return passed(f"The file's latest return is in {time_label(end, resolution)}.")
    if np.isfinite(seen.window.last):
        return None
    count, first = seen.counts[stray].sum(), time_label(times[stray].min(), resolution)
    place = seen.doubt(latest_return, "returns", stray)
    said = (
        f"{'One return comes' if count == 1 else f'{count:,.0f} returns come'} long after the "
        f"rest, which end in {time_label(end, resolution)}: dated "
        f"{first if count == 1 else f'from {first}'}, {place}."
    )
    last = time_label(end, "month" if resolution == "day" else resolution).replace(" ", "")
    return found(
        f"{said} A fit takes returns to end with the rest.",
        "Look for a mistyped year, which no setting can mend. If the dates are right, give "
        f"--last {last}, or the later date up to which returns are complete.",
        matters=could_move_m(count, seen.counts.sum()),
    )


@DATE_RULES.rule("undated returns", "over a tenth of returns have no date; it fails at a third")
def undated_returns(seen: Screening) -> Finding | None:
    if not seen.counts.sum():
        return None
    undated = seen.records.returns["time"].isna().to_numpy()
    share = seen.counts[undated].sum() / seen.counts.sum()
    said = f"{share:.1%} of the returns have no date."
    if share <= _SOME_UNDATED:
        return passed(said)
    remedy = (
        "A fit assumes that they were at liberty as long as the dated ones. If they come from one "
        f"fleet or period, find their dates: {seen.doubt(undated_returns, 'returns', undated)}."
    )
    return found(said, remedy, matters=share > _MANY_UNDATED)


@DATE_RULES.rule("returns cut short", "all releases' returns stop at one time at liberty")
def cut_short(seen: Screening) -> Finding | None:
    years, window = seen.records.years_complete, seen.window
    if years is None or not window.is_for_m:
        return None
    said = (
        f"Returns stop at once after {years:.3g} years at liberty, where their decline would give "
        "many more, so the table seems to have been cut there."
    )
    if window.years_followed is None:
        return note(f"{said} A fit follows fish only that far.")
    if window.years_followed <= years + 1e-6:
        return passed(said)
    said = f"{said} The later returns count as none, so M is too high."
    if np.isfinite(window.years_followed):
        months = steps_complete(seen.records, window.step) * MONTHS[window.step]
        follow = f"{months}m" if months % 12 else f"{months // 12}y"
        return caution(said, changing("Follow fish only that far, with {}.", follow=follow))
    return caution(said, "No setting helps. Add the later returns, or use 'natmort fit'.")


@DATE_RULES.rule("long times at liberty", "returns come far beyond the decline of the late ones")
def long_liberty(seen: Screening) -> Finding | None:
    """Extend the exponential decline of late returns to where one would be a surprise."""
    if not _show_patterns(seen):
        return None
    # Strays after the end of returns are in no fit, and have a message of their own.
    is_stray = seen.records.returns["time"] > seen.records.latest_return
    counts = np.where(is_stray & (latest_return.name in seen.doubted), 0.0, seen.dated_counts)
    years, fish = tally(np.round(seen.liberty, 2), counts)
    if fish.sum() < FEWEST_FOR_A_PATTERN:
        return None
    late, later = quantiles(years, fish, [0.75, 0.95])
    scale = max((later - late) / np.log(5), 1 / PERIODS_PER_YEAR.get(seen.records.resolution, 12))
    # The margin allows for survivors' lower mortality, and for a decline seen in few returns.
    margin = 1.3 + 3 / np.sqrt(0.2 * fish.sum())
    # A twentieth of the returns come later than `later`. One file in 300 passes the limit.
    limit = later + margin * scale * np.log(max(fish.sum() / 20, 2) * 300)
    long = (seen.liberty > limit) & (counts > 0)
    if not long.any():
        return passed(f"The longest time at liberty, {years[-1]:.1f} years, is like the rest.")
    # By default a fit follows fish for four years, or until 99% of the returns are in.
    followed = seen.window.years_followed or max(4, quantiles(years, fish, [0.99])[0] + 1)
    used = long & (seen.liberty < followed)
    return found(
        f"Returns after more than {limit:.1f} years, when 95% came within {later:.1f}: "
        f"{counts[long].sum():,.0f}, the longest after {years[-1]:.1f} years.",
        "Look for a mistyped year, a reused tag number, or the date on which a tag was handed "
        f"in: {seen.doubt(long_liberty, 'returns', long)}.",
        matters=_adds_much_time(seen, counts[used] @ seen.liberty[used]),
    )


@DATE_RULES.rule("second peak of returns", "returns rise again whole years after release")
def second_peak(seen: Screening) -> Finding | None:
    """Returns typed with a later year repeat the early peak of returns, whole years on."""
    if not _show_patterns(seen) or seen.records.resolution == "year":
        return None
    counts = seen.dated_counts
    quarter = np.where(counts > 0, seen.liberty * 4 + 1e-6, 0).astype(int)
    returned = np.append(np.bincount(quarter, counts), np.zeros(4))
    times, fish = tally(seen.records.returns["time"].to_numpy(), counts)
    by_month = np.bincount((times % 1 * 12).astype(int), fish, 12)
    # A fishery with a season has such peaks too.
    is_seasonal = np.convolve(np.tile(by_month, 2), np.ones(6), "valid").min() < 0.3 * fish.sum()
    for year in () if is_seasonal else range(1, len(returned) // 4):
        for width in (1, 2):
            before = returned[4 * year - width : 4 * year].sum()
            after = returned[4 * year : 4 * year + width].sum()
            rises = after > max(1.5 * before, before + 3 * np.sqrt(after + before))
            # Fish that grow into the fishery have no first peak for this one to repeat.
            if rises and returned[:width].sum() > before:
                rows = (quarter >= 4 * year) & (quarter < 4 * year + width)
                return found(
                    f"Returns rise where they should fall: {after:,.0f} came in the {3 * width} "
                    f"months after year {year} at liberty, and {before:,.0f} in those before.",
                    "Unless fishing rose then, look for a mistyped year in "
                    f"{seen.doubt(second_peak, 'returns', rows)}.",
                    matters=_adds_much_time(seen, (after - before) * year),
                )
    return passed("Returns show no second peak at whole years after release.")


@DATE_RULES.rule("returns piled on one date", "a date has far more than the days around it")
def piled_dates(seen: Screening) -> Finding | None:
    if not _show_patterns(seen) or seen.records.resolution != "day":
        return None
    every = seen.records.returns["time"].to_numpy()
    times, fish = tally(every, seen.dated_counts)
    dates = dates_of_times(times)
    day = (dates - dates[0]).astype(int)
    daily = np.bincount(day, fish)
    around = (np.convolve(daily, np.ones(31))[15:-15] - daily) / 30
    piled = (daily >= max(10, 0.005 * daily.sum())) & (daily > 10 * around + 5)
    if not piled.any():
        return passed("No date has far more returns than those around it.")
    worst, rows = int(np.argmax(daily * piled)), np.isin(every, times[piled[day]])
    return found(
        f"{daily[worst]:,.0f} returns are dated {dates[0] + worst}, against {around[worst]:.1f} "
        f"a day in the month around it. Dates like it: {piled.sum():,}.",
        "One large catch can do this. If it is a date of unloading, or a stand-in for an unknown "
        "date, empty it and mark the fish as recaptured: "
        f"{seen.doubt(piled_dates, 'returns', rows)}.",
        # Dates that are piled all through the years are only rounded, which hardly moves M.
        matters=daily[worst] > max(_MANY_PILED * daily.sum(), FEWEST_FOR_A_PATTERN),
    )


@DATE_RULES.rule("days of the month", "one day of the month has over twice its share of returns")
def favoured_days(seen: Screening) -> Finding | None:
    """Dates known only to the month tend to be entered as its 1st or 15th."""
    if not _show_patterns(seen) or seen.records.resolution != "day":
        return None
    counts = seen.dated_counts
    if piled_dates.name in seen.doubted:
        counts = np.where(seen.doubted[piled_dates.name][1], 0.0, counts)
    times, fish = tally(seen.records.returns["time"].to_numpy(), counts)
    by_day = np.bincount(pd.DatetimeIndex(dates_of_times(times)).day, fish, 32)
    expected = by_day.sum() / 30.4
    if by_day.max() <= 2 * expected + 5 * np.sqrt(expected):
        return passed("No day of the month has far more than its share of the returns.")
    return note(
        f"{by_day.max() / by_day.sum():.0%} of dated returns fall on day {by_day.argmax()} of a "
        "month. Such dates may give only the month, which hardly moves M."
    )
