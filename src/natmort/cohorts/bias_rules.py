"""The rules on what the back-calculation assumes: that returns account for every fish."""

from dataclasses import dataclass

import numpy as np

from natmort.cohorts.bias import Biases, share_from_last_year
from natmort.cohorts.estimates import LEVEL_NAMES, NEGLIGIBLE_M
from natmort.cohorts.left_out import refit_to, shortfalls
from natmort.cohorts.rules import Analysis
from natmort.inference.rules import Finding, Rulebook, caution, note, passed

# A bias is estimated only roughly, so the rules speak at half of the 20% that they must catch.
LARGE_BIAS = 0.1
_STILL_COMING = 0.3


@dataclass(frozen=True)
class Accounts:
    analysis: Analysis
    biases: Biases

    def values(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Each row as held, as awaited and as corrected, and how far noise has moved it."""
        layout, biases = self.analysis.layout, self.biases
        held, slopes = layout.values(biases.held)
        awaited, corrected = (layout.values(one)[0] for one in (biases.awaited, biases.corrected))
        return held, awaited, corrected, slopes @ biases.noise

    def finding(self, bias: np.ndarray, unbiased: np.ndarray, cause: str, remedy: str) -> Finding:
        """A large bias is only a note if it is under a fifth of M, and small beside its error."""
        analysis, layout = self.analysis, self.analysis.layout
        relative = np.abs(bias) / np.maximum(unbiased, NEGLIGIBLE_M / LARGE_BIAS) * layout.mortality
        large = relative > LARGE_BIAS
        beyond_error = 2 * np.abs(bias) > analysis.estimates["se"].to_numpy() / 2
        rows = (large & beyond_error) | (relative > 2 * LARGE_BIAS)
        outcome, named = caution, rows & analysis.within_the_data
        if not named.any():
            outcome, named = note, large & analysis.within_the_data
        if not named.any():
            return passed(f"{cause}. That moves M by under {LARGE_BIAS:.0%}.")
        # Of a level and the ages that share its value, name the level.
        worst = int(np.argmax(relative * named * (1 + 0.01 * layout.of_kind(*LEVEL_NAMES))))
        verb = "raises" if bias[worst] > 0 else "lowers"
        effect = f"That {verb} {layout.labels[worst]} by roughly {abs(bias[worst]):.2g} a year."
        return outcome(f"{cause}. {effect}", remedy, rows=rows)


RULES = Rulebook[Accounts]()


@RULES.rule("still at liberty", "returns to come would change M", mark="biased: still at liberty")
def still_at_liberty(accounts: Accounts) -> Finding:
    held, awaited, _, _ = accounts.values()
    remedy = (
        "Leave out the latest releases with --years, or use 'natmort fit', which allows for fish "
        "at liberty."
    )
    # With little time to go by, a high M and a high F explain each other, and foretell no return.
    if (late := share_from_last_year(accounts.biases.held)) > _STILL_COMING:
        message = (
            f"Returns were still coming when the data end: their last year accounts for {late:.0%} "
            "of the fish. That raises M, perhaps several times over."
        )
        return caution(message, remedy, rows=accounts.analysis.layout.mortality)
    cause = f"About {accounts.biases.recovery.returns_to_come:,.0f} returns are still to come"
    return accounts.finding(held - awaited, awaited, cause, remedy)


@RULES.rule("light fishing", "fish that escape fishing change M", mark="biased: light fishing")
def light_fishing(accounts: Accounts) -> Finding:
    _, awaited, corrected, noise = accounts.values()
    cohorts, short = accounts.analysis.study.cohorts, awaited - corrected
    # Where fishing is light, noise that lowers M at one age raises it at another.
    light = np.where(short > 0.2 * np.abs(noise), np.maximum(short + noise, short / 2), 0.0)
    share = np.average(accounts.biases.recovery.in_the_end, weights=cohorts.released)
    cause = f"Returns can account for about {share:.0%} of the releases"
    if cohorts.terminal_exploitation < 1:
        cause += ", and the terminal rate stands in for the rest"
    return accounts.finding(
        np.where(short < 0, short, light),
        corrected,
        cause,
        "Fishing is too light, or old fish escape it. Use 'natmort fit', or read M as an upper "
        "limit and try --terminal-exploitation.",
    )


@RULES.rule("few late returns", "single returns change M", mark="biased: few late returns")
def few_late_returns(accounts: Accounts) -> Finding:
    held, _, _, noise = accounts.values()
    return accounts.finding(
        noise,
        np.maximum(held - noise, held),
        f"One return stands for up to {accounts.biases.held.state.back.raising.max():,.0f} "
        "released fish, and the fit gives way to such noise",
        "Pool cohorts (drop --by, or use --step year), leave out the smallest with "
        "--min-releases, or add --other-m.",
    )


@RULES.rule(
    "like with like",
    "returns account for fewer fish of one region, tagger or the like, which changes M",
    mark="biased: releases differ",
)
def like_with_like(accounts: Accounts) -> Finding:
    analysis, held = accounts.analysis, accounts.biases.held
    cohorts = analysis.study.cohorts
    # Later years fall short while their fish are at liberty, which has a rule of its own.
    is_over = accounts.biases.recovery.returns_to_come < 0.02 * cohorts.cells.count.sum()
    found = shortfalls(analysis.study.tags, analysis.fit, by_year=is_over)
    if not found:
        return passed("Returns account for as many fish of each kind of release.")
    first = next((own for own in found if own.column != "sex"), found[0])
    cause = (
        f"Returns account for only {first.ratio:.0%} as many fish of {first.column} {first.worst} "
        f"as of {first.best}"
    )
    if first.column == "sex":
        return note(f"{cause}.", "If sex was recorded at release, --by sex gives M for each.")
    values = analysis.layout.values(held)[0]
    unbiased = analysis.layout.values(refit_to(analysis.study, held, first.better))[0]
    return accounts.finding(
        values - unbiased,
        unbiased,
        cause,
        "If those fish escape fishing or have another M, fit them apart with --where. If they "
        f"lose more tags, die of tagging or are reported less, give that by {first.column}.",
    )
