"""The settings of `validate`, `power` and `example`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from natmort.data.settings import TagSettings
from natmort.settings import Increasing, ManyFitsSettings, Pairs, Settings, as_text, option
from natmort.simulation.settings import MOST_EVENTS, MOST_FISH, OceanSettings, borrow
from natmort.tags.settings import FitSettings

TRUE = "the true one"
STUDY = "Simulation"
# These belong to one real data set, add only tables, or mean something else here.
_NOT_BORROWED = (
    "assessment",
    "corrections",
    "effort",
    "fisheries",
    "movement",
    "profile",
    "replicates",
    "hooking_mortality",
    "hooking_mortality_se",
)

if TYPE_CHECKING:

    class AnalysisSettings(Settings): ...
else:
    AnalysisSettings = borrow(
        FitSettings,
        without=[*TagSettings.model_fields, *ManyFitsSettings.model_fields, *_NOT_BORROWED],
        classes="the true ones, unless the true M is a curve",
        growth=TRUE,
        linf_sd=TRUE,
        reporting=TRUE,
        shedding=TRUE,
        shedding_rate=TRUE,
        tag_mortality=TRUE,
    )


def _as_truth(value: Any) -> Any:
    """From Python, the truth is a mapping of `simulate`'s keywords."""
    if not isinstance(value, Mapping):
        return value
    pairs = []
    for name, item in value.items():
        if name.replace("-", "_") == "fishery_f" and isinstance(item, Mapping):
            pairs += [f"{name}={fishery}={as_text(rates)}" for fishery, rates in item.items()]
        else:
            pairs.append(f"{name}={as_text(item)}")
    return pairs


def _counts(most: int) -> AfterValidator:
    def check(values: tuple[float, ...]) -> tuple[float, ...]:
        for value in values:
            if value % 1 or not 1 <= value <= most:
                raise ValueError(f"{value:g} is not a whole number from 1 to {most:,}")
        return values

    return AfterValidator(check)


class StudySettings(AnalysisSettings, ManyFitsSettings):
    """The flags of `fit` say what the analysis assumes, and `--truth` what is true."""

    like: Any = option(
        None,
        "A 'fit' result, whose releases, settings and estimates are copied; or a tag file, whose "
        "releases are.",
        group=STUDY,
        metavar="RESULT",
        file=True,
    )
    truth: Annotated[Pairs, BeforeValidator(_as_truth)] = option(
        (),
        "Any setting of 'natmort simulate', as reporting=0.4 or mixing-months=6. Repeat for more.",
        group=STUDY,
        metavar="NAME=VALUE",
        repeat=True,
        shown_default="the test ocean",
        sets=OceanSettings,
    )
    movement: Literal["tagged", "whole"] | None = option(
        None,
        "Give each fit a study of its fish's movement, in the area where tags were released or "
        "recaptured, or in the whole true sea.",
        group=STUDY,
        shown_default="places are not used",
    )
    bootstrap_replicates: int | None = option(
        None,
        "Replicates inside each fit, if it bootstraps.",
        group=STUDY,
        shown_default="200",
        needs="--intervals bootstrap",
        ge=20,
    )


class ValidateSettings(StudySettings):
    replicates: int = option(200, "Simulated programmes.", group=STUDY, ge=2, le=1_000_000)
    releases: int | None = option(
        None, "Fish released.", group=STUDY, shown_default="66000", ge=1, le=MOST_FISH
    )
    events: int | None = option(
        None, "Tagging events.", group=STUDY, shown_default="48", ge=1, le=MOST_EVENTS
    )


class PowerSettings(StudySettings):
    change: float = option(
        1.5, "M after --split over M before: 1.5 is a rise of 50%.", group=STUDY, gt=0, le=20
    )
    releases: Annotated[Increasing, _counts(MOST_FISH)] = option(
        (),
        "Numbers of fish to try.",
        group=STUDY,
        metavar="A,B",
        shown_default="7500,20000,60000; with --like, its own times 0.5, 1 and 2",
    )
    events: Annotated[Increasing, _counts(MOST_EVENTS)] = option(
        (),
        "Numbers of events to try.",
        group=STUDY,
        metavar="A,B",
        shown_default="16,48; with --like, its own",
    )
    replicates: int = option(
        100, "Simulated programmes of each design.", group=STUDY, ge=2, le=100_000
    )


class ExampleSettings(Settings):
    folder: Path | None = option(
        None,
        "Folder for the tags, the study file and the results.",
        positional=True,
        metavar="[DIR]",
        shown_default="natmort-example",
        writes=True,
    )
    seed: int = option(1, "Seed of the random numbers.", ge=0)
