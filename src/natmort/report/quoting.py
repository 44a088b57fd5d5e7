"""A word of a command that is shown to be pasted, so that it reaches natmort unchanged."""

import re
import shlex

# PowerShell takes curly quotes for straight ones.
_SINGLE_QUOTES = "['‘’‚‛]"
_LIVE_IN_DOUBLE_QUOTES = '[$`"“”„]'
# It parts a word such as -0.5,1 or -a.b, which it takes for a parameter of its own.
_PLAIN = r"--[a-z-]+|\w[\w=./:+\\-]*|\d[\d.]*(,-?\d[\d.]*)+"


def quoted(word: str, *, powershell: bool) -> str:
    """For PowerShell, or else for a POSIX shell."""
    if not powershell:
        return shlex.quote(word)
    if re.fullmatch(_PLAIN, word):
        return word
    if re.search(_LIVE_IN_DOUBLE_QUOTES, word):
        return "'" + re.sub(_SINGLE_QUOTES, r"\g<0>\g<0>", word) + "'"
    # These serve in cmd.exe too.
    return f'"{word}"'
