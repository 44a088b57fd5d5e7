"""The Brownie skipjack fit beside the same model in TMB, each on one core."""

import json
import sys
import tempfile
import time
from statistics import median

from harness import NATMORT, ONE_THREAD, Measurement, print_measurements, run_process, shared

SETTINGS = {
    "model": "brownie", "programme": "PTTP", "region": "6,7", "years": "2006-2014",
    "classes": "41,51,61,71", "growth": "80.3,0.848", "reporting": "0.58", "mixing": "1",
    "follow": "16", "first_step": "1", "intervals": "hessian", "event": "time",
    "transition_sd": "3.4", "likelihood": "negbin", "m": "size", "f": "size+time",
}  # fmt: skip
FITS, REPLICATES, TURNS = 11, 200, 5


def warm() -> None:
    """Time what the R script times: a fit with its errors, then refits to resampled releases.

    The script is handed its cohorts, and natmort's time includes gathering them from the records.
    """
    import numpy as np

    from natmort.data.tags import read_tags
    from natmort.tags.estimate import estimate
    from natmort.tags.findings.refits import prepare_bootstrap, replicate
    from natmort.tags.findings.summaries import rate_quantities
    from natmort.tags.planning.spec import read_spec
    from natmort.tags.settings import FitSettings

    tags = shared("data/mfcl/skj-2022.tag")
    settings = FitSettings.parse(SETTINGS | {"tags": tags, "smooth": False})
    records, seconds = read_tags(settings), []
    for _ in range(FITS):
        started = time.perf_counter()
        found = estimate(read_spec(settings, records).plan_for(records))
        assert found.fit.hessian_covariance[1]
        seconds.append(time.perf_counter() - started)
    rates = rate_quantities(found.model, found.fit.parameters)
    bootstrap, started = prepare_bootstrap(found, rates), time.perf_counter()
    for index in range(REPLICATES):
        replicate(bootstrap, index, np.random.default_rng(index))
    timed = {
        "replicate_s": (time.perf_counter() - started) / REPLICATES,
        "fit_s": float(np.median(seconds)),
        "nll": found.fit.nll,
        "m": [float(np.exp(row.value(found.fit.parameters))) for row in rates[:5]],
    }
    print(json.dumps(timed))


def measure() -> list[Measurement]:
    flags = [
        part for name, value in SETTINGS.items() for part in (f"--{name.replace('_', '-')}", value)
    ]
    fit = (*NATMORT, "fit", shared("data/mfcl/skj-2022.tag"), *flags, "--no-smooth")
    script, case = shared("baselines/brownie.R"), shared("baselines/skipjack-pttp.json")
    with tempfile.TemporaryDirectory() as build, tempfile.TemporaryDirectory() as cache:
        tmb = run_process("Rscript", script, case, build, env=ONE_THREAD)
        fresh = ONE_THREAD | {"NUMBA_CACHE_DIR": cache}
        first = run_process(*fit, env=fresh)
        # In turn, so that a change in the machine's speed falls on both.
        pairs = [
            (
                run_process(sys.executable, __file__, "--warm", env=fresh).json(),
                run_process("Rscript", script, case, build, env=ONE_THREAD).json(),
            )
            for _ in range(TURNS)
        ]
    ours, theirs = pairs[0][0], tmb.json()
    gap = max(abs(one / other - 1) for one, other in zip(ours["m"], theirs["m"], strict=True))
    if gap > 0.005 or abs(ours["nll"] - theirs["nll"]) > 0.01:
        raise RuntimeError(f"natmort and TMB disagree: {ours}, {theirs}")

    def beside(work: str, part: str, times: int) -> Measurement:
        seconds, their_seconds = (median(pair[side][part] for pair in pairs) for side in (0, 1))
        ratios = [tmb[part] / natmort[part] for natmort, tmb in pairs]
        measured = (
            f"{seconds:.2g} s; TMB {their_seconds:.3g} s: {median(ratios):.1f} times faster "
            f"({min(ratios):.1f} to {max(ratios):.1f})"
        )
        return Measurement(
            work, measured, f"{times} times faster than TMB", median(ratios) >= times
        )

    compiled = theirs["compile_s"] + theirs["fit_s"]
    return [
        Measurement("Brownie skipjack fit: M beside TMB's", f"differs by {gap:.3%} at most"),
        beside("that fit with errors, warm", "fit_s", 10),
        beside("one bootstrap replicate of it", "replicate_s", 50),
        Measurement(
            "first run, with compiling",
            f"{first.seconds:.2g} s, {first.peak_mb:.0f} MB; TMB {compiled:.3g} s, "
            f"{tmb.peak_mb:.0f} MB",
            "5 times faster than TMB",
            compiled >= 5 * first.seconds,
        ),
    ]


if __name__ == "__main__":
    warm() if sys.argv[1:] == ["--warm"] else print_measurements(measure())
