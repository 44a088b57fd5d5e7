"""`natmort reporting`: tell which kind of study the user has, and run it."""

from dataclasses import replace

from natmort.data.files.columns import STANDARD
from natmort.data.files.tables import read_table
from natmort.data.formats.liberty import LIBERTY
from natmort.errors import InputError
from natmort.experiments.reporting import catch_rules, reward_rules, seeded
from natmort.experiments.reporting.catch_ratios import from_catch_ratios
from natmort.experiments.reporting.rewards import from_rewards
from natmort.experiments.reporting.seeded import from_seeded_tags
from natmort.experiments.rules import OF_CONVERGENCE, OF_DATES
from natmort.experiments.settings import ReportingSettings
from natmort.inference.result import Result
from natmort.settings import flag_name, split_pairs

RULEBOOKS = (OF_DATES, OF_CONVERGENCE, seeded.RULES, reward_rules.RULES, catch_rules.RULES)
_STUDIES = {"seeded": from_seeded_tags, "rewards": from_rewards, "catch-ratio": from_catch_ratios}
_ONLY_FOR = {
    "high_reward": "rewards",
    "standard_reward": "rewards",
    "catch": "catch-ratio",
    "fisheries": "catch-ratio",
    "reference": "catch-ratio",
}
_OF_LIVE_FISH = ("recapture_date", "recapture_year", *LIBERTY, "station", "condition")
_OF_REWARD_STUDY = ("reward", "release_date", "release_year", "count")


def estimate_reporting(settings: ReportingSettings) -> Result:
    given = [name for name in _ONLY_FOR if _is_given(getattr(settings, name))]
    method = settings.method or (_ONLY_FOR[given[0]] if given else _method_of_table(settings))
    for name in given:
        if _ONLY_FOR[name] != method:
            raise InputError(
                f"{flag_name(name)} belongs to --method {_ONLY_FOR[name]}, and this is a study by "
                f"{method}; drop one or the other"
            )
    result = _STUDIES[method](settings)
    if "length" not in result.estimates:
        settings.usage.override("length_unit", "it needs --by length")
    details = {**result.details, "method": method, "relative": method == "catch-ratio"}
    return replace(result, details=details, settings={**result.settings, "method": method})


def _is_given(value: object) -> bool:
    return bool(value) if isinstance(value, tuple) else value is not None


def _method_of_table(settings: ReportingSettings) -> str:
    """Never take ordinary tags for seeded ones: their return rate is no reporting rate."""
    choice = (
        "give --high-reward AMOUNT for a reward study, --catch FILE for catch ratios, or --method "
        "seeded if these tags were seeded into catches"
    )
    if settings.returns is not None:
        raise InputError(f"natmort cannot tell which kind of study this is; {choice}")
    sought = ("catch", *_OF_LIVE_FISH, *_OF_REWARD_STUDY)
    named = [f"{name}={header}" for name, header in split_pairs(settings.column) if name in sought]
    columns = [replace(STANDARD[name], kind="text", lenient=True) for name in sought]
    try:
        table = read_table(settings.tags, columns, settings.changed(column=named).reading())
    except InputError:
        # The study's own reader, which knows more columns, has the better message.
        return "seeded"
    if "catch" in table.mapping:
        return "catch-ratio"
    # Seeded tags can carry rewards too, so a reward tells only beside times or counts of releases.
    telling = [name for name in _OF_LIVE_FISH if name in table.mapping]
    if "reward" in table.mapping and len(table.mapping) > 1:
        telling.insert(0, "reward")
    if telling:
        header = table.mapping[telling[0]]
        raise InputError(f"{table.name} has a column '{header}', as tags on live fish do; {choice}")
    return "seeded"
