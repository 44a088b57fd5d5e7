"""Whether a fit has event effects."""

from natmort.errors import InputError
from natmort.inference.formula import names_in
from natmort.tags.planning.plan import FEWEST_EVENTS, Plan

_FEWEST_IF_ASKED = 3
_FEW_RETURNS = 2000


def has_event_effects(plan: Plan, events: int) -> bool:
    settings, asked = plan.settings, plan.settings.event_effects
    obstacle = obstacle_to_effects(plan, events)
    if asked and obstacle:
        raise InputError(f"--event-effects {obstacle}, or drop --event-effects")
    if asked is not None:
        return asked
    if plan.effects is not None:
        return plan.effects and not obstacle
    return not (obstacle or settings.preset) and settings.smooth and events >= FEWEST_EVENTS


def effects_need_evidence(plan: Plan, events: int) -> bool:
    """Few events or few returns get event effects only if they show the need, since those cost."""
    settings, records = plan.settings, plan.records
    if settings.event_effects is not None or not settings.learns_fishing:
        return False
    is_thin = events < FEWEST_EVENTS or records.returns["count"].sum() < _FEW_RETURNS
    return bool(is_thin and not obstacle_to_effects(plan, events))


def obstacle_to_effects(plan: Plan, events: int) -> str | None:
    if plan.settings.likelihood != "quasi-poisson":
        return "needs the quasi-Poisson likelihood; give --likelihood quasi-poisson"
    if plan.event_column in names_in(plan.formulas.f):
        return f"takes the place of the term {plan.event_column}; remove that from --f"
    if events < _FEWEST_IF_ASKED:
        return (
            f"needs {_FEWEST_IF_ASKED} tagging events or more, and there are {events}; name a "
            "column of smaller events with --event"
        )
    return None
