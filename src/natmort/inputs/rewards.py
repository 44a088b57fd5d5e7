"""Rewards on tags: what their labels mean."""

import re

import numpy as np

from natmort.data.levels import BLANK

_NO_REWARD = ("nr", "no", "none", "no reward", "non-reward", "nonreward", "standard", BLANK)
_AMOUNT = re.compile(r"(?:[a-z]{0,3} ?[$€£¥]?) ?(\d+(?:\.\d+)?(?:e\+?\d+)?) ?(?:[$€£¥]|[a-z]{3})?")


def amount_of(label: str) -> float:
    """The money that a reward's label stands for, or NaN if that is not known."""
    text = label.casefold().strip()
    found = _AMOUNT.fullmatch(text)
    return 0.0 if text in _NO_REWARD else float(found[1]) if found else np.nan


def same_reward(one: str, other: str) -> bool:
    return one.casefold() == other.casefold() or amount_of(one) == amount_of(other)
