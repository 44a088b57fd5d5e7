"""Following tagged fish through time: expected returns, and their exact derivatives.

Over a time t with Z = M + F + λ, N fish give N F (1 − exp(−Zt))/Z recaptures and N exp(−Zt)
remain (Hampton 2000, eq. 1). Each shoal carries the derivatives of its log N forwards, in only
those parameters that its block depends on.

The functions share a file because Numba's cache does not notice changes in other files. They
unpack their tuples first and index by unsigned integers, which doubles their speed.
"""

import math
from typing import NamedTuple

import numpy as np

from natmort.inference.compiled import compiled

# The most that F × time may be in a mixing step.
MIXING_CAP = 3.0
_AT_ONCE = 5


class Shoals(NamedTuple):
    """Tagged fish that share a release date and a route through the stages, in order of block.

    A block is the releases of one event and class, and is followed apart from all others.
    """

    tagged: np.ndarray
    # The row of expected returns that a shoal adds to, and the shoals that share its mixing F.
    row: np.ndarray
    mixing_group: np.ndarray
    timeline: np.ndarray
    route: np.ndarray
    # The step from which a shoal fares as the one before it does, so that they can merge.
    joins: np.ndarray
    block_starts: np.ndarray


class Tracks(NamedTuple):
    """A shoal's place in the rate tables is its timeline's context plus its route's stage."""

    # [timeline, substep] and [route, substep].
    context: np.ndarray
    stage: np.ndarray
    # By timeline, and by step.
    steps_observed: np.ndarray
    substep_years: np.ndarray
    # [first or later step, from, to]: how runs of shoals trade fish after a step. May be empty.
    transitions: np.ndarray
    # [timeline, step]: λ, the rate at which fish lose their last tag.
    tag_loss: np.ndarray


class Hazards(NamedTuple):
    """By place: M, M + F, and each fishery's F times its reporting rate."""

    unfished: np.ndarray
    total: np.ndarray
    reported_f: np.ndarray
    # [place, entry]: the parameter that each effect of each rate has there, and the derivative in
    # it of that rate's log, and of Z.
    parameter: np.ndarray
    log_slope: np.ndarray
    z_slope: np.ndarray
    # By entry: its fishery, or -1 for M.
    fishery: np.ndarray


class Reports(NamedTuple):
    # By row: the share of returns that have a date.
    dated: np.ndarray
    # By block.
    mixing_steps: np.ndarray
    # [mixing group, step]: the fish caught; and by fishery, the returns for each of them.
    caught: np.ndarray
    returns_per_catch: np.ndarray


class OwnF(NamedTuple):
    """A block's own parameters, one for each step. They take the first slots."""

    # [block, step]: log F while mixing, and after that the log of a factor on F. May have no steps.
    logs: np.ndarray
    # Whether mixing F is solved to match the catch, and so has no parameter.
    solved: bool


class Shifts(NamedTuple):
    """What moves the returns beside the rates."""

    # [shoal, entry]: the derivative of the log of the number tagged; and each entry's parameter.
    tagged_slopes: np.ndarray
    parameter: np.ndarray
    # [block, step]: a known factor on F after mixing.
    exposure: np.ndarray


class Projection(NamedTuple):
    # By cell, [row, step, fishery] flattened; and [cell, slot].
    expected: np.ndarray
    jacobian: np.ndarray
    # [mixing or mixed, place]: years at liberty, summed over fish, times any factor on F.
    fish_years: np.ndarray
    # [mixing group, step]: whether F hit its cap.
    capped: np.ndarray


class Slots(NamedTuple):
    """[block, slot]: the parameters that a block depends on; and how many there are."""

    columns: np.ndarray
    widths: np.ndarray


def project(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    slots: Slots,
    repeats: np.ndarray,
    own_f: OwnF | None = None,
    shifts: Shifts | None = None,
) -> Projection:
    """Follow every block whose rows have `repeats` above zero."""
    cells = len(reports.dated) * len(tracks.substep_years) * hazards.reported_f.shape[1]
    own_f = own_f or OwnF(np.zeros((len(slots.widths), 0)), solved=True)
    shifts = shifts or Shifts(
        np.zeros((len(shoals.row), 0)),
        np.zeros(0, dtype=np.int64),
        np.ones((len(slots.widths), len(tracks.substep_years))),
    )
    width = own_f.logs.shape[1] + slots.columns.shape[1]
    most = int(np.diff(shoals.block_starts).max())
    found = Projection(
        expected=np.zeros(cells),
        jacobian=np.zeros((cells, width)),
        fish_years=np.zeros((2, len(hazards.total))),
        capped=np.zeros(reports.caught.shape, dtype=bool),
    )
    # By shoal of the block in hand: fish alive and the slopes of their log, with a last slot for
    # the mixing F; room for as much again, and for shares; and each parameter's slot.
    work = (
        np.empty(most),
        np.empty((most, width + 1)),
        np.empty(most + _AT_ONCE),
        np.zeros((most + _AT_ONCE, width + 1)),
        np.zeros(most + _AT_ONCE),
        np.zeros(
            max(int(hazards.parameter.max()), int(shifts.parameter.max(initial=0))) + 1,
            dtype=np.uint32,
        ),
    )
    _follow_blocks(shoals, tracks, hazards, reports, slots, repeats, own_f, shifts, work, found)
    return found


@compiled
def _follow_blocks(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    slots: Slots,
    repeats: np.ndarray,
    own_f: OwnF,
    shifts: Shifts,
    work: tuple[np.ndarray, ...],
    found: Projection,
) -> None:
    tagged, row, group, _, _, _, block_starts = shoals
    alive, log_slopes, _, _, _, slot_of = work
    columns, widths = slots
    own_slots = own_f.logs.shape[1]
    for block in range(len(widths)):
        first, end = block_starts[block], block_starts[block + 1]
        if repeats[row[first]] == 0:
            continue
        width, logs = own_slots + widths[block], own_f.logs[block]
        for slot in range(widths[block]):
            slot_of[columns[block, slot]] = own_slots + slot
        for own in range(end - first):
            alive[own] = tagged[first + own]
            for slot in range(log_slopes.shape[1]):
                log_slopes[own, slot] = 0.0
            for entry, parameter in enumerate(shifts.parameter):
                log_slopes[own, slot_of[parameter]] += shifts.tagged_slopes[first + own, entry]
        for step in range(reports.mixing_steps[block]):
            start, f = first, -1.0 if own_f.solved else math.exp(logs[step])
            for stop in range(first + 1, end + 1):
                if stop == end or group[stop] != group[start]:
                    _mix(shoals, tracks, hazards, reports, work, found, first, start, stop, step, f)
                    start = stop
            if len(tracks.transitions):
                _grow(tracks.transitions, work, end - first, step, width)
        _fish(
            shoals,
            tracks,
            hazards,
            reports,
            work,
            found,
            block,
            width,
            logs,
            shifts.exposure[block],
        )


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
def _fish(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    work: tuple[np.ndarray, ...],
    found: Projection,
    block: int,
    width: int,
    logs: np.ndarray,
    exposure: np.ndarray,
) -> None:
    """A block's steps after mixing."""
    _, rows, _, timelines, routes, joins, block_starts = shoals
    first, end = block_starts[block], block_starts[block + 1]
    context, stage, steps_observed, substep_years, transitions, tag_loss = tracks
    unfished, total, reported_f, parameter, log_slope, z_slope, fishery_of = hazards
    expected, jacobian, fish_years, _ = found
    alive, log_slopes, _, _, _, slot_of = work
    dated, steps, fisheries = reports.dated, len(substep_years), reported_f.shape[1]
    substeps = context.shape[1] // steps
    for step in range(reports.mixing_steps[block], steps):
        leader, factor = 0, exposure[step] * (math.exp(logs[step]) if len(logs) else 1.0)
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
        for own in range(end - first):
            if alive[own] == 0:
                continue
            row, line, route = rows[first + own], timelines[first + own], routes[first + own]
            now, stop = step * substeps, (step + 1) * substeps
            while now < stop and step < steps_observed[line]:
                # Substeps with the same rates are taken at once.
                place, since = context[line, now] + stage[route, now], now
                while now < stop and context[line, now] + stage[route, now] == place:
                    now += 1
                years = substep_years[step] * (now - since)
                f = (total[place] - unfished[place]) * factor
                survival, lived, lived_slope = _years_lived(
                    unfished[place] + f + tag_loss[line, step], years
                )
                lived *= alive[own] * factor
                alive[own] *= survival
                fish_years[1, place] += lived
                # First the slopes become those of the log of the time lived, which all fisheries
                # share, and then those of log N at the end.
                cells, reported = (row * steps + step) * fisheries, lived * dated[row]
                for entry in range(len(fishery_of)):
                    its_slot, fishery = slot_of[parameter[place, entry]], fishery_of[entry]
                    of_z = z_slope[place, entry]
                    if fishery >= 0:
                        of_z *= factor
                        returns = reported * reported_f[place, fishery]
                        jacobian[cells + fishery, its_slot] += returns * log_slope[place, entry]
                    log_slopes[own, its_slot] += lived_slope * of_z
                if len(logs):
                    log_slopes[own, step] += lived_slope * f + 1
                for fishery in range(fisheries):
                    cell, returns = (
                        np.uint64(cells + fishery),
                        reported * reported_f[place, fishery],
                    )
                    expected[cell] += returns
                    for slot in range(width):
                        jacobian[cell, slot] += returns * log_slopes[own, slot]
                for entry in range(len(fishery_of)):
                    of_z = z_slope[place, entry] * (factor if fishery_of[entry] >= 0 else 1.0)
                    log_slopes[own, slot_of[parameter[place, entry]]] -= (
                        lived_slope + years
                    ) * of_z
                if len(logs):
                    log_slopes[own, step] -= (lived_slope + years) * f + 1
        if len(transitions):
            _grow(transitions, work, end - first, step, width)


@compiled
def _mix(
    shoals: Shoals,
    tracks: Tracks,
    hazards: Hazards,
    reports: Reports,
    work: tuple[np.ndarray, ...],
    found: Projection,
    first: int,
    start: int,
    stop: int,
    step: int,
    f: float,
) -> None:
    """One mixing step of one group. An `f` below zero asks for the F that catches what was caught.

    That F depends on the parameters too, as the implicit function theorem says.
    """
    _, rows, groups, timelines, routes, _, _ = shoals
    context, stage, steps_observed, substep_years, _, tag_loss = tracks
    unfished, _, _, parameter, _, z_slope, fishery_of = hazards
    expected, jacobian, fish_years, capped = found
    alive, log_slopes, catches, catch_slopes, _, slot_of = work
    _, _, caught, returns_per_catch = reports
    steps, fisheries, years = len(substep_years), returns_per_catch.shape[2], substep_years[step]
    substeps, group = context.shape[1] // steps, groups[start]
    solved, whole = log_slopes.shape[1] - 1, len(catches) - 1
    is_parameter = f >= 0
    if not is_parameter:
        f = _solve_f(shoals, tracks, unfished, alive, first, start, stop, step, caught[group, step])
        capped[group, step] = f * years * substeps > MIXING_CAP
        f = min(f, MIXING_CAP / (years * substeps))
    for slot in range(solved + 1):
        catch_slopes[whole, slot] = 0.0
    for own in range(start - first, stop - first):
        line, route = timelines[first + own], routes[first + own]
        catches[own] = log_slopes[own, solved] = 0.0
        for slot in range(solved + 1):
            catch_slopes[own, slot] = 0.0
        for now in range(step * substeps, min(step + 1, steps_observed[line]) * substeps):
            place = context[line, now] + stage[route, now]
            survival, lived, lived_slope = _years_lived(
                unfished[place] + tag_loss[line, step] + f, years
            )
            lived *= alive[own]
            alive[own] *= survival
            fish_years[0, place] += lived
            catches[own] += f * lived
            for slot in range(solved + 1):
                catch_slopes[own, slot] += f * lived * log_slopes[own, slot]
            catch_slopes[own, solved] += lived * (1 + f * lived_slope)
            log_slopes[own, solved] -= years
            for entry in range(len(fishery_of)):
                if fishery_of[entry] >= 0:
                    break
                its_slot = slot_of[parameter[place, entry]]
                catch_slopes[own, its_slot] += f * lived * lived_slope * z_slope[place, entry]
                log_slopes[own, its_slot] -= years * z_slope[place, entry]
        for slot in range(solved + 1):
            catch_slopes[whole, slot] += catch_slopes[own, slot]
    per_f = (
        0.0 if is_parameter or capped[group, step] or f == 0 else -1 / catch_slopes[whole, solved]
    )
    for own in range(start - first, stop - first):
        for slot in range(solved):
            f_slope = f if is_parameter and slot == step else per_f * catch_slopes[whole, slot]
            log_slopes[own, slot] += log_slopes[own, solved] * f_slope
            catch_slopes[own, slot] += catch_slopes[own, solved] * f_slope
        for fishery in range(fisheries):
            cell = (rows[first + own] * steps + step) * fisheries + fishery
            returns = returns_per_catch[group, step, fishery]
            expected[cell] += returns * catches[own]
            for slot in range(solved):
                jacobian[cell, slot] += returns * catch_slopes[own, slot]


@compiled
def _solve_f(
    shoals: Shoals,
    tracks: Tracks,
    unfished: np.ndarray,
    alive: np.ndarray,
    first: int,
    start: int,
    stop: int,
    step: int,
    caught: float,
) -> float:
    """Newton's method from zero. The catch is concave in F, so no step overshoots the root."""
    _, _, _, timelines, routes, _, _ = shoals
    context, stage, steps_observed, substep_years, _, tag_loss = tracks
    f, years, substeps = 0.0, substep_years[step], context.shape[1] // len(substep_years)
    for _ in range(50 if caught > 0 else 0):
        catch, gain = 0.0, 0.0
        for shoal in range(start, stop):
            line, route, left = timelines[shoal], routes[shoal], alive[shoal - first]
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
def _grow(
    transitions: np.ndarray, work: tuple[np.ndarray, ...], count: int, step: int, width: int
) -> None:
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
