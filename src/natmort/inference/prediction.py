"""Expected counts and their derivatives, in a form that does not grow with the kinds of count.

Cells are [row, site of the row, kind]. A site holds a few pieces, each of which is an amount that
its mix shares out among the kinds. Only the amounts have a dense Jacobian.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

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
        pieces, split = self.pieces, self.split
        site, kind = np.divmod(cells, split.rate.shape[1])
        cell = np.repeat(np.arange(len(cells)), pieces.number[site])
        piece = pieces.first[site[cell]] + np.arange(len(cell)) - np.searchsorted(cell, cell)
        at, share = (pieces.mix[piece], kind[cell]), split.share[site, kind][cell]
        shape = (len(cells), len(pieces.amount))
        found = sparse.csr_matrix((share * split.rate[at], (cell, piece)), shape) @ pieces.jacobian
        row = site[cell] // (len(pieces.first) // len(self.widths))
        for parameter, slope in zip(split.parameter[at].T, split.slope[at].T, strict=True):
            slot = self.effect_slots + (self.columns[row] == parameter[:, None]).argmax(axis=1)
            np.add.at(found, (cell, slot), share * pieces.amount[piece] * slope)
        return np.asarray(found)

    def along(self, direction: np.ndarray, effects: np.ndarray | None = None) -> np.ndarray:
        """By cell, the derivative along a direction in the parameters and in [row, effect]."""
        pieces, split, rows = self.pieces, self.split, len(self.widths)
        effects = np.zeros((rows, self.effect_slots)) if effects is None else effects
        by_slot, moves = np.hstack([effects, direction[self.columns]]), np.zeros(len(pieces.mix))
        _along(pieces, by_slot, moves)
        rate = np.sum(split.slope * direction[split.parameter], axis=2)
        of_rates = expected_counts(pieces, split._replace(rate=rate))
        return np.asarray(expected_counts(pieces._replace(amount=moves), split) + of_rates)


@compiled
def _along(pieces: Pieces, by_slot: np.ndarray, moves: np.ndarray) -> None:
    first, number, _, _, jacobian = pieces
    sites = len(first) // len(by_slot)
    for site in range(len(first)):
        for piece in range(first[site], first[site] + number[site]):
            for slot in range(by_slot.shape[1]):
                moves[piece] += jacobian[piece, slot] * by_slot[site // sites, slot]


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
