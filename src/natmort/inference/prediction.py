"""Expected counts and their derivatives, in a form that does not grow with the kinds of count.

Cells are [row, site of the row, kind]. A site holds a few pieces, each of which is an amount that
its mix shares out among the kinds. Only the amounts have a dense Jacobian.
"""

from typing import NamedTuple

import numpy as np

from natmort.inference.compiled import compiled


class Pieces(NamedTuple):
    # By site: its first piece, and how many it has.
    first: np.ndarray
    number: np.ndarray
    # By piece, and [piece, slot].
    mix: np.ndarray
    amount: np.ndarray
    jacobian: np.ndarray


class Split(NamedTuple):
    """A cell expects its `share` times the sum of amount × rate over its site's pieces."""

    # [site, kind] and [mix, kind].
    share: np.ndarray
    rate: np.ndarray
    # [mix, kind, entry]: a parameter, and the rate's derivative in it.
    parameter: np.ndarray
    slope: np.ndarray


class Prediction(NamedTuple):
    expected: np.ndarray
    pieces: Pieces
    split: Split
    # A row's first slots are for its random effects. The rest are the parameters columns[row],
    # which rise, and of which widths[row] count.
    effect_slots: int
    columns: np.ndarray
    widths: np.ndarray

    def derivatives(self, cells: np.ndarray) -> np.ndarray:
        """[cell, slot]. Ask only for cells that are needed, since this is dense."""
        site, kind = np.divmod(cells, self.split.rate.shape[1])
        return self._summed(site, kind, kind + 1)

    def by_site(self) -> np.ndarray:
        """[site, slot]: the derivatives of each site's total."""
        site = np.arange(len(self.pieces.first))
        return self._summed(site, site * 0, site * 0 + self.split.rate.shape[1])

    def _summed(self, site: np.ndarray, first_kind: np.ndarray, end_kind: np.ndarray) -> np.ndarray:
        found = np.zeros((len(site), self.effect_slots + self.columns.shape[1]))
        slot_of = np.zeros(
            max(self.columns.max(), self.split.parameter.max(initial=0)) + 1, np.int64
        )
        _sum_derivatives(self, site, first_kind, end_kind, slot_of, found)
        return found


@compiled
def _sum_derivatives(
    prediction: Prediction,
    sites: np.ndarray,
    first_kind: np.ndarray,
    end_kind: np.ndarray,
    slot_of: np.ndarray,
    found: np.ndarray,
) -> None:
    _, (first, number, mixes, amount, jacobian), split, effects, columns, widths = prediction
    share, rate, parameter, slope = split
    for line in range(len(sites)):
        site = sites[line]
        row = site // (len(first) // len(widths))
        for slot in range(widths[row]):
            slot_of[columns[row, slot]] = effects + slot
        for piece in range(first[site], first[site] + number[site]):
            mix, total = mixes[piece], 0.0
            for kind in range(first_kind[line], end_kind[line]):
                total += share[site, kind] * rate[mix, kind]
                for entry in range(parameter.shape[2]):
                    value = share[site, kind] * amount[piece] * slope[mix, kind, entry]
                    found[line, slot_of[parameter[mix, kind, entry]]] += value
            for slot in range(effects + widths[row]):
                found[line, slot] += total * jacobian[piece, slot]


def expected_counts(pieces: Pieces, split: Split) -> np.ndarray:
    expected = np.zeros(split.share.shape)
    _share_out(pieces, split, expected)
    return expected.ravel()


@compiled
def _share_out(pieces: Pieces, split: Split, expected: np.ndarray) -> None:
    first, number, mixes, amount, _ = pieces
    share, rate, _, _ = split
    for site in range(len(first)):
        for piece in range(first[site], first[site] + number[site]):
            mix = mixes[piece]
            for kind in range(share.shape[1]):
                expected[site, kind] += amount[piece] * rate[mix, kind] * share[site, kind]
