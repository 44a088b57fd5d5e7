"""Following tagged fish through time: expected catches, and their exact derivatives.

Over a time t with Z = M + F + λ, N fish give N F (1 − exp(−Zt))/Z recaptures and N exp(−Zt)
remain (Hampton 2000, eq. 1). Each shoal carries the derivatives of its log N forwards, in only
those parameters that its block depends on. Survival needs only the total F, so nothing here is
done for each fishery.

The functions share a file because Numba's cache does not notice changes in other files. They
unpack their tuples first and index by unsigned integers, which doubles their speed.
"""

import math
from typing import NamedTuple

import numpy as np

from natmort.inference.compiled import compiled
from natmort.inference.prediction import Pieces
from natmort.tags.prediction.arrays import Hazards, Reports, Shifts, Shoals, Slots, Tracks

# The most that F × time may be in a mixing step.
MIXING_CAP = 3.0
# The mix of the returns in a mixing step, which are shared out as they were seen.
AS_SEEN = -1
_AT_ONCE = 5
# Vector instructions take whole runs of slots faster than a few that are left over.
_RUN = 8


class Catches(NamedTuple):
    # For each row, step and mix: years at liberty, times the common factor of F.
    pieces: Pieces
    # [mixing or mixed, place]: years at liberty, summed over fish, times any factor on F.
    fish_years: np.ndarray
    # [mixing group, step]: whether F hit its cap.
    capped: np.ndarray
    # [row, step]: the time at liberty after mixing, summed over fish, and that times F.
    mixed_years: np.ndarray
    caught: np.ndarray
    # One number: how many pieces there are.
    used: np.ndarray


class _Work(NamedTuple):
    # By shoal of the block in hand: fish alive, and the slopes of their log.
    alive: np.ndarray
    log_slopes: np.ndarray
    # Room for as much again, and for one more number each.
    spare: np.ndarray
    spare_slopes: np.ndarray
    shares: np.ndarray
    # By parameter.
    slot_of: np.ndarray


def follow(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    shifts: Shifts,
    slots: Slots,
    repeats: np.ndarray,
    room: int,
) -> Catches:
    """Every block whose rows have `repeats` above zero. `room` is a guess at how many pieces."""
    sites, width = len(reports.share), shifts.effects.shape[1] + slots.columns.shape[1]
    width += -width % _RUN
    first, count, mix = (np.zeros(size, dtype=np.int64) for size in (sites, sites, room))
    found = Catches(
        Pieces(first, count, mix, np.zeros(room), np.zeros((room, width))),
        np.zeros((2, len(hazards.fished))),
        np.zeros(reports.caught.shape, dtype=bool),
        np.zeros(sites),
        np.zeros(sites),
        np.zeros(1, dtype=np.int64),
    )
    most = int(np.diff(shoals.block_starts).max()) + _AT_ONCE
    numbers, slopes = np.zeros((3, most)), np.zeros((2, most, width))
    last = max(int(own.max(initial=0)) for own in (hazards.parameter, shifts.parameter))
    slot_of = np.zeros(last + 1, dtype=np.uint32)
    work = _Work(numbers[0], slopes[0], numbers[1], slopes[1], numbers[2], slot_of)
    _follow_blocks(shoals, tracks, hazards, reports, shifts, slots, repeats, work, found)
    if (used := int(found.used[0])) > room:
        return follow(shoals, tracks, hazards, reports, shifts, slots, repeats, used)
    return found


@compiled
def _follow_blocks(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    shifts: Shifts,
    slots: Slots,
    repeats: np.ndarray,
    work: _Work,
    found: Catches,
) -> None:
    tagged, row, group, _, _, _, block_starts = shoals
    alive, log_slopes, _, _, _, slot_of = work
    tagged_slopes, parameter, exposure, effects, solved = shifts
    (columns, widths), own_slots = slots, effects.shape[1]
    for block in range(len(widths)):
        first, end = block_starts[block], block_starts[block + 1]
        if repeats[row[first]] == 0:
            continue
        width, logs = own_slots + widths[block], effects[block]
        width += -width % _RUN
        for slot in range(widths[block]):
            slot_of[columns[block, slot]] = own_slots + slot
        for own in range(end - first):
            alive[own] = tagged[first + own]
            for slot in range(width):
                log_slopes[own, slot] = 0.0
            for entry in range(len(parameter)):
                if tagged_slopes[first + own, entry] != 0:
                    log_slopes[own, slot_of[parameter[entry]]] = tagged_slopes[first + own, entry]
        for step in range(reports.mixing_steps[block]):
            start, f = first, -1.0 if solved else math.exp(logs[step])
            for stop in range(first + 1, end + 1):
                if stop == end or group[stop] != group[start]:
                    span = (first, start, stop)
                    _mix(shoals, tracks, hazards, reports, work, found, span, step, width, f)
                    start = stop
            if len(tracks.transitions):
                _grow(tracks.transitions, work, end - first, step, width)
        for own in range(end - first if own_slots else 0):
            alive[own] *= math.exp(logs[-1])
            log_slopes[own, own_slots - 1] = 1.0
        span = (first, end, reports.mixing_steps[block])
        _fish(shoals, tracks, hazards, work, found, span, width, logs, exposure[block])


@compiled
def _years_lived(z: float, years: float) -> tuple[float, float, float]:
    """Of one fish under mortality z: its survival, the time it lives, and d log(that time)/dz."""
    x = z * years
    survival = math.exp(-x)
    if x < 1e-4:
        return survival, years * (1 - x / 2 + x * x / 6), years * (x / 12 - 0.5)
    inverse = 1 / (z * (1 - survival))
    return survival, (1 - survival) ** 2 * inverse, (x * survival + survival - 1) * inverse


@compiled
def _piece(
    first: np.ndarray, count: np.ndarray, mixes: np.ndarray, used: np.ndarray, site: int, mix: int
) -> int:
    """A site's piece of this mix, new if need be. Those beyond the room are only counted."""
    last = len(mixes) - 1
    for piece in range(first[site], min(first[site] + count[site], last + 1)):
        if mixes[piece] == mix:
            return piece
    if count[site] == 0:
        first[site] = used[0]
    count[site] += 1
    used[0] += 1
    mixes[min(used[0] - 1, last)] = mix
    return min(used[0] - 1, last)


@compiled
def _fish(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    work: _Work,
    found: Catches,
    span: tuple[int, int, int],
    width: int,
    logs: np.ndarray,
    exposure: np.ndarray,
) -> None:
    """A block's steps after mixing. `span` is its first and last shoal, and the first step."""
    _, rows, _, timelines, routes, joins, _ = shoals
    context, stage, steps_observed, substep_years, transitions, tag_loss, calendar = tracks
    unfished, fished, common, mix_of, parameter, log_slope, z_slope, natural = hazards
    (firsts, counts, mixes, amount, jacobian), fish_years, _, mixed_years, caught, used = found
    alive, log_slopes, _, _, _, slot_of = work
    (first, end, mixing_steps), steps = span, len(substep_years)
    substeps, latest, piece = context.shape[1] // steps, (-1, -1), np.uint64(0)
    for step in range(mixing_steps, steps):
        leader, of_step = 0, exposure[step] * (math.exp(logs[step]) if len(logs) else 1.0)
        for own in range(end - first):
            if joins[first + own] > step:
                leader = own
            elif alive[own] > 0:
                alive[leader] += alive[own]
                share, alive[own] = alive[own] / alive[leader], 0.0
                for slot in range(width):
                    log_slopes[leader, slot] += share * (
                        log_slopes[own, slot] - log_slopes[leader, slot]
                    )
        for own in range(np.uint64(end - first)):
            shoal, number = np.uint64(first) + own, alive[own]
            line, route = timelines[shoal], routes[shoal]
            if number == 0 or step >= steps_observed[line]:
                continue
            site, gained = int(rows[shoal]) * steps + step, 0.0
            now, stop = np.uint64(step * substeps), np.uint64((step + 1) * substeps)
            following = context[line, now] + stage[route, now]
            while now < stop:
                # Substeps with the same rates are taken at once.
                place, years, season = following, 0.0, calendar[line, now]
                while now < stop and following == place and calendar[line, now] == season:
                    now, years = now + np.uint64(1), years + substep_years[step]
                    following = context[line, now] + stage[route, now] if now < stop else place
                factor = of_step * season
                f = fished[place] * factor
                survival, lived, lived_slope = _years_lived(
                    unfished[place] + f + tag_loss[line, step], years
                )
                lived, number = lived * number, survival * number
                mixed_years[np.uint64(site)] += lived
                caught[np.uint64(site)] += lived * f
                fish_years[1, place] += lived * factor
                if latest != (site, mix_of[place]):
                    latest = (site, mix_of[place])
                    piece = np.uint64(_piece(firsts, counts, mixes, used, site, mix_of[place]))
                # The piece takes the shoal's slopes only once, as they are at its end. So each
                # substep gives back what it takes from those, for all that was gained so far.
                gain = lived * factor * common[place]
                gained += gain
                by_z = gain * lived_slope + gained * years
                for entry in range(parameter.shape[1]):
                    its_slot = slot_of[parameter[place, entry]]
                    of_z = z_slope[place, entry] * (factor if entry >= natural else 1.0)
                    jacobian[piece, its_slot] += by_z * of_z + gain * log_slope[place, entry]
                    log_slopes[own, its_slot] -= years * of_z
                if len(logs):
                    jacobian[piece, np.uint64(step)] += by_z * f + gain
                    log_slopes[own, np.uint64(step)] -= years * f
                if now == stop or mix_of[following] != mix_of[place]:
                    for slot in range(width):
                        jacobian[piece, slot] += gained * log_slopes[own, slot]
                    amount[piece], gained = amount[piece] + gained, 0.0
            alive[own] = number
        if len(transitions):
            _grow(transitions, work, end - first, step, width)


@compiled
def _mix(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    work: _Work,
    found: Catches,
    span: tuple[int, int, int],
    step: int,
    width: int,
    f: float,
) -> None:
    """One mixing step of one group. An `f` below zero asks for the F that catches what was caught.

    That F depends on the parameters too, as the implicit function theorem says. `span` is the
    block's first shoal, and the group's first and last.
    """
    _, rows, groups, timelines, routes, _, _ = shoals
    context, stage, steps_observed, substep_years, _, tag_loss, _ = tracks
    unfished, _, _, _, parameter, _, z_slope, natural = hazards
    (firsts, counts, mixes, amount, jacobian), fish_years, capped, _, _, used = found
    alive, log_slopes, by_f, f_slopes, _, slot_of = work
    (first, start, stop), steps, years = span, len(substep_years), substep_years[step]
    substeps, group, is_parameter = context.shape[1] // steps, groups[start], f >= 0
    returns, all_by_f = reports.returns_per_catch[group, step], 0.0
    if not is_parameter:
        f = _solve_f(shoals, tracks, unfished, alive, span, step, reports.caught[group, step])
        capped[group, step] = f * years * substeps > MIXING_CAP
        f = min(f, MIXING_CAP / (years * substeps))
    # At first, the slopes of the group's catch at a fixed F.
    for slot in range(width):
        f_slopes[0, slot] = 0.0
    for own in range(start - first, stop - first):
        line, route = timelines[first + own], routes[first + own]
        site = np.int64(rows[first + own]) * steps + step
        piece = np.uint64(_piece(firsts, counts, mixes, used, site, AS_SEEN))
        by_f[own] = catch = 0.0
        for part in range(substeps if step < steps_observed[line] else 0):
            place = context[line, step * substeps + part] + stage[route, step * substeps + part]
            survival, lived, lived_slope = _years_lived(
                unfished[place] + tag_loss[line, step] + f, years
            )
            lived *= alive[own]
            alive[own] *= survival
            fish_years[0, place] += lived
            catch += f * lived
            by_f[own] += lived * (1 + f * (lived_slope - part * years))
            # As in `_fish`.
            by_z = f * lived * lived_slope + catch * years
            for entry in range(natural):
                its_slot, of_z = slot_of[parameter[place, entry]], z_slope[place, entry]
                f_slopes[0, its_slot] += by_z * of_z
                jacobian[piece, its_slot] += returns * by_z * of_z
                log_slopes[own, its_slot] -= years * of_z
        amount[piece] += returns * catch
        all_by_f += by_f[own]
        for slot in range(width):
            f_slopes[0, slot] += catch * log_slopes[own, slot]
            jacobian[piece, slot] += returns * catch * log_slopes[own, slot]
    per_f = 0.0 if is_parameter or capped[group, step] or f == 0 else -1 / all_by_f
    for slot in range(width):
        f_slopes[0, slot] *= per_f
    if is_parameter:
        f_slopes[0, step] = f
    for own in range(start - first, stop - first):
        if step < steps_observed[timelines[first + own]]:
            piece = np.uint64(firsts[np.int64(rows[first + own]) * steps + step])
            piece = min(piece, np.uint64(len(mixes) - 1))
            for slot in range(width):
                log_slopes[own, slot] -= years * substeps * f_slopes[0, slot]
                jacobian[piece, slot] += returns * by_f[own] * f_slopes[0, slot]


@compiled
def _solve_f(
    shoals: Shoals,
    tracks: Tracks,
    unfished: np.ndarray,
    alive: np.ndarray,
    span: tuple[int, int, int],
    step: int,
    caught: float,
) -> float:
    """Newton's method from zero. The catch is concave in F, so no step overshoots the root."""
    _, _, _, timelines, routes, _, _ = shoals
    context, stage, steps_observed, substep_years, _, tag_loss, _ = tracks
    f, years, substeps = 0.0, substep_years[step], context.shape[1] // len(substep_years)
    for _ in range(50 if caught > 0 else 0):
        catch, gain = 0.0, 0.0
        for shoal in range(span[1], span[2]):
            line, route, left = timelines[shoal], routes[shoal], alive[shoal - span[0]]
            for part in range(substeps if step < steps_observed[line] else 0):
                now = step * substeps + part
                z = unfished[context[line, now] + stage[route, now]] + tag_loss[line, step] + f
                survival, lived, lived_slope = _years_lived(z, years)
                catch += f * left * lived
                gain += left * lived * (1 + f * (lived_slope - part * years))
                left *= survival
        move = (caught - catch) / max(gain, 1e-300)
        f += move
        # The error left is of the order of the last move squared.
        if move < 1e-7 * f or f * years * substeps > MIXING_CAP:
            break
    return f


@compiled
def _grow(transitions: np.ndarray, work: _Work, count: int, step: int, width: int) -> None:
    """Move fish between the shoals of each run, which are the size classes of one release."""
    alive, log_slopes, before, slopes_before, shares, _ = work
    classes, which = transitions.shape[1], min(step, 1)
    for base in range(0, count, classes):
        for source in range(classes):
            before[source] = alive[base + source]
            for slot in range(width):
                slopes_before[source, slot] = log_slopes[np.uint64(base + source), slot]
        for target in range(classes):
            own, total = np.uint64(base + target), 1e-200
            for source in range(classes):
                shares[source] = before[source] * transitions[which, source, target]
                total += shares[source]
            alive[own], inverse = total, 1 / total
            # Five sources at once, since a pass over so few slots costs more than its sums.
            for at in range(0, classes, _AT_ONCE):
                kept, a, b = min(at, 1), shares[at] * inverse, shares[at + 1] * inverse
                c, d, e = (
                    shares[at + 2] * inverse,
                    shares[at + 3] * inverse,
                    shares[at + 4] * inverse,
                )
                for slot in range(width):
                    log_slopes[own, slot] = (
                        kept * log_slopes[own, slot]
                        + a * slopes_before[at, slot]
                        + b * slopes_before[at + 1, slot]
                        + c * slopes_before[at + 2, slot]
                        + d * slopes_before[at + 3, slot]
                        + e * slopes_before[at + 4, slot]
                    )
