"""The checks of the earlier results that a command is given, which then belong to it too."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from natmort.errors import InputError
from natmort.inference.result import STOP, Check, Result
from natmort.inference.rules import Finding, Rulebook, caution, judge, passed, stop
from natmort.inference.storage import is_result, load
from natmort.inputs.origin import name_of
from natmort.settings import Settings, flag_name, flag_of, map_files

# Its subject is the results that options name, each with its setting.
EARLIER_RESULTS = Rulebook[list[tuple[str, Result]]]()


def earlier_checks(settings: Settings) -> tuple[Check, ...]:
    """Those of a command's main input stay as they are. Those of an input that an option names
    become one check, so that they are not taken for the run's own."""
    checks, by_option = [], []
    for setting, label, source in _sources(settings):
        try:
            result = source if isinstance(source, Result) else load(source, bulky=False)
        except InputError:
            # It is an assessment's folder, or else the analysis has said what is wrong with it.
            continue
        if flag_of(type(settings).model_fields[setting]).positional:
            name = name_of(source, label.replace(setting, result.command))
            checks += [_repeated(check, name) for check in result.checks]
        else:
            by_option.append((setting, result))
    return tuple(dict.fromkeys([*checks, *judge(by_option, EARLIER_RESULTS).checks]))


def _sources(settings: Settings) -> list[tuple[str, str, Any]]:
    named = []
    for name, value in settings:
        map_files(type(settings), name, value, lambda *own, name=name: named.append((name, *own)))
    return [own for own in named if is_result(own[-1])]


def _repeated(check: Check, source: str) -> Check:
    """Its change of settings is for the command that made it."""
    return replace(check, message=f"In {source}: {check.message}", change={})


@EARLIER_RESULTS.rule("... input", "an earlier result that is an input failed a check of its own")
def failed_input(given: list[tuple[str, Result]]) -> Iterator[Finding]:
    for setting, result in given:
        words = ["M" if word == "m" else word for word in setting.split("_")]
        name, subject = " ".join([*words, "input"]), f"The {result.command} result"
        failed = [check for check in result.checks if not check.passed]
        if not failed:
            yield passed(f"{subject} passed its own checks.", name=name)
            continue
        each = " ".join(f"[{check.name}] {check.message}" for check in failed)
        outcome = stop if any(check.outcome == STOP for check in failed) else caution
        yield outcome(
            f"{subject} failed its own checks. {each}",
            f"Mend what {flag_name(setting)} names, or read its report before you rely on this.",
            name=name,
        )
