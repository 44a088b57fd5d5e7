"""The settings of `natmort movement`."""

from typing import Any, Self

from pydantic import model_validator

from natmort.data.settings import TagSettings
from natmort.inputs.settings import AssessmentSettings
from natmort.settings import Numbers, option, redefined


class MovementSettings(AssessmentSettings, TagSettings):
    tags: Any = option(
        None,
        "Tag file with the latitude and longitude, or the region, of release and of recapture. By "
        "default that of --assessment.",
        positional=True,
        file=True,
    )
    assessment: Any = redefined(
        AssessmentSettings,
        "assessment",
        "A Stock Synthesis or MULTIFAN-CL folder. A return's region is then that of its fishery.",
        needs=None,
    )
    effort: Any = option(
        None,
        "Table of effort by year (and quarter or month), place, and perhaps fishery.",
        metavar="FILE",
        file=True,
        shown_default="each place is fished steadily",
    )
    sea: Numbers = option(
        (),
        "Bounds in degrees of a wider sea, in which fish live on unfished. A sea that is too wide "
        "makes M too low, so the fit shows M under both.",
        metavar="W,E,S,N",
        shown_default="where tags were released or recaptured",
    )
    square: float | None = option(
        None,
        "Width of the squares, in nautical miles.",
        metavar="MILES",
        shown_default="from the places",
        needs="positions, and not regions",
        gt=0,
        le=3000,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.tags is None and self.assessment is None:
            raise ValueError("TAGS is required: name a tag file first, or give --assessment")
        if self.sea and not _is_box(self.sea):
            raise ValueError(
                "--sea: give the west, east, south and north bounds in degrees, such as "
                "120,-150,-20,20; west and south are negative"
            )
        return self


def _is_box(bounds: tuple[float, ...]) -> bool:
    if len(bounds) != 4:
        return False
    west, east, south, north = bounds
    return west != east and max(abs(west), abs(east)) <= 360 and -90 <= south < north <= 90
