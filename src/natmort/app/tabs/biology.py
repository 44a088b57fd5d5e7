"""The fields for what is known of the fish, which both tabs have."""

from natmort.app.form.defined import as_typed, in_file
from natmort.app.form.fields import Field, Scope
from natmort.app.form.files import Files
from natmort.app.form.numbers import Box, Numbers, above_zero
from natmort.app.form.ways import Way, Ways

_LINF = Box("linf", "L∞", "cm", above_zero)
_K = Box("k", "K", "a year", above_zero)
_T0 = Box("t0", "T0", "years", optional=True)
_IN_CM = "Lengths are in cm, and not mm."
_L50 = Box("l50", "L50", "cm", above_zero)


def _curve(scope: Scope, setting: str, key: str, label: str, *boxes: Box, **more: str) -> Numbers:
    return Numbers(scope, setting, label, boxes, more.get("named"), suffix=key, help=more["help"])


def max_age(scope: Scope, help: str) -> Ways:
    def ages(key: str, *boxes: Box, named: str | None = None) -> tuple[Field]:
        return (Numbers(scope, "max_age", "Oldest age seen", boxes, named, suffix=key, help=help),)

    def age(key: str = "", label: str = "", optional: bool = False) -> Box:
        return Box(key, label, "years", above_zero, optional)

    by_sex = ages("sex", age("female", "Females"), age("male", "Males"), named="")
    several = ages("several", age("1", "First"), age("2", "Second"), age("3", "Third", True))
    ways = (
        Way("", "One for all fish", ages("", age())),
        Way("sex", "By sex", by_sex),
        Way("several", "Several hypotheses", several),
        as_typed(scope, "max_age"),
    )
    return Ways(scope, "max_age", "Maximum age", ways)


def growth(scope: Scope, *shared: Field, measured: Way | None = None) -> Ways:
    """The `shared` fields go with a curve in any form."""
    help = f"{_IN_CM} T0 is the age at length zero, and M by age needs it."
    plain = _curve(scope, "growth", "", "Von Bertalanffy growth", _LINF, _K, _T0, help=help)
    richards = _curve(
        *(scope, "growth", "richards", "Richards growth", _LINF, _K, _T0, Box("b", "Shape b")),
        named="richards:",
        help=help,
    )
    schnute = _curve(
        *(scope, "growth", "schnute", "Schnute growth"),
        *(Box(f"l{end}", f"L{end}", "cm") for end in "12"),
        *(Box(f"a{end}", f"Age at L{end}", "years") for end in "12"),
        *(Box("k", "K", "a year"), Box("b", "Shape b")),
        named="schnute:",
        help=_IN_CM,
    )
    ways = (
        Way("", "Von Bertalanffy curve", (plain, *shared)),
        *([measured] if measured else []),
        Way("richards", "Richards curve", (richards, *shared)),
        Way("schnute", "Schnute curve", (schnute, *shared)),
        in_file(scope, "growth", *shared, help="A table has the columns age and length."),
        as_typed(scope, "growth", "text", *shared),
    )
    return Ways(scope, "growth", "Growth", ways)


def maturity(scope: Scope) -> Ways:
    lengths = _curve(
        *(scope, "maturity", "", "Lengths at maturity", _L50, Box("l95", "L95", "cm", above_zero)),
        named="logistic:",
        help="The lengths at which 50% and 95% of fish are mature.",
    )
    sloped = _curve(
        *(scope, "maturity", "sloped", "Logistic maturity"),
        *(_L50, Box("slope", "Slope", "per cm", above_zero)),
        named="logistic:",
        help=_IN_CM,
    )
    ways = (
        Way("", "L50 and L95", (lengths,)),
        Way("sloped", "L50 and a slope", (sloped,)),
        in_file(scope, "maturity", help="A table has the columns length, or age, and maturity."),
        as_typed(scope, "maturity"),
    )
    return Ways(scope, "maturity", "Maturity", ways)


def weight(scope: Scope) -> Ways:
    power = _curve(
        *(scope, "weight", "", "Weight at length"),
        *(Box("a", "a", "", above_zero, hint="for kg and cm"), Box("b", "b", "", above_zero)),
        help="Weight in kg is a × (length in cm) to the power b.",
    )
    ways = (
        Way("", "From length", (power,)),
        in_file(scope, "weight", help="A table has the columns length, or age, and weight."),
        as_typed(scope, "weight"),
    )
    return Ways(scope, "weight", "Weight", ways)


def assessment(scope: Scope, gives: str) -> Files:
    help = f"The folder of a Stock Synthesis or MULTIFAN-CL model. It gives {gives}."
    return Files(scope, "assessment", "Assessment", "folder", help=help)
