"""What became of a recaptured fish: it was harvested, or released again."""

import re

import numpy as np
import pandas as pd

from natmort.data.files.headers import header_key
from natmort.data.files.tables import UserTable
from natmort.data.files.values import NO, NO_VALUE, UNKNOWN, YES
from natmort.data.records import FATES, HARVESTED, RELEASED
from natmort.inference.rules import listing

_CODES = {"k": HARVESTED, "h": HARVESTED, "r": RELEASED, "cr": RELEASED, "rel": RELEASED}
_WORDS = {
    # A fish that was thrown back dead is as dead as one that was kept.
    HARVESTED: r"\b(harv|kept|keep|kill|dead|died|retain|landed|sold|eaten|taken)",
    RELEASED: r"releas|\b(alive|live|let go|returned to|(thrown|put) back)",
}
_DEAD = r"\b(dead|died)"
_RUN_TOGETHER = r"\b(rel|released?|disc|discard|discarded)(?=alive|live|dead)"
_NEGATED = r"\b(not|no|non|un)[ -]?(harv|kept|kill|dead|retain|releas|alive)"
# Said of the tag, these tell nothing of the fish.
_OF_TAG = r"\btags? (was |were )?(kept|retained|taken)|(kept|retained) (the )?tags?"
_TAG_ON = r"with (its |the )?tag|tag (still |left |was left )?(on|in|intact)\b"
_NOT_KNOWN = UNKNOWN | NO_VALUE | {"u"}


def fate_named(text: str) -> str | None:
    """The fate that a word, a phrase or a code stands for, if that is clear."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).lower()
    text = re.sub(_OF_TAG, "", re.sub(_RUN_TOGETHER, r"\1 ", text))
    if header_key(text) in _CODES:
        return _CODES[header_key(text)]
    if re.search(_NEGATED, text):
        return None
    if re.search(_DEAD, text):
        return None if "alive" in text else HARVESTED
    named = [fate for fate, words in _WORDS.items() if re.search(words, text)]
    return named[0] if len(named) == 1 else None


def read_fates(table: UserTable) -> pd.Categorical:
    """Each row's fate, missing where it is not known."""
    written = table.frame["fate"].array
    fates = [_fate_under(table.mapping["fate"], text) for text in written.categories]
    return pd.Categorical(fates, FATES).take(written.codes, allow_fill=True)


def _fate_under(header: str, text: str) -> str | None:
    """Under a header such as Kept, the answer is yes or no."""
    asked = fate_named(header)
    if asked and text.lower() in YES | NO:
        return asked if text.lower() in YES else FATES[1 - FATES.index(asked)]
    return fate_named(text)


def notes_on_fates(table: UserTable, is_return: np.ndarray | slice = slice(None)) -> list[str]:
    """How each spelling among the returns was taken."""
    if "fate" not in table.mapping:
        return []
    header, rows = table.mapping["fate"], table.frame["fate"][is_return].value_counts()
    texts = [text for text in rows.index[rows > 0] if text.lower() not in _NOT_KNOWN]
    read = {text: _fate_under(header, text) for text in texts}
    quoted = {fate: [f"'{x[:40]}'" for x in texts if read[x] == fate] for fate in (*FATES, None)}
    notes = []
    if any(read[text] not in (None, text) for text in texts):
        meanings = "; ".join(f"{fate}, {listing(quoted[fate])}" for fate in FATES if quoted[fate])
        notes.append(f"Fates were read from '{header}': {meanings}.")
    if quoted[None]:
        unread = rows[[text for text in texts if not read[text]]].sum()
        notes.append(
            f"{unread:,} rows of {table.name} have a '{header}' that is not understood, and count "
            f"as of unknown fate: {listing(quoted[None])}. Write harvested or released."
        )
    if any(read[text] == RELEASED and re.search(_TAG_ON, text.lower()) for text in texts):
        notes.append(
            "Some fish were released again with their tags on. Only a fish's first return counts, "
            "and it is followed no further."
        )
    return notes
