"""Wording a check."""

from natmort.inference.result import Check


def verdict(name: str, fault: str | None, fine: str, remedy: str) -> Check:
    """A check that fails if there is a fault to describe."""
    return Check(name, False, fault, remedy) if fault else Check(name, True, fine)
