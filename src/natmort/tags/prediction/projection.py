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


class _Fish(NamedTuple):
    """By shoal of the block in hand."""

    alive: np.ndarray
    log_slopes: np.ndarray
    party: np.ndarray
    # Room for `_grow`.
    before: np.ndarray
    slopes_before: np.ndarray
    shares: np.ndarray


class _Parties(NamedTuple):
    """Shoals that fare alike in the step in hand, which is worked out once for each party."""

    # One of its shoals; its fish at the start of the step, and the slopes of that number.
    shoal: np.ndarray
    alive: np.ndarray
    slopes: np.ndarray
    # The share that survive the step, and the slopes of its log.
    survival: np.ndarray
    change: np.ndarray
    # For a mixing step: its piece, and the derivative of its catch in F.
    piece: np.ndarray
    by_f: np.ndarray
    # Not by party: each leg's latest party, each parameter's slot, and a number for each slot.
    of_leg: np.ndarray
    slot_of: np.ndarray
    spare: np.ndarray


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
    first, count, mix = (np.zeros(size, dtype=np.int64) for size in (sites, sites, room))
    found = Catches(
        Pieces(first, count, mix, np.zeros(room), np.zeros((room, width))),
        np.zeros((2, len(hazards.fished))),
        np.zeros(reports.caught.shape, dtype=bool),
        *np.zeros((2, sites)),
        np.zeros(1, dtype=np.int64),
    )
    most = int(np.diff(shoals.block_starts).max()) + _AT_ONCE
    numbers, slopes = np.zeros((6, most)), np.zeros((4, most, width))
    places = np.zeros((3, most), dtype=np.uint64)
    parameters = max(int(slots.columns.max()), int(shifts.parameter.max(initial=0)))
    fish = _Fish(numbers[0], slopes[0], places[0], numbers[1], slopes[1], numbers[2])
    parties = _Parties(
        *(places[1], numbers[3], slopes[2], numbers[4], slopes[3], places[2], numbers[5]),
        of_leg=np.zeros(int(tracks.leg.max()) + 1, dtype=np.uint64),
        slot_of=np.zeros(max(parameters, int(hazards.parameter.max())) + 1, dtype=np.uint32),
        spare=np.zeros(width),
    )
    _follow_blocks(shoals, tracks, hazards, reports, shifts, slots, repeats, fish, parties, found)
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
    fish: _Fish,
    parties: _Parties,
    found: Catches,
) -> None:
    tagged, row, group, timeline, _, _, block_starts = shoals
    alive, log_slopes, party_of = fish.alive, fish.log_slopes, fish.party
    shoal_of, survival, change = parties.shoal, parties.survival, parties.change
    tagged_slopes, parameter, exposure, effects, solved = shifts
    (columns, widths), slot_of, own_slots = slots, parties.slot_of, effects.shape[1]
    for block in range(len(widths)):
        first, end = block_starts[block], block_starts[block + 1]
        if repeats[row[first]] == 0:
            continue
        width, size, steps = own_slots + widths[block], end - first, 0
        for slot in range(widths[block]):
            slot_of[columns[block, slot]] = own_slots + slot
        for own in range(size):
            alive[own] = tagged[first + own]
            steps = max(steps, tracks.steps_observed[timeline[first + own]])
            for slot in range(width):
                log_slopes[own, slot] = 0.0
            for entry in range(len(parameter)):
                if tagged_slopes[first + own, entry] != 0:
                    log_slopes[own, slot_of[parameter[entry]]] = tagged_slopes[first + own, entry]
        mixing_steps = reports.mixing_steps[block]
        for step in range(steps):
            if own_slots and step == mixing_steps:
                survivors = math.exp(effects[block, own_slots - 1])
                for own in range(size):
                    alive[own] *= survivors
                    log_slopes[own, own_slots - 1] = 1.0
            count = _gather(shoals, tracks, fish, parties, first, size, step, mixing_steps, width)
            factor = math.exp(effects[block, step]) if own_slots else 1.0
            if step >= mixing_steps:
                factor *= exposure[block, step]
                _fish(
                    shoals, tracks, hazards, parties, found, count, step, width, factor, own_slots
                )
            else:
                start, f = 0, -1.0 if solved else factor
                for stop in range(1, count + 1):
                    if stop == count or group[shoal_of[stop]] != group[shoal_of[start]]:
                        span = (start, stop)
                        _mix(shoals, tracks, hazards, reports, parties, found, span, step, width, f)
                        start = stop
            for own in range(size):
                if alive[own] > 0:
                    party = party_of[own]
                    alive[own] *= survival[party]
                    for slot in range(width):
                        log_slopes[own, slot] += change[party, slot]
            if len(tracks.transitions):
                _grow(tracks.transitions, fish, size, step, width)


@compiled
def _gather(
    shoals: Shoals,
    tracks: Tracks,
    fish: _Fish,
    parties: _Parties,
    first: int,
    size: int,
    step: int,
    mixing_steps: int,
    width: int,
) -> int:
    """Merge the shoals that will fare alike for ever, and put the rest in parties. How many?"""
    _, rows, groups, timelines, routes, joins, _ = shoals
    alive, log_slopes, party_of, _, _, _ = fish
    shoal_of, members, slopes, survival, change, _, _, of_leg, _, _ = parties
    legs, leader, count = tracks.leg, np.uint64(0), 0
    for own in range(size if step >= mixing_steps else 0):
        if joins[first + own] > step:
            leader = np.uint64(own)
        elif alive[own] > 0:
            alive[leader] += alive[own]
            share, alive[own] = alive[own] / alive[leader], 0.0
            for slot in range(width):
                log_slopes[leader, slot] += share * (
                    log_slopes[own, slot] - log_slopes[leader, slot]
                )
    for own in range(size):
        number, shoal = alive[own], np.uint64(first + own)
        if not number > 0:
            continue
        leg = legs[routes[shoal], step]
        party = of_leg[leg]
        other = shoal_of[party]
        if (
            party < count
            and legs[routes[other], step] == leg
            and timelines[other] == timelines[shoal]
            and rows[other] == rows[shoal]
            and (step >= mixing_steps or groups[other] == groups[shoal])
        ):
            members[party] += number
            for slot in range(width):
                slopes[party, slot] += number * log_slopes[own, slot]
        else:
            party = of_leg[leg] = np.uint64(count)
            shoal_of[party], members[party], survival[party] = shoal, number, 1.0
            for slot in range(width):
                slopes[party, slot] = number * log_slopes[own, slot]
            for slot in range(width):
                change[party, slot] = 0.0
            count += 1
        party_of[own] = party
    return count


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
    parties: _Parties,
    found: Catches,
    count: int,
    step: int,
    width: int,
    factor: float,
    own_slots: int,
) -> None:
    """One step after mixing, in which F is multiplied by `factor`."""
    _, rows, _, timelines, routes, _, _ = shoals
    context, stage, _, steps_observed, substep_years, _, tag_loss = tracks
    unfished, fished, common, mix_of, parameter, log_slope, z_slope, natural = hazards
    (firsts, counts, mixes, amount, jacobian), fish_years, _, mixed_years, caught, used = found
    shoal_of, members, slopes, survivals, change, _, _, _, slot_of, _ = parties
    steps = len(substep_years)
    substeps, latest, piece = context.shape[1] // steps, (-1, -1), np.uint64(0)
    for party in range(count):
        shoal, number, left = shoal_of[party], members[party], 1.0
        line, route, site = timelines[shoal], routes[shoal], np.int64(rows[shoal]) * steps + step
        now, stop = step * substeps, (step + 1) * substeps
        while now < stop and step < steps_observed[line]:
            # Substeps with the same rates are taken at once.
            place, since = context[line, now] + stage[route, now], now
            while now < stop and context[line, now] + stage[route, now] == place:
                now += 1
            years, f = substep_years[step] * (now - since), fished[place] * factor
            survival, lived, lived_slope = _years_lived(
                unfished[place] + f + tag_loss[line, step], years
            )
            lived *= left
            left *= survival
            mixed_years[site] += number * lived
            caught[site] += number * lived * f
            fish_years[1, place] += number * lived * factor
            if latest != (site, mix_of[place]):
                latest = (site, mix_of[place])
                piece = np.uint64(_piece(firsts, counts, mixes, used, site, mix_of[place]))
            each = lived * factor * common[place]
            total = number * each
            amount[piece] += total
            for slot in range(width):
                jacobian[piece, slot] += each * slopes[party, slot] + total * change[party, slot]
            for entry in range(parameter.shape[1]):
                its_slot = slot_of[parameter[place, entry]]
                of_z = z_slope[place, entry] * (factor if entry >= natural else 1.0)
                jacobian[piece, its_slot] += total * (lived_slope * of_z + log_slope[place, entry])
                change[party, its_slot] -= years * of_z
            if own_slots:
                jacobian[piece, step] += total * (lived_slope * f + 1)
                change[party, step] -= years * f
        survivals[party] = left


@compiled
def _mix(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    parties: _Parties,
    found: Catches,
    span: tuple[int, int],
    step: int,
    width: int,
    f: float,
) -> None:
    """One mixing step of one group. An `f` below zero asks for the F that catches what was caught.

    That F depends on the parameters too, as the implicit function theorem says.
    """
    _, rows, groups, timelines, routes, _, _ = shoals
    context, stage, _, steps_observed, substep_years, _, tag_loss = tracks
    unfished, _, _, _, parameter, _, z_slope, natural = hazards
    (firsts, counts, mixes, amount, jacobian), fish_years, capped, _, _, used = found
    shoal_of, members, slopes, survivals, change, pieces, by_f, _, slot_of, f_slopes = parties
    steps, years, group = len(substep_years), substep_years[step], groups[shoal_of[span[0]]]
    substeps, returns = context.shape[1] // steps, reports.returns_per_catch[group, step]
    is_parameter = f >= 0
    if not is_parameter:
        f = _solve_f(shoals, tracks, unfished, parties, span, step, reports.caught[group, step])
        capped[group, step] = f * years * substeps > MIXING_CAP
        f = min(f, MIXING_CAP / (years * substeps))
    # At first, the slopes of the group's catch at a fixed F.
    for slot in range(width):
        f_slopes[slot] = 0.0
    all_by_f = 0.0
    for party in range(span[0], span[1]):
        shoal, number, left = shoal_of[party], members[party], 1.0
        line, route, site = timelines[shoal], routes[shoal], np.int64(rows[shoal]) * steps + step
        piece = pieces[party] = np.uint64(_piece(firsts, counts, mixes, used, site, AS_SEEN))
        by_f[party] = 0.0
        for part in range(substeps if step < steps_observed[line] else 0):
            place = context[line, step * substeps + part] + stage[route, step * substeps + part]
            survival, lived, lived_slope = _years_lived(
                unfished[place] + tag_loss[line, step] + f, years
            )
            lived *= left
            left *= survival
            catch = f * number * lived
            fish_years[0, place] += number * lived
            amount[piece] += returns * catch
            by_f[party] += number * lived * (1 + f * (lived_slope - part * years))
            for slot in range(width):
                slope = f * lived * slopes[party, slot] + catch * change[party, slot]
                f_slopes[slot] += slope
                jacobian[piece, slot] += returns * slope
            for entry in range(natural):
                its_slot, of_z = slot_of[parameter[place, entry]], z_slope[place, entry]
                f_slopes[its_slot] += catch * lived_slope * of_z
                jacobian[piece, its_slot] += returns * catch * lived_slope * of_z
                change[party, its_slot] -= years * of_z
        survivals[party] = left
        all_by_f += by_f[party]
    per_f = 0.0 if is_parameter or capped[group, step] or f == 0 else -1 / all_by_f
    for slot in range(width):
        f_slopes[slot] *= per_f
    if is_parameter:
        f_slopes[step] = f
    for party in range(span[0], span[1]):
        if step < steps_observed[timelines[shoal_of[party]]]:
            piece, of_f = pieces[party], returns * by_f[party]
            for slot in range(width):
                change[party, slot] -= years * substeps * f_slopes[slot]
                jacobian[piece, slot] += of_f * f_slopes[slot]


@compiled
def _solve_f(
    shoals: Shoals,
    tracks: Tracks,
    unfished: np.ndarray,
    parties: _Parties,
    span: tuple[int, int],
    step: int,
    caught: float,
) -> float:
    """Newton's method from zero. The catch is concave in F, so no step overshoots the root."""
    _, _, _, timelines, routes, _, _ = shoals
    context, stage, _, steps_observed, substep_years, _, tag_loss = tracks
    shoal_of, members = parties.shoal, parties.alive
    f, years, substeps = 0.0, substep_years[step], context.shape[1] // len(substep_years)
    for _ in range(50 if caught > 0 else 0):
        catch, gain = 0.0, 0.0
        for party in range(span[0], span[1]):
            line, route, left = timelines[shoal_of[party]], routes[shoal_of[party]], members[party]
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
def _grow(transitions: np.ndarray, fish: _Fish, count: int, step: int, width: int) -> None:
    """Move fish between the shoals of each run, which are the size classes of one release."""
    alive, log_slopes, _, before, slopes_before, shares = fish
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
