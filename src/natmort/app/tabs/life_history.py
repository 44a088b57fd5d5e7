"""The tab "From life history": `prior`, run again as the user types."""

from collections.abc import Callable, Iterable
from functools import partial

from htmltools import Tag, TagChild, tags
from shiny import Session

from natmort.app.calls import Call, Fault, Plan, View
from natmort.app.desk import Desk
from natmort.app.form.defined import as_typed, defined, folded, the_rest
from natmort.app.form.entries import Entries
from natmort.app.form.fields import Choice, Patch, Scope, Steps
from natmort.app.form.form import Form
from natmort.app.form.ways import Way, Ways
from natmort.app.form.wording import as_words
from natmort.app.tabs import biology, layout, takeaway
from natmort.app.tabs.following import Following
from natmort.app.tabs.showing import Showing
from natmort.app.tabs.tab import Screen, Tab
from natmort.app.tabs.takeaway import Finished
from natmort.biology.stocks import STOCKS

_PRIOR = Scope("life", "prior")
# Where no shape is chosen, the first of these that the inputs allow.
_SHAPES_TO_TRY = ("lorenzen", "length-inverse")
_SHAPE = Ways(
    _PRIOR,
    "shape",
    "M by age",
    (
        Way("", "As the inputs allow"),
        Way("lorenzen", "Lorenzen, by weight", value="lorenzen"),
        Way("length-inverse", "Lorenzen, as 1/length", value="length-inverse"),
        Way("two-stage", "Two-stage", value="two-stage"),
        Way("all", "All three", value="two-stage,lorenzen,length-inverse"),
        Way("none", "None: adults only"),
        as_typed(_PRIOR, "shape"),
    ),
    help="It needs growth with T0. It goes by weight once that is given too.",
)
_STOCKS = {"": "None", **{name: stock.title for name, stock in STOCKS.items()}}
_FIRST = (
    biology.max_age(_PRIOR, "This alone is enough for adult M."),
    biology.growth(_PRIOR),
    biology.maturity(_PRIOR),
    biology.weight(_PRIOR),
    _SHAPE,
    defined(_PRIOR, "temperature", "Mean of the water, for Pauly's estimator."),
    Choice(_PRIOR, "stock", "Built-in stock", _STOCKS, help="It gives what is not typed above."),
    biology.assessment(_PRIOR, "what is not typed above, and takes the lines"),
)
_MORE = the_rest(_PRIOR, _FIRST)
_LINES = takeaway.lines_fields("life")
FORM = Form("life", "prior", [*_FIRST, *_MORE, *_LINES])
# A made-up fish, much like a large tuna.
EXAMPLE = {
    "max_age": 15,
    "growth": [150, 0.4, -0.3],
    "maturity": "logistic:l50=100,l95=115",
    "weight": [2e-5, 3],
    "temperature": 25,
}


def panel() -> Tag:
    say = partial(as_words, FORM)
    return tags.div(
        tags.section(
            tags.a("Skip to the answer", href="#", data_field="life_answer", class_="skip"),
            *(field.tag(say) for field in _FIRST),
            layout.part("life_assessment_view"),
            folded(_MORE, say),
            class_="pane form",
            aria_label="What is known",
        ),
        tags.section(
            layout.part("life_view", class_="of-answer"),
            takeaway.panel("life", _LINES, say),
            id="life_answer",
            class_="pane",
            aria_label="The answer",
            tabindex="0",
        ),
        layout.part("life_in_use", class_="in-use"),
        id="life",
        class_="tab",
    )


class LifeHistory(Tab):
    form, lines_fields = FORM, _LINES

    def __init__(self, session: Session, desk: Desk, entries: Callable[[], Entries]) -> None:
        super().__init__(session, desk, entries)
        self.prior = Following(desk.quick, "running.prior", self._wanted)

    def plan(self) -> Plan:
        return (self.answers().call("prior"),)

    def _wanted(self) -> tuple[Call, tuple[str, ...]] | None:
        """It is run with some fields at fault too, since it may find more."""
        (call,) = self.plan()
        if not call.values() or self.answers().uploading:
            return None
        # A stock has its own shapes.
        is_open = not (self.entries().text(_SHAPE.id) or "stock" in call.typed)
        return call, _SHAPES_TO_TRY if is_open else ()

    def finished(self) -> Finished | None:
        view = self.prior.current()
        is_sound = isinstance(view, View) and self.answers().are_ready
        return Finished((view.call,), view) if is_sound else None

    def refusals(self) -> Iterable[Fault | None]:
        fault, typed = self.prior.current(), self.plan()[0].typed
        if not (isinstance(fault, Fault) and self.answers().faults):
            return [fault]
        # It ran without the fields at fault, so only what it says of the others holds.
        field = self.form.blamed(fault, ())
        return [fault] if field and field.setting in typed else []

    def draw(self, screen: Screen, showing: Showing, faults: list[TagChild]) -> None:
        view = self.prior.latest()
        if self.prior.is_behind:
            screen.states.append("behind")
        if faults:
            screen.put("life_view", *faults)
        elif isinstance(view, View):
            screen.put("life_view", showing.answer(view, self.takeaway.bar()))
            screen.put("life_details", tags.h2("Other estimators"), showing.details(view))
            screen.states.append("answered")
        elif self.prior.is_behind or self.answers().uploading:
            screen.put("life_view", layout.hint("Working…"))
        else:
            invitation = "Type what is known. A maximum age is enough to start."
            screen.put("life_view", layout.hint(invitation))

    async def example(self) -> Patch:
        return self.form.filled({"prior": dict(EXAMPLE)})

    def opened(self, steps: Steps) -> Patch:
        prior = steps.get("prior", {})
        may_gain_a_shape = prior.keys() & {"growth", "assessment"} and "stock" not in prior
        adults_only = {_SHAPE.id: "none"} if may_gain_a_shape and "shape" not in prior else {}
        return super().opened(steps) | adults_only
