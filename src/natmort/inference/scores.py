"""The chain rule from a likelihood's terms, through a prediction, to the parameters."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from natmort.inference.compiled import compiled
from natmort.inference.likelihoods import Counts, Terms
from natmort.inference.prediction import Prediction

_NONE, _NO_PLACES = np.empty(0), np.zeros((0, 0), dtype=np.int64)


class ByEffect(NamedTuple):
    """Where the sums for random effects go. A bootstrap's repeats do not multiply these."""

    # [row, effect's slot]: its place among all effects. [row, any slot]: its column below.
    place: np.ndarray
    column: np.ndarray
    # By effect, and [effect, column].
    gradient: np.ndarray
    information: np.ndarray


_NO_EFFECTS = ByEffect(_NO_PLACES, _NO_PLACES, _NONE, np.zeros((0, 0)))


class Scores:
    """The gradient and information of any run of whole rows."""

    def __init__(self, prediction: Prediction, counts: Counts, terms: Terms, own: int = 0) -> None:
        """`own` is the place of the likelihood's own parameter, if it has one."""
        self.prediction, self.counts, self.terms, self.own = prediction, counts, terms, own
        self._kept: tuple[np.ndarray, np.ndarray, ByEffect] | None = None

    def sums(
        self, size: int, empty: Callable[[], ByEffect] = lambda: _NO_EFFECTS
    ) -> tuple[np.ndarray, np.ndarray, ByEffect]:
        """Over all rows. They are kept, since a change of dispersion or variance leaves them."""
        if self._kept is None:
            by_effect = empty()
            self._kept = (*self.over(size, by_effect=by_effect), by_effect)
        return self._kept

    def gradient(self, size: int, by_effect: ByEffect = _NO_EFFECTS) -> np.ndarray:
        return self._sums(size, slice(None), np.arange(size), by_effect, np.zeros((0, 0)))

    def over(
        self,
        size: int,
        cells: slice = slice(None),
        places: np.ndarray | None = None,
        by_effect: ByEffect = _NO_EFFECTS,
    ) -> tuple[np.ndarray, np.ndarray]:
        """`places` renumbers the parameters, to `size` of them."""
        places, half = np.arange(size) if places is None else places, np.zeros((size, size))
        gradient = self._sums(size, cells, places, by_effect, half)
        information = half + half.T
        if self.terms.own is not None:
            own, repeats = places[self.own], self.counts.repeats[self.counts.row[cells]]
            information[own, own] = self.terms.own[1][cells] @ repeats
        return gradient, information

    def _sums(
        self, size: int, cells: slice, places: np.ndarray, by_effect: ByEffect, half: np.ndarray
    ) -> np.ndarray:
        counts, terms, gradient = self.counts, self.terms, np.zeros(size)
        by_cell = _ByCell(
            counts.cell[cells],
            counts.row[cells],
            terms.slope[cells],
            terms.information[cells],
            _NONE if terms.own is None else terms.own[2][cells],
        )
        total = _NONE if terms.total_information is None else terms.total_information
        sums = (gradient, half, places, places[self.own])
        _accumulate(self.prediction, by_cell, counts.repeats, total, sums, by_effect)
        if terms.own is not None:
            gradient[places[self.own]] = terms.own[0][cells] @ counts.repeats[by_cell.row]
        return gradient


class _ByCell(NamedTuple):
    cell: np.ndarray
    row: np.ndarray
    slope: np.ndarray
    weight: np.ndarray
    # The information between the count and the likelihood's own parameter. May be empty.
    cross: np.ndarray


# The sums that a row makes beside its information: its gradient, the derivative of its total, and
# its information with the likelihood's own parameter.
_GRADIENT, _TOTAL, _CROSS = range(3)


@compiled
def _accumulate(
    prediction: Prediction,
    by_cell: _ByCell,
    repeats: np.ndarray,
    total_weight: np.ndarray,
    sums: tuple[np.ndarray, np.ndarray, np.ndarray, int],
    by_effect: ByEffect,
) -> None:
    """Adds to `half`, which with its transpose makes the information, unless it is empty.

    A cell's derivative is its pieces' Jacobian G by their rates, plus a sparse part D from the
    rates themselves. So a row's information is the symmetric part of Gᵀ H, plus D's squares, where
    H holds all the sums over kinds, and is no larger than G.
    """
    _, (first, number, mixes, amount, jacobian), split, effects, columns, widths = prediction
    share, rate, parameter, rate_slope = split
    cell, row, slope, weight, cross = by_cell
    gradient, half, places, own = sums
    effect_place, effect_column, effect_gradient, effect_information = by_effect
    slots, kinds, sites = jacobian.shape[1], rate.shape[1], len(first) // len(widths)
    most, entries = 1, parameter.shape[2]
    if len(row):
        most = max(number[row[0] * sites : (row[-1] + 1) * sites].max(), 1)
    plain, weighted = np.empty((most * sites + 1, slots)), np.empty((most * sites + 1, slots))
    product, squares, by_slot = (
        np.empty((slots, slots)),
        np.zeros((slots, slots)),
        np.empty((3, slots)),
    )
    pairs, pulls, rates = np.empty((most, most)), np.empty((3, most)), np.empty(most)
    direct, touched = np.zeros(slots), np.empty(most * entries + 1, dtype=np.uint64)
    slot_of, place = np.zeros(len(places), dtype=np.uint64), np.zeros(slots, dtype=np.uint64)
    at, informed = 0, len(half) > 0
    while at < len(row):
        here, filled = row[at], 0
        width = effects + widths[here]
        for slot in range(effects, width):
            slot_of[columns[here, slot - effects]] = slot
            place[slot] = places[columns[here, slot - effects]]
        for slot in range(slots):
            by_slot[_GRADIENT, slot] = by_slot[_TOTAL, slot] = by_slot[_CROSS, slot] = 0.0
        while at < len(row) and row[at] == here:
            site = cell[at] // kinds
            start, count, base = first[site], number[site], site * kinds
            for one in range(count):
                pulls[_GRADIENT, one] = pulls[_TOTAL, one] = pulls[_CROSS, one] = 0.0
                for other in range(count):
                    pairs[one, other] = 0.0
                for slot in range(slots):
                    weighted[np.uint64(filled + one), slot] = 0.0
            while at < len(row) and cell[at] < base + kinds:
                kind, found = np.uint64(cell[at] - base), 0
                part, of_cross = share[site, kind], cross[at] if len(cross) else 0.0
                for one in range(count):
                    piece = np.uint64(start + one)
                    rates[one] = part * rate[mixes[piece], kind]
                    pulls[_GRADIENT, one] += slope[at] * rates[one]
                    pulls[_TOTAL, one] += rates[one]
                    pulls[_CROSS, one] += of_cross * rates[one]
                    for entry in range(entries):
                        value = part * amount[piece] * rate_slope[mixes[piece], kind, entry]
                        if value != 0:
                            its_slot = slot_of[parameter[mixes[piece], kind, entry]]
                            if direct[its_slot] == 0:
                                touched[found] = its_slot
                                found += 1
                            direct[its_slot] += value
                for one in range(count if informed else 0):
                    for other in range(count):
                        pairs[one, other] += weight[at] * rates[one] * rates[other]
                for entry in range(found):
                    its_slot = touched[entry]
                    value, direct[its_slot] = direct[its_slot], 0.0
                    by_slot[_GRADIENT, its_slot] += slope[at] * value
                    by_slot[_TOTAL, its_slot] += value
                    by_slot[_CROSS, its_slot] += of_cross * value
                    if informed:
                        squares[its_slot, its_slot] += weight[at] * value * value
                        for later in range(entry + 1, found):
                            both = weight[at] * value * direct[touched[later]]
                            squares[its_slot, touched[later]] += 2 * both
                        for one in range(count):
                            weighted[filled + one, its_slot] += 2 * weight[at] * rates[one] * value
                at += 1
            for one in range(count):
                piece, line = np.uint64(start + one), np.uint64(filled + one)
                for which in range(3 if len(cross) else 2 if len(total_weight) else 1):
                    pull = pulls[which, one]
                    for slot in range(slots):
                        by_slot[which, slot] += pull * jacobian[piece, slot]
                for slot in range(slots if informed else 0):
                    plain[line, slot] = jacobian[piece, slot]
                for other in range(count if informed else 0):
                    pair, source = pairs[one, other], np.uint64(start + other)
                    for slot in range(slots):
                        weighted[line, slot] += pair * jacobian[source, slot]
            filled += count
        times = repeats[here]
        for slot in range(effects, width):
            gradient[place[slot]] += times * by_slot[_GRADIENT, slot]
        for slot in range(effects if len(effect_gradient) else 0):
            effect_gradient[effect_place[here, slot]] += by_slot[_GRADIENT, slot]
        if not informed:
            continue
        for slot in range(slots):
            plain[filled, slot] = by_slot[_TOTAL, slot]
            weighted[filled, slot] = by_slot[_TOTAL, slot] * (
                total_weight[here] if len(total_weight) else 0.0
            )
        np.dot(plain[: filled + 1].T, weighted[: filled + 1], product)
        for slot in range(effects, width):
            line = place[slot]
            for other in range(np.uint64(effects), np.uint64(width)):
                half[line, place[other]] += (
                    times / 2 * (product[slot, other] + squares[slot, other])
                )
                squares[slot, other] = 0.0
            if len(cross):
                half[own, line] += times * by_slot[_CROSS, slot]
        for slot in range(effects if len(effect_information) else 0):
            line = np.uint64(effect_place[here, slot])
            for other in range(width):
                both = (product[slot, other] + product[other, slot]) / 2
                effect_information[line, np.uint64(effect_column[here, other])] += both
