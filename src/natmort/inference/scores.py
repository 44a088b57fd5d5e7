"""The chain rule from a likelihood's terms, through a model's Jacobian, to the parameters."""

from typing import NamedTuple

import numpy as np

from natmort.inference.compiled import compiled
from natmort.inference.likelihoods import Counts, Terms

_NONE = np.empty(0)


class Prediction(NamedTuple):
    """Expected counts, with derivatives in only those parameters that each row depends on."""

    expected: np.ndarray
    # [cell, slot]. Slot s of row r is parameter columns[r, s], which rise, for s under widths[r].
    jacobian: np.ndarray
    columns: np.ndarray
    widths: np.ndarray
    # [cell, slot]: derivatives in the row's random effects, if the model has them.
    effects_jacobian: np.ndarray = _NONE


class Scores:
    """The gradient and information of any run of whole rows."""

    def __init__(self, prediction: Prediction, counts: Counts, terms: Terms, own: int = 0) -> None:
        """`own` is the place of the likelihood's own parameter, if it has one."""
        self.prediction, self.counts, self.terms = prediction, counts, terms
        self.own = own

    def over(
        self, size: int, cells: slice = slice(None), places: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """`places` renumbers the parameters, to `size` of them."""
        prediction, counts, terms = self.prediction, self.counts, self.terms
        gradient, information, row = np.zeros(size), np.zeros((size, size)), counts.row[cells]
        places = np.arange(size) if places is None else places
        own = places[self.own]
        _accumulate(
            prediction.jacobian,
            prediction.columns,
            prediction.widths,
            places,
            own,
            counts.cell[cells],
            row,
            counts.repeats,
            terms.slope[cells],
            terms.information[cells],
            _NONE if terms.total_information is None else terms.total_information,
            _NONE if terms.own is None else terms.own[2][cells],
            gradient,
            information,
        )
        # Only the lower triangle was filled.
        diagonal = information.diagonal().copy()
        information = information + information.T
        information.flat[:: size + 1] = diagonal
        if terms.own is not None:
            repeats = counts.repeats[row]
            gradient[own] = terms.own[0][cells] @ repeats
            information[own, own] = terms.own[1][cells] @ repeats
        return gradient, information


@compiled
def _accumulate(
    jacobian: np.ndarray,
    columns: np.ndarray,
    widths: np.ndarray,
    places: np.ndarray,
    own: int,
    cell: np.ndarray,
    row: np.ndarray,
    repeats: np.ndarray,
    slope: np.ndarray,
    weight: np.ndarray,
    total_weight: np.ndarray,
    cross: np.ndarray,
    gradient: np.ndarray,
    information: np.ndarray,
) -> None:
    longest, start = 0, 0
    for end in range(1, len(row) + 1):
        if end == len(row) or row[end] != row[start]:
            longest, start = max(longest, end - start), end
    # A row's derivatives, with their total after them. The weighted ones have two more columns,
    # so that one product gives the information, the gradient and the cross terms.
    slots, start = jacobian.shape[1], 0
    plain, weighted = np.empty((longest + 1, slots)), np.empty((longest + 1, slots + 2))
    product, place = np.empty((slots, slots + 2)), np.empty(slots, dtype=np.uint64)
    for end in range(1, len(row) + 1):
        if end < len(row) and row[end] == row[start]:
            continue
        here, count = row[start], end - start
        times, width = repeats[here], widths[here]
        for slot in range(slots):
            plain[count, slot] = 0.0
        for k in range(count):
            source, scale = np.uint64(cell[start + k]), times * weight[start + k]
            for slot in range(slots):
                plain[k, slot] = jacobian[source, slot]
            for slot in range(slots):
                weighted[k, slot] = scale * plain[k, slot]
            weighted[k, slots] = times * slope[start + k]
            weighted[k, slots + 1] = times * cross[start + k] if len(cross) else 0.0
        if len(total_weight):
            for slot in range(slots):
                for k in range(count):
                    plain[count, slot] += plain[k, slot]
                weighted[count, slot] = times * total_weight[here] * plain[count, slot]
            weighted[count, slots] = weighted[count, slots + 1] = 0.0
            count += 1
        np.dot(plain[:count].T, weighted[:count], product)
        for slot in range(width):
            place[slot] = places[columns[here, slot]]
            gradient[place[slot]] += product[slot, slots]
            information[own, place[slot]] += product[slot, slots + 1]
            for other in range(slot + 1):
                information[place[slot], place[other]] += product[slot, other]
        start = end
