"""A model's parameters as named blocks, each with its own bounds and penalties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Penalty:
    """Half the squared distance of `rows @ parameters` from `target`: normal priors, scaled."""

    rows: np.ndarray
    target: np.ndarray
    # What each row is for, and how far its target may be from the truth, in the row's own units.
    # That is 1, unless the row was made heavier to match a likelihood that is too sure of itself.
    kinds: np.ndarray
    spread: np.ndarray

    @cached_property
    def information(self) -> np.ndarray:
        return self.rows.T @ self.rows

    def misses(self, parameters: np.ndarray) -> np.ndarray:
        return self.rows @ parameters - self.target

    def covariance(self, response: np.ndarray, kind: str | None = None) -> np.ndarray:
        """What the targets' uncertainty adds to estimates that move by `response` × gradient."""
        kept = slice(None) if kind is None else self.kinds == kind
        moves = response @ self.rows[kept].T * self.spread[kept]
        return np.asarray(moves @ moves.T)

    def with_prior(
        self, row: np.ndarray, mean: float, sd: float, kind: str, weight: float = 1.0
    ) -> "Penalty":
        """With a normal prior on `row @ parameters`, counted `weight` times."""
        root = np.sqrt(weight)
        return Penalty(
            np.vstack([self.rows, row * root / sd]),
            np.append(self.target, mean * root / sd),
            np.append(self.kinds, kind),
            np.append(self.spread, root),
        )

    def scaled(self, kind: str, factor: float) -> "Penalty":
        return replace(self, rows=self.rows * np.where(self.kinds == kind, factor, 1.0)[:, None])

    def drawn(self, rng: np.random.Generator) -> "Penalty":
        return replace(self, target=rng.normal(self.target, self.spread))


@dataclass(frozen=True)
class Block:
    name: str
    lower: np.ndarray
    upper: np.ndarray
    # By kind, rows [row, parameter of this block] that are each penalised as Normal(target, 1).
    penalties: Mapping[str, np.ndarray] = field(default_factory=dict)
    # By kind, where they are not zero.
    targets: Mapping[str, np.ndarray] = field(default_factory=dict)

    def with_prior(self, row: np.ndarray, mean: float, sd: float, kind: str) -> "Block":
        """With a normal prior on `row @ parameters`, where those are this block's."""
        rows = self.penalties.get(kind, np.zeros((0, len(row))))
        return replace(
            self,
            penalties={**self.penalties, kind: np.vstack([rows, row / sd])},
            targets={**self.targets, kind: np.append(self.target(kind), mean / sd)},
        )

    def target(self, kind: str) -> np.ndarray:
        return self.targets.get(kind, np.zeros(len(self.penalties.get(kind, ()))))


@dataclass(frozen=True)
class Blocks:
    blocks: Sequence[Block]

    def __len__(self) -> int:
        return sum(len(block.lower) for block in self.blocks)

    def __contains__(self, name: str) -> bool:
        return any(block.name == name for block in self.blocks)

    def with_block(self, block: Block) -> "Blocks":
        return Blocks([*self.blocks, block])

    def joined(self, by_name: Mapping[str, np.ndarray | float]) -> np.ndarray:
        """All parameters, from those of some blocks. The others are zero."""
        parameters = np.zeros(len(self))
        for name, values in by_name.items():
            parameters[self.place(name)] = values
        return parameters

    def place(self, name: str) -> slice:
        """Where a block's parameters lie among all of them."""
        start = 0
        for block in self.blocks:
            if block.name == name:
                return slice(start, start + len(block.lower))
            start += len(block.lower)
        raise KeyError(name)

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = zip(*((block.lower, block.upper) for block in self.blocks), strict=True)
        return np.concatenate(lower), np.concatenate(upper)

    def penalty(self) -> Penalty:
        """Every block's rows, those of one kind together."""
        rows, targets, kinds = [np.zeros((0, len(self)))], [np.zeros(0)], []
        for kind in dict.fromkeys(kind for block in self.blocks for kind in block.penalties):
            for block in (block for block in self.blocks if kind in block.penalties):
                rows.append(np.zeros((len(block.penalties[kind]), len(self))))
                rows[-1][:, self.place(block.name)] = block.penalties[kind]
                targets.append(block.target(kind))
                kinds += [kind] * len(rows[-1])
        target = np.concatenate(targets)
        return Penalty(np.vstack(rows), target, np.array(kinds, dtype=str), np.ones(len(kinds)))
