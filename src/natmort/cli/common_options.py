"""The options that most runs need. `--help` shows these, and `--help-all` shows every one."""

_TAGS = "returns column where"
_STUDY_OF_DESIGN = "like truth replicates releases events classes growth reporting m mixing workers"
_FIT = f"{_TAGS} growth classes reporting shedding tag_mortality mixing last"

# Common in every command that has them.
ALWAYS_COMMON = frozenset({"assessment", "out"})
# By setting. A command that is not here has few options, and shows them all.
COMMON = {
    name: frozenset(settings.split())
    for name, settings in {
        "describe": f"{_TAGS} sheet date_order length_unit programme years json",
        "fit": f"{_FIT} m title",
        "compare": f"{_FIT} vary title",
        "growth": f"{_TAGS} date_order length_unit programme years model min_days outliers",
        "shedding": f"{_TAGS} date_order programme years model by",
        "reporting": f"{_TAGS} method by high_reward standard_reward catch fisheries reference",
        "conditions": f"{_TAGS} programme by best borrow select random write_tag",
        "movement": f"{_TAGS} programme years effort sea square",
        "prior": "max_age estimator log_sd stock shape growth maturity weight temperature title",
        "cohort": f"{_TAGS} growth reporting shedding tag_mortality breaks sex_ratio last title",
        "simulate": "ocean releases events release_years growth classes m f reporting like seed",
        "validate": _STUDY_OF_DESIGN,
        "power": f"{_STUDY_OF_DESIGN} change",
        "export": "to form into data where growth length_at_age model_year_months ages years",
        "impact": "stock growth maturity weight selectivity f small steepness where",
    }.items()
}
