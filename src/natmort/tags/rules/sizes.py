"""Rules on what the tags can say of M at each size."""

import numpy as np

from natmort.biology.classes import weighted_quantile
from natmort.inference.formula import formula_text
from natmort.inference.rules import Finding, Remedy, Rulebook, caution, changing, note, passed
from natmort.inputs.level_f import FULL_GROWN_SHARE, level_from
from natmort.inputs.mortality import LEVEL_F
from natmort.tags.findings.summaries import ADULT_SHARE
from natmort.tags.fitted import Fitted
from natmort.tags.planning.formulas import AGE_CURVE, CURVE

RULES = Rulebook[Fitted]()
# Nearly all fish are of one size if the large ones are under this many times the small.
_ONE_SIZE = 1.25
_UNITS = {"length": "cm", "age": "years"}


@RULES.rule("level F", "F is held level far beyond the sizes or ages tagged", mark=LEVEL_F)
def level_f(fit: Fitted) -> Finding | None:
    plan, levels = fit.plan, fit.quantities[int(np.argmax(fit.is_m))].levels
    axis, by = ("length", "size") if "size" in levels else ("age", "age")
    if plan.by_curves or by not in levels or fit.model.f.is_smooth:
        return None
    tagged, reach = plan.knots[axis].tagged[1], plan.covered[axis][1]
    if axis == "length":
        reach = FULL_GROWN_SHARE * plan.inputs.curve.linf
    edges = fit.model.f.classes(by).edges if by in fit.model.f.names else ()
    if (start := level_from(axis, edges, tagged, reach)) is None:
        return passed("F may change wherever fish grow far beyond the sizes tagged.")
    rows = [row.is_m and row.columns.get(axis, -1.0) >= start for row in fit.quantities]
    unit = _UNITS[axis]
    return caution(
        f"Few fish were tagged above {tagged:.3g} {unit}, and they grow to {reach:.3g}. This model "
        f"holds F level over so wide a range that, from {start:.3g} {unit}, fish that outgrow the "
        "gear count as dead. M there may be several times too high.",
        _free_f(fit, by),
        rows=fit.resting_on(np.array(rows)),
    )


def _free_f(fit: Fitted, by: str) -> Remedy:
    settings, curve = fit.plan.settings, CURVE if by == "size" else AGE_CURVE
    terms = [tuple(curve if name == by else name for name in term) for term in fit.model.f.terms]
    if by not in fit.model.f.names:
        terms = [(curve,), *filter(None, terms)]
    text = "Let F be a free curve, with {}."
    if not settings.has_paths:
        return changing(text, f=formula_text(terms), model="attrition")
    of_classes = [name for name in ("share_f", "selectivity_peak") if getattr(settings, name)]
    remedy = changing(text, f=formula_text(terms))
    if of_classes:
        dropped = changing(f"{remedy.text} Drop {{}}.", **dict.fromkeys(of_classes))
        return Remedy(dropped.text, {**remedy.change, **dropped.change})
    return remedy


@RULES.rule(
    "size limit",
    "returns stop at once, and the fish were all tagged at about one size",
    mark="may be too high",
)
def size_limit(fit: Fitted) -> Finding | None:
    """Fish of one size all reach a limit at one time, which looks like a table that was cut."""
    plan, releases = fit.plan, fit.plan.records.releases
    years = plan.records.years_complete
    if years is None or "length" not in releases:
        return None
    measured = releases.dropna(subset="length")
    lengths, counts = measured["length"].to_numpy(float), measured["count"].to_numpy(float)
    small, large = (weighted_quantile(lengths, counts, share) for share in (0.1, 0.9))
    if plan.inputs.selectivity or large > _ONE_SIZE * small:
        return passed("Nothing says that a size limit ended the returns.")
    return caution(
        f"Most fish were tagged at {small:.3g} to {large:.3g} cm, and returns stop at once after "
        f"{years:.3g} years. If they all outgrew a size limit then, M is much too high.",
        "Give the limit, as in --selectivity slot:min=45,max=60. If there is none, and the table "
        "was cut at that time, add the later returns.",
        rows=fit.resting_on(fit.is_m),
    )


@RULES.rule("adult M", "a note: adults are larger than the fish tagged, and there is no prior")
def adult_m(fit: Fitted) -> Finding | None:
    plan = fit.plan
    if not plan.by_curves or "size" not in fit.quantities[int(np.argmax(fit.is_m))].levels:
        return None
    tagged = plan.knots["length"].tagged[1]
    if fit.adult or plan.inputs.selectivity or tagged >= ADULT_SHARE * plan.inputs.curve.linf:
        return passed("The M of adults has evidence of its own.")
    return note(
        f"Few fish were tagged above {tagged:.3g} cm, so the tags cannot tell the deaths of larger "
        "fish from their outgrowing the gear. Adult M needs a prior from life history.",
        "Run 'natmort prior --max-age YEARS --out prior', and add --prior prior to this fit.",
    )
