"""M and F in every context and stage, with the split of F between fisheries kept apart.

A fishery's F is a factor that all fisheries have in common, times a part of its own. Places whose
own parts and reporting rates are the same have one mix, and there are usually very few mixes. The
projection sees only the common factor and the log of each mix's total.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from natmort.inference.compiled import compiled
from natmort.inference.design import Rows
from natmort.inference.grouping import distinct_rows
from natmort.inference.prediction import Pieces
from natmort.tags.prediction.arrays import Hazards, Slots
from natmort.tags.prediction.rates import Rate


@dataclass(frozen=True)
class Mixes:
    of_place: np.ndarray
    # [mix, part, entry]: a parameter, and the derivative in it of the log of that part.
    index: np.ndarray
    log_slope: np.ndarray
    # [mix, part]
    offset: np.ndarray
    reporting_row: np.ndarray

    @property
    def totals(self) -> int:
        """How many mixes have a total that parameters move. The projection numbers those first."""
        return len(self.index) if self.index.size else 0

    def at(self, parameters: np.ndarray) -> np.ndarray:
        """[mix, part]"""
        return np.asarray(np.exp(self.offset + (parameters[self.index] * self.log_slope).sum(2)))

    def in_parameters(
        self, pieces: Pieces, parts: np.ndarray, followed: Slots, slots: Slots, effects: int
    ) -> Pieces:
        """With derivatives in the parameters of `slots`, from those in `followed`. Both by row."""
        if not self.totals:
            return pieces
        slopes = (parts / parts.sum(axis=1, keepdims=True))[:, :, None] * self.log_slope
        index, slopes = (own.reshape(self.totals, -1) for own in (self.index, slopes))
        jacobian = np.zeros((len(pieces.amount), effects + slots.columns.shape[1]))
        slot_of = np.zeros(max(slots.columns.max(), index.max()) + 1, dtype=np.uint64)
        _chain(pieces, followed, slots, effects, index, slopes, slot_of, jacobian)
        return pieces._replace(jacobian=jacobian)


@dataclass(frozen=True)
class RateTable:
    """The designs of M's parts and of F's common factor, side by side."""

    # [place, entry]: a parameter as the projection numbers it, and the derivative in it of its
    # part's log rate. Where mixes have totals, those are the last entry.
    index: np.ndarray
    log_slope: np.ndarray
    # By entry. F is the last part.
    part: np.ndarray
    # [place, part], and the same flattened by parameter.
    offset: np.ndarray
    matrix: sparse.csr_matrix
    mixes: Mixes
    # `log_slope` for the entries of F's common factor, and otherwise zero.
    common_slope: np.ndarray

    def at(self, parameters: np.ndarray) -> np.ndarray:
        """[place, part]"""
        linear = self.matrix @ parameters[: self.matrix.shape[1]]
        return np.asarray(np.exp(self.offset + linear.reshape(self.offset.shape)))

    def hazards(self, parameters: np.ndarray, parts: np.ndarray) -> Hazards:
        """`parts` is the mixes at these parameters."""
        rate, mix = self.at(parameters), self.mixes.of_place
        common = rate[:, -1].copy()
        rate[:, -1] *= parts.sum(axis=1)[mix]
        return Hazards(
            unfished=rate[:, :-1].sum(axis=1),
            fished=rate[:, -1].copy(),
            common=common,
            mix=mix,
            parameter=self.index,
            log_slope=self.common_slope,
            z_slope=rate.take(self.part, axis=1) * self.log_slope,
            natural=int(np.sum(self.part < rate.shape[1] - 1)),
        )


def build_table(m: Rate, f: Rate, reporting_row: np.ndarray) -> RateTable:
    """`reporting_row` is [context, stage or one for all, part]."""
    shape = (len(m.contexts), len(m.plan.stages))
    count, size = shape[0] * shape[1], m.design.size + f.design.size
    (of_m, m_offset), (of_f, f_offset) = _by_part(m, count, 0), _by_part(f, count, m.design.size)
    alike = ((of_f.index == of_f.index[:, :1]) & (of_f.value == of_f.value[:, :1])).all(axis=(0, 1))
    highest = f_offset.max(axis=1, keepdims=True)
    reported = np.broadcast_to(reporting_row, (*shape, f.parts)).reshape(count, -1)
    own = (of_f.index[:, :, ~alike], of_f.value[:, :, ~alike], f_offset - highest, reported)
    # Adding zero makes −0 and 0 the same.
    told = np.hstack([np.round(part.reshape(count, -1), 10) + 0.0 for part in own])
    mix, first = distinct_rows(told)
    mixes = Mixes(mix.astype(np.int64), *(np.ascontiguousarray(part[first]) for part in own))

    index = np.hstack([of_m.index.reshape(count, -1), of_f.index[:, 0, alike]])
    slope = np.hstack([of_m.value.reshape(count, -1), of_f.value[:, 0, alike]])
    part = np.r_[np.repeat(np.arange(m.parts), of_m.index.shape[2]), [m.parts] * alike.sum()]
    part, offset = part.astype(np.int64), np.hstack([m_offset, highest])
    row = np.arange(count)[:, None] * offset.shape[1] + part
    matrix = sparse.csr_matrix((slope.ravel(), (row.ravel(), index.ravel())), (offset.size, size))
    common = slope * (part == m.parts)
    if mixes.totals:
        index, part = np.column_stack([index + mixes.totals, mix]), np.append(part, m.parts)
        slope = np.column_stack([slope, np.ones(count)])
        common = np.column_stack([common, np.zeros(count)])
    index, slope, common = (np.ascontiguousarray(own) for own in (index, slope, common))
    return RateTable(index.astype(np.uint32), slope, part, offset, matrix, mixes, common)


def _by_part(rate: Rate, count: int, first: int) -> tuple[Rows, np.ndarray]:
    """The design as [place, part, effect], and the offsets as [place, part]."""
    places, shape = rate.table(), (count, rate.parts, -1)
    rows = rate.rows(places)
    index = (rows.index.astype(np.int64) + first).reshape(shape)
    return Rows(index, rows.value.reshape(shape), rows.known), rate.offset(places).reshape(
        shape[:2]
    )


@compiled
def _chain(
    pieces: Pieces,
    followed: Slots,
    slots: Slots,
    effects: int,
    index: np.ndarray,
    slopes: np.ndarray,
    slot_of: np.ndarray,
    jacobian: np.ndarray,
) -> None:
    first, number, _, _, given = pieces
    (inner, inner_widths), (columns, widths) = followed, slots
    sites, totals = len(first) // len(widths), len(index)
    for row in range(len(widths)):
        for slot in range(widths[row]):
            slot_of[columns[row, slot]] = effects + slot
        for site in range(row * sites, (row + 1) * sites):
            for piece in range(first[site], first[site] + number[site]):
                for slot in range(effects):
                    jacobian[piece, slot] = given[piece, slot]
                for slot in range(inner_widths[row]):
                    value, column = given[piece, effects + slot], inner[row, slot]
                    if column >= totals:
                        jacobian[piece, slot_of[column - totals]] += value
                    elif value != 0:
                        for entry in range(index.shape[1]):
                            its_slot = slot_of[index[column, entry]]
                            jacobian[piece, its_slot] += value * slopes[column, entry]
