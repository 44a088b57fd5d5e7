"""What a column that was not recognised is likely to hold. A guess is only ever shown."""

import re
from collections.abc import Collection
from difflib import get_close_matches

import pandas as pd

from natmort.biology.sexes import sex_named
from natmort.data.files.columns import STANDARD
from natmort.data.files.dates import holds_dates
from natmort.data.files.headers import header_key, header_words
from natmort.data.records import UnusedColumn

_OF_RECAPTURE = r"\b(rec|recap\w*|recov\w*|ret|return\w*|catch|caught|r \d)\b"
_OF_RELEASE = r"\b(rel|releas\w*|tag|tagg\w*|mark\w*)\b"
_ABOUT_A_COLUMN = r"\b(reliab\w*|flag|qual\w*|error|accuracy|precision|diff|comments?|notes?)\b"
# Words of a header, with the column that they suggest. {} is "release" or "recapture".
_NUMBERS = {
    r"lat\w*": "{}_latitude",
    r"lon|long|longit\w*|lng": "{}_longitude",
    r"len\w*|size|[fts]l|fork|cm|mm|inch\w*|talla|taille|longueur": "{}_length",
    r"age\w*|edad": "{}_age",
    r"liberty|large|days": "days_at_liberty",
    r"qty|quantity|count|n|fish": "count",
}
_ANY = {
    r"loc\w*|site|zone|area|region|place|basin|river|lake": "{}_region",
    r"gear|method|fleet|fishery|sector": "{}_fishery",
    r"trip|school|set|haul|batch|event|occasion": "{}_event",
    r"fate|disp\w*|outcome|kept": "{}_fate",
    r"sex\w*": "{}_sex",
    r"reward|bounty|prize": "reward",
    r"tagger|operator|technician": "tagger",
    r"spec\w*|esp[eè]c\w*|taxon": "species",
    r"tag (no|num\w*|id|code|serial)|serial|floy|pit": "tag_id",
}
# Columns that are of one moment only, and do not say so in their names.
_PLAIN = {"release_region": "region", "release_event": "event", "release_sex": "sex"}
_PLAIN |= {"recapture_fishery": "fishery", "recapture_fate": "fate"}


def likely_name(column: UnusedColumn, free: Collection[str]) -> str | None:
    """Of those that are `free`, the name that `--column` would give it."""
    if not column.values:
        return None
    words, values = " ".join(header_words(column.header)).lower(), pd.Series(column.values)
    if re.search(_ABOUT_A_COLUMN, words):
        return None
    is_late = column.of_returns and not re.search(_OF_RELEASE, words)
    moment = "recapture" if is_late or re.search(_OF_RECAPTURE, words) else "release"
    patterns = (_NUMBERS if values.str.match(r"[-+]?\d").mean() > 0.8 else {}) | _ANY
    guess = next((name for own, name in patterns.items() if re.search(rf"\b({own})\b", words)), "")
    if holds_dates(values):
        guess = "{}_date"
    elif len(values) < 5 and values.map(sex_named).count() > 1:
        guess = "{}_sex"
    name = guess.format(moment) or _misspelt(column.header)
    name = _PLAIN.get(name, name)
    return name if name in free else None


def _misspelt(header: str) -> str:
    names = {
        header_key(spelling): column.name
        for column in STANDARD.values()
        for spelling in (column.name, *column.spellings)
    }
    return next((names[key] for key in get_close_matches(header_key(header), names, 1, 0.86)), "")
