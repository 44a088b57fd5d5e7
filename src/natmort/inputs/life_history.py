"""A stock's three curves, from a built-in stock, the user's flags and earlier results."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from natmort.biology.life_history import PARTS, LifeHistory
from natmort.biology.stocks import find_stock
from natmort.data.reading import Reading
from natmort.errors import InputError
from natmort.inference.result import GIVEN, Assumption, Check
from natmort.inference.storage import is_result
from natmort.inputs.curves import curve_in_words, read_maturity, read_weight
from natmort.inputs.growth import read_growth
from natmort.inputs.growth_errors import moved_curves, saved_curves
from natmort.inputs.origin import is_table, names_a_model
from natmort.inputs.settings import AssessmentSettings, BiologySettings, GrowthErrorSettings

if TYPE_CHECKING:
    from natmort.inputs.assessment import Assessment


def assessment_of(settings: AssessmentSettings) -> "Assessment | None":
    if settings.assessment is None:
        return None
    # Imported late, since a prior from numbers needs no reader of files.
    from natmort.inputs.assessment import Assessment

    return Assessment.of(settings)


def read_life_history(
    settings: BiologySettings,
    reading: Reading,
    fallback: Mapping[str, str] | None = None,
    assessment: "Assessment | None" = None,
    *,
    exact: bool = False,
) -> LifeHistory:
    """Each curve from its option, the stock, the growth table, the assessment or `fallback`.

    `exact` is as for `Assessment.curve_text`.
    """
    sources: dict[str, Any] = {}
    whence: dict[str, str] = {}
    notes, lacking = [], {}
    given = {part: getattr(settings, part) for part in PARTS if getattr(settings, part) is not None}
    if settings.stock:
        stock = find_stock(settings.stock)
        sources |= {part: getattr(stock, part).text for part in PARTS}
        if kept := [part for part in PARTS if part not in given]:
            settings.usage.use("stock")
            whence |= dict.fromkeys(kept, f"from the built-in stock {settings.stock}")
            notes.append(f"From {stock.title} in Hoyle et al. (2023): {', '.join(kept)}.")
    elif is_table(settings.growth) and not (
        is_result(settings.growth) or names_a_model(settings.growth)
    ):
        from natmort.inputs.biology_table import curves_in_table

        sources |= dict.fromkeys(curves_in_table(settings.growth, reading), settings.growth)
    sources |= given
    for part in (part for part in PARTS if part not in sources):
        if assessment and (text := assessment.curve_text(part, exact=exact)):
            sources[part], whence[part] = text, f"from {assessment.source(part)}"
            if part == "growth" and len(assessment.contents.growth) > 1:
                whence[part] += ", of females"
        elif assessment:
            lacking[part] = assessment.lacks(part)
            notes.append(f"No {part} curve was taken: {lacking[part]}.")
    fallback = fallback or {}
    borrowed = {part: fallback[part] for part in PARTS if part in fallback and part not in sources}
    sources |= borrowed
    whence = dict.fromkeys(sources, GIVEN) | whence | dict.fromkeys(borrowed, "from the result")

    growth, doubts = None, tuple[Check, ...]()
    errors = settings.growth_se if isinstance(settings, GrowthErrorSettings) else ()
    moved = saved_curves(fallback) if "growth" in borrowed else ()
    if "growth" in sources:
        point = settings.length_at_age
        read = read_growth(sources["growth"], reading, length_at_age=point, errors=errors)
        growth, doubts, notes = read.curve, read.origin.doubts, [*notes, *read.origin.notes]
        moved = moved_curves(read) or moved
    elif settings.length_at_age:
        raise InputError("--length-at-age places a growth curve, so give --growth too")
    maturity = (
        read_maturity(sources["maturity"], growth, reading) if "maturity" in sources else None
    )
    weight = read_weight(sources["weight"], growth, reading) if "weight" in sources else None
    notes += [note for curve in (maturity, weight) if curve for note in curve.notes]
    about = tuple(dict.fromkeys(notes)), tuple(borrowed), whence
    return LifeHistory(growth, maturity, weight, *about, moved, doubts, lacking)


def life_assumptions(life: LifeHistory) -> list[Assumption]:
    curves = life.texts().items()
    return [Assumption(part, curve_in_words(text), life.sources[part]) for part, text in curves]
