"""The settings of `natmort growth`, `shedding` and `reporting`."""

from typing import Any, Literal

from natmort.data.settings import TagSettings
from natmort.settings import Increasing, Names, option


def table_option(help: str) -> Any:
    """The table that a side study reads."""
    return option(..., help, positional=True, file=True, metavar="TABLE")


class GrowthSettings(TagSettings):
    tags: Any = table_option(
        "Table of measured returns: release_length, recapture_length, and release_date with "
        "recapture_date, or days_at_liberty, or years_at_liberty."
    )
    model: Literal["individual", "fabens"] = option(
        "individual", "Whether L∞ varies between fish, or all scatter is measurement error."
    )
    min_days: float = option(0.0, "Leave out fish at liberty for fewer days.", ge=0)
    outliers: float | None = option(
        None,
        "Leave out fish whose increment is more than this many sd from the curve, and refit.",
        metavar="SD",
        shown_default="keep all",
        ge=2,
    )


class SheddingSettings(TagSettings):
    tags: Any = table_option(
        "Table of double-tagged fish: tags_returned or the two tag numbers at recapture, and "
        "release_date with recapture_date, or days_at_liberty, or years_at_liberty."
    )
    model: Literal["both", "at-release", "continuous"] = option(
        "both", "When tags are lost. The output compares all three."
    )
    by: Names = option(
        (),
        "Also estimate by these columns, such as tagger.",
        metavar="A,B",
        shown_default="any that matter",
    )


class ReportingSettings(TagSettings):
    tags: Any = table_option(
        "Table of seeded tags (recaptured, and any covariates); of releases with their reward; or "
        "of returns and catch by fishery; or a tag file, with --catch."
    )
    method: Literal["seeded", "rewards", "catch-ratio"] | None = option(
        None, "Kind of study.", shown_default="from the options and columns"
    )
    by: Names = option(
        (),
        "Also estimate by these columns; length and year are understood too.",
        metavar="A,B",
        shown_default="year for rewards; any that matter for seeded tags",
    )
    high_reward: Names = option(
        (), "Reward, or rewards, taken as always reported.", group="Rewards", metavar="AMOUNT"
    )
    standard_reward: Names = option(
        (),
        "Reward on the tags whose reporting rate is wanted.",
        group="Rewards",
        metavar="AMOUNT",
        shown_default="none, or else the lowest",
    )
    catch: Any = option(
        None,
        "Table of catch by year (and quarter or month) and fishery.",
        group="Catch ratios",
        metavar="FILE",
        file=True,
    )
    fisheries: Any = option(
        None,
        "Table that puts fisheries in groups.",
        group="Catch ratios",
        metavar="FILE",
        file=True,
    )
    reference: str | None = option(
        None,
        "Fishery that the others are measured against.",
        group="Catch ratios",
        metavar="FISHERY",
        shown_default="the one with most returns",
    )
    mixing_quarters: Increasing = option(
        (0, 1, 2, 3, 4),
        "Mixing periods to try with --catch, in quarters.",
        group="Catch ratios",
        metavar="0,1,2",
        needs="--catch",
    )
