"""From a formula's terms to parameters: one for each level that the data reach and can tell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from natmort.errors import InputError

MOST_PARAMETERS = 5000
# A factor's level codes, or a covariate's values, for each cell.
Cells = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Effect:
    """A parameter for each combination of the factors' levels, times a covariate if named."""

    factors: tuple[str, ...]
    covariate: str | None = None
    # A penalty pins such parameters down, so none is dropped as a reference.
    shrunk: bool = False
    # A factor and its level that get no parameter, so that other levels are relative to it.
    reference: tuple[str, int] | None = None


@dataclass(frozen=True)
class _Levels:
    effect: Effect
    radix: tuple[int, ...]
    keys: np.ndarray
    # The parameter of each key, or -1 for a reference level.
    parameters: np.ndarray

    def keys_of(self, cells: Cells, count: int) -> np.ndarray:
        key = np.zeros(count, dtype=np.int64)
        for factor, size in zip(self.effect.factors, self.radix, strict=True):
            key = key * size + cells[factor]
        return key


@dataclass(frozen=True)
class Rows:
    """A design matrix, as each cell's parameter and its multiplier for each effect."""

    index: np.ndarray
    value: np.ndarray
    # False where a cell has a level that the data never reach.
    known: np.ndarray

    def matrix(self, parameters: int) -> sparse.csr_matrix:
        cells, effects = self.index.shape
        starts = np.arange(cells + 1) * effects
        entries = (self.value.flatten(), self.index.flatten(), starts)
        return sparse.csr_matrix(entries, shape=(cells, parameters))


@dataclass(frozen=True)
class Design:
    _levels: tuple[_Levels, ...]
    size: int

    def rows(self, cells: Cells, count: int) -> Rows:
        index = np.zeros((count, len(self._levels)), dtype=np.int32)
        value, known = np.zeros(index.shape), np.ones(count, dtype=bool)
        for place, levels in enumerate(self._levels):
            keys = levels.keys_of(cells, count)
            found = np.minimum(np.searchsorted(levels.keys, keys), len(levels.keys) - 1)
            matched = levels.keys[found] == keys
            parameter = np.where(matched, levels.parameters[found], -1)
            multiplier = cells[levels.effect.covariate] if levels.effect.covariate else 1.0
            index[:, place] = np.maximum(parameter, 0)
            value[:, place] = (parameter >= 0) * multiplier
            known &= matched
        return Rows(index, value, known)

    def taken_from(self, other: "Design", values: np.ndarray, start: np.ndarray) -> np.ndarray:
        """`start`, with the values of the other design's parameters wherever they are the same."""
        start, theirs = start.copy(), {(own.effect, own.radix): own for own in other._levels}
        for ours in self._levels:
            if same := theirs.get((ours.effect, ours.radix)):
                _, here, there = np.intersect1d(ours.keys, same.keys, return_indices=True)
                new, old = ours.parameters[here], same.parameters[there]
                start[new[new >= 0]] = np.where(old >= 0, values[old], 0.0)[new >= 0]
        return start

    def effects(self) -> list[tuple[Effect, np.ndarray]]:
        """Each effect with its parameters."""
        return [(each.effect, each.parameters[each.parameters >= 0]) for each in self._levels]

    def keyed(self, factors: tuple[str, ...]) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each effect of these factors, its parameters' keys and the parameters.

        A key is the codes of the levels, read as digits.
        """
        own = (each for each in self._levels if each.effect.factors == factors)
        return [(x.keys[x.parameters >= 0], x.parameters[x.parameters >= 0]) for x in own]


def build_design(
    effects: Sequence[Effect], cells: Cells, sizes: Mapping[str, int], weight: np.ndarray
) -> Design:
    """Parameters for the cells that the data reach, each of which has a weight.

    A parameter that earlier ones can stand in for is dropped. Within an effect the heaviest level
    comes last, so that it is the reference.
    """
    found, size = [], 0
    for effect in effects:
        empty = np.empty(0, dtype=np.int64)
        levels = _Levels(effect, tuple(sizes[name] for name in effect.factors), empty, empty)
        keys, first, level = np.unique(
            levels.keys_of(cells, len(weight)), return_index=True, return_inverse=True
        )
        order = np.argsort(np.bincount(level, weight), kind="stable")
        if effect.reference is not None:
            factor, code = effect.reference
            order = order[cells[factor][first[order]] != code]
        parameters = np.full(len(keys), -1)
        parameters[order] = size + np.arange(len(order))
        found.append(replace(levels, keys=keys, parameters=parameters))
        size += len(order)
    check_size(size)
    return _without_dependent(Design(tuple(found), size), cells, len(weight))


def check_size(parameters: int) -> None:
    if parameters > MOST_PARAMETERS:
        raise InputError(
            f"the formulas need {parameters:,} parameters, and the limit is {MOST_PARAMETERS:,}; "
            "use fewer terms, '+' in place of ':', or a longer --step"
        )


def _without_dependent(design: Design, cells: Cells, count: int) -> Design:
    matrix = design.rows(cells, count).matrix(design.size)
    kept = np.ones(design.size, dtype=bool)
    free = np.sort(np.concatenate([own for effect, own in design.effects() if not effect.shrunk]))
    kept[free] = _independent((matrix.T @ matrix).toarray()[np.ix_(free, free)])
    renumbered, size = [], 0
    for levels in design._levels:
        used = (levels.parameters >= 0) & kept[levels.parameters]
        if used.any():
            parameters = np.where(used, size + np.cumsum(used) - 1, -1)
            renumbered.append(replace(levels, parameters=parameters))
            size += int(used.sum())
    return Design(tuple(renumbered), size)


def _independent(gram: np.ndarray) -> np.ndarray:
    """Which columns earlier ones cannot make, by a Cholesky factorisation that skips the rest."""
    factor, kept = np.zeros_like(gram), np.zeros(len(gram), dtype=bool)
    for column in range(len(gram)):
        left = gram[column:, column] - factor[column:, :column] @ factor[column, :column]
        if left[0] > 1e-9 * gram[column, column]:
            factor[column:, column], kept[column] = left / np.sqrt(left[0]), True
    return kept
