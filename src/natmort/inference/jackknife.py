"""The one-step jackknife over clusters of rows, with each estimate's degrees of freedom."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpstrf

from natmort.inference.eigen import symmetric_eigen
from natmort.inference.estimation import CountFit

# Above this leverage, one cluster alone decides a combination of the parameters.
_ALONE = 1 - 1e-5
# The parameters that a cluster touches, and its score and information in those.
Share = tuple[np.ndarray, np.ndarray, np.ndarray]
_NO_SHARE = (np.zeros(0, dtype=int), np.zeros(0), np.zeros((0, 0)))


@dataclass(frozen=True)
class Jackknife:
    # [cluster, estimate]: how far each estimate moves when a cluster is left out.
    moves: np.ndarray
    # [cluster, estimate]: the square of that move that the model itself expects.
    expected_squares: np.ndarray
    # What leaving clusters out cannot show: the penalties, and what one cluster alone decides.
    unseen_covariance: np.ndarray

    @property
    def covariance(self) -> np.ndarray:
        clusters = len(self.moves)
        return self.moves.T @ self.moves * (clusters - 1) / clusters + self.unseen_covariance

    def degrees_of_freedom(self) -> np.ndarray:
        """Satterthwaite's, from how evenly the clusters share each estimate's variance."""
        shares = self.expected_squares
        return shares.sum(axis=0) ** 2 / np.maximum((shares**2).sum(axis=0), 1e-300)


def jackknife_of(fit: CountFit, cluster_of_row: np.ndarray, slopes: np.ndarray) -> Jackknife:
    covariance, problem = fit.expected_covariance[0], fit.problem
    starts = np.searchsorted(
        cluster_of_row[problem.counts.row], np.arange(cluster_of_row.max() + 2)
    )
    shares = (
        problem.share(fit.parameters, cluster, slice(start, stop)) if stop > start else _NO_SHARE
        for cluster, (start, stop) in enumerate(pairwise(starts))
    )
    found = jackknife(shares, covariance, slopes)
    of_penalties = problem.penalty.covariance(slopes @ covariance)
    return replace(found, unseen_covariance=found.unseen_covariance + of_penalties)


def jackknife(shares: Iterable[Share], covariance: np.ndarray, slopes: np.ndarray) -> Jackknife:
    """For estimates whose derivatives in the parameters are `slopes`.

    Leaving out cluster e moves the parameters by about (H − Hₑ)⁻¹sₑ. A cluster touches few
    parameters, so Woodbury's identity gives that from `covariance`, which is H⁻¹, at little cost.
    """
    response, moves, squares = slopes @ covariance, [], []
    unseen = np.zeros((len(slopes), len(slopes)))
    for touched, score, information in shares:
        root = _root(information)
        local = covariance[np.ix_(touched, touched)]
        leverage, turn = symmetric_eigen(root.T @ local @ root)
        root, alone = root @ turn, leverage > _ALONE
        gain = np.where(alone, 0.0, 1 / (1 - np.minimum(leverage, _ALONE)))
        reach = response[:, touched] @ root
        moves.append(response[:, touched] @ score + reach @ (gain * (root.T @ (local @ score))))
        squares.append(reach**2 @ gain)
        if alone.any():
            unseen += reach[:, alone] @ reach[:, alone].T
    return Jackknife(np.array(moves), np.array(squares), unseen)


def _root(information: np.ndarray) -> np.ndarray:
    """[parameter, direction]: a square root, with only the directions that have information."""
    if not information.any():
        return np.zeros((len(information), 0))
    factor, order, rank, _ = dpstrf(information, lower=True)
    return np.tril(factor)[np.argsort(order), :rank]
