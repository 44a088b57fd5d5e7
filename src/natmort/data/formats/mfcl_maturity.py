"""Maturity in each age class of a MULTIFAN-CL model."""

import numpy as np

from natmort.data.formats.mfcl_flags import AGE
from natmort.data.formats.mfcl_parameters import Parameters, level_ended_spline
from natmort.data.formats.model_contents import NotUnderstood

# At 1 the model reads maturity at each class's mean length, and at 2 over its spread of lengths.
BY_LENGTH = (AGE, 188)
_AT_THE_MEAN, _OVER_THE_SPREAD = 1, 2
_SPREAD = np.arange(-2, 2.1, 0.5)


def goes_by_length(own: Parameters) -> bool:
    """A fitted .par file has maturity at age as the model has already converted it."""
    return bool(own.flags[BY_LENGTH]) and not own.is_par


def maturity_at_age(own: Parameters, bins: np.ndarray | None) -> np.ndarray:
    """`bins` are the middles of the length bins, where the .frq file gives them."""
    if goes_by_length(own):
        return from_length(own, bins)
    shares = np.array(own.after("maturity at age").take(own.n_ages, "maturity at age"))
    # The model's own conversion can pass 1 a little.
    return np.minimum(shares, 1.0) if shares.max() < 1.1 else shares


def doubt_about_maturity(own: Parameters) -> str | None:
    """A row with one value for every age is a dummy."""
    if own.flags.get(BY_LENGTH) is not None or np.ptp(maturity_at_age(own, None)):
        return None
    return (
        f"Maturity in {own.file.name} is the same at every age. The model may take it from length "
        "instead, but no .par file or script shows age flag 188."
    )


def from_length(own: Parameters, bins: np.ndarray | None) -> np.ndarray:
    form = own.flags[BY_LENGTH]
    if bins is None or len(bins) < 2:
        raise NotUnderstood("maturity at length (age flag 188) without the .frq file's length bins")
    if form not in (_AT_THE_MEAN, _OVER_THE_SPREAD):
        raise NotUnderstood(f"maturity with age flag 188 at {form}")
    by_length = own.section("maturity at length").ravel()
    if len(by_length) != len(bins):
        raise NotUnderstood(
            f"the {len(by_length)} values of maturity at length in {own.file.name}, where the "
            f".frq file has {len(bins)} bins"
        )
    lengths = own.smooth_growth(1.0).length_at(np.arange(1, own.n_ages + 1))[:, None]
    weights = np.ones(1)
    if form == _OVER_THE_SPREAD:
        lengths, weights = lengths + length_sd(own)[:, None] * _SPREAD, np.exp(-(_SPREAD**2) / 2)
    at = level_ended_spline(by_length, lengths.clip(bins[0], bins[-1]), bins[0], bins[-1])
    shares = np.maximum(at, 0) @ weights
    if shares[:-1].max() <= 0:
        raise NotUnderstood(f"maturity at length in {own.file.name}, by which no fish matures")
    # The model scales them by the highest but for the last class's.
    return np.asarray(np.minimum(shares / shares[:-1].max(), 1.0))


def length_sd(own: Parameters) -> np.ndarray:
    """Of each age class."""
    heading = "variance parameters" if own.is_par else "generic sd of length"
    generic, trend = own.after(heading).take(6, "the spread of length at age")[::3]
    lengths = own.smooth_growth(1.0).length_at(np.arange(1, own.n_ages + 1))
    return np.asarray(generic * np.exp(trend * (2 * (lengths - lengths[0]) / np.ptp(lengths) - 1)))
