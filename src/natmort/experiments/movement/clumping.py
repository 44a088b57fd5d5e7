"""How many independent fish a group of returns is worth, since schools are caught together."""

import numpy as np
from scipy.special import digamma, gammaln

from natmort.experiments.movement.model import Model
from natmort.inference.optimiser import Evaluation, minimise

# Of the log concentration at the usual time at liberty, and of its rise as schools break up.
_PRIOR_MEANS, _PRIOR_SD = np.array([5.0, 2.0]), 3.0


def weights_of_returns(model: Model, parameters: np.ndarray) -> np.ndarray:
    """By group: what each return counts for, as 1 over a Dirichlet-multinomial's excess variance.

    That distribution gives only the weights. Fitted whole, it would count a lone far traveller for
    as much as a crowd that stayed, and so make the fish spread too fast.
    """
    groups, cells = model.recaptures.groups, model.recaptures.cells
    passages = model.follow(parameters, model.recaptures.cohorts)
    chance = np.concatenate([model.chances(own)[0] for own in passages])
    lateness = model.lateness(model.recaptures.cohorts.clock.times)[groups["step"]]
    design = np.column_stack([np.ones(len(lateness)), lateness])

    def objective(at: np.ndarray) -> Evaluation:
        whole = np.exp(design @ at)
        part, pull = whole[cells["group"]] * chance, (at - _PRIOR_MEANS) / _PRIOR_SD**2
        (of_groups, by_whole), (of_cells, by_part) = (
            _log_rising(whole, groups["count"]),
            _log_rising(part, cells["count"]),
        )
        slope = (by_whole - np.bincount(cells["group"], by_part)) @ design + pull
        return Evaluation(of_groups - of_cells + pull @ (at - _PRIOR_MEANS) / 2, slope)

    bounds = np.array([-3.0, -3.0]), np.array([10.0, 5.0])
    best = minimise(objective, np.array([3.0, 1.0]), *bounds, tolerance=1e-3, max_iterations=30)
    concentration = np.exp(design @ best.parameters)
    usual = _usual_counts(groups)
    return np.asarray((1 + concentration) / (np.maximum(usual, 1) + concentration))


def _usual_counts(groups: dict[str, np.ndarray]) -> np.ndarray:
    """A group's own count would not do: it is large when a school is on the fishing grounds."""
    count = groups["count"]
    fish = np.unique(groups["event"] * len(count) + groups["cohort"], return_inverse=True)[1]
    by_fish, by_step = np.bincount(fish, count), np.bincount(groups["step"], count)
    return np.asarray(by_fish[fish] * by_step[groups["step"]] / count.sum())


def _log_rising(start: np.ndarray, count: np.ndarray) -> tuple[float, np.ndarray]:
    """The sum of log Γ(start + count) / Γ(start), and its derivatives in each log start."""
    value = np.sum(gammaln(start + count) - gammaln(start))
    return float(value), start * (digamma(start + count) - digamma(start))
