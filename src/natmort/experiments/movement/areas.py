"""Areas and the links between them: what squares and regions have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

RATES, DRIFT, SIZES, CHANGE = "rates", "drift", "sizes", "change"


@dataclass(frozen=True, eq=False)
class Term:
    """Parameters that add to the logs of the rates along links, each with a normal prior."""

    # [link, parameter]
    design: np.ndarray
    prior_sd: float


@dataclass(frozen=True, eq=False)
class Areas(ABC):
    # A row for each: its `region`, or the `latitude` and `longitude` of its middle.
    table: pd.DataFrame
    # In any unit. Fish that have spread evenly are in proportion to it.
    size: np.ndarray
    # Which value of the map of fishing each area takes, or -1 where it is unfished.
    knot: np.ndarray
    # By link, in both directions.
    source: np.ndarray
    target: np.ndarray
    # The links of one family are followed together. Those along rows, and then those along
    # columns, cost time in proportion to the squares; both at once would cost more.
    family: np.ndarray
    # The log of each link's rate a year where every parameter is zero.
    log_rate: np.ndarray
    terms: dict[str, Term]

    def __len__(self) -> int:
        return len(self.size)

    @abstractmethod
    def locate(self, places: pd.DataFrame) -> np.ndarray:
        """The area of each place, or -1."""

    @abstractmethod
    def apart(self, origins: np.ndarray) -> np.ndarray:
        """[area, origin]: the miles between squares, or 1 between regions that differ."""

    @abstractmethod
    def first_guess(self, spread: float) -> float:
        """Of the `RATES`, from the mean square of `apart` for each year at liberty."""

    def shares(self, places: pd.DataFrame, rounding: float) -> csr_array:
        """[place, area]: how what was recorded at each place is shared among the areas."""
        area = self.locate(places)
        rows = np.flatnonzero(area >= 0)
        return csr_array((np.ones(len(rows)), (rows, area[rows])), shape=(len(area), len(self)))

    def starts(self, places: pd.DataFrame, rounding: float) -> csr_array:
        """[place, area]: where fish that were released at each place start."""
        return self.shares(places, rounding)

    @cached_property
    def to_knots(self) -> csr_array:
        """[knot, area]: adds up the areas of each knot."""
        fished = np.flatnonzero(self.knot >= 0)
        shape = (self.knot.max() + 1, len(self))
        return csr_array((np.ones(len(fished)), (self.knot[fished], fished)), shape=shape)

    @cached_property
    def roughness(self) -> np.ndarray:
        """[knot, knot]: a penalty on the map's slope and curvature, which leaves its level free."""
        links = csr_array((np.ones(len(self.source)), (self.source, self.target)), (len(self),) * 2)
        touching = (self.to_knots @ links @ self.to_knots.T).toarray() > 0
        np.fill_diagonal(touching, False)
        laplacian = csr_array(np.diag(touching.sum(axis=1)) - touching.astype(float))
        return np.asarray((laplacian @ laplacian + 0.3 * laplacian).toarray())
