"""The default fit of real tuna and their assessments, as whole processes."""

import tempfile

from harness import NATMORT, Measurement, median_process, print_measurements, run_process, shared

SKIPJACK = ("--classes", "41,51,61,71", "--growth", "80.3,0.848", "--reporting", 0.58)
PTTP = ("--programme", "PTTP", "--region", "6,7", "--years", "2006-2017")
YELLOWFIN = ("--growth", "158.9,0.349", "--reporting", 0.58, "--programme", "PTTP")
INDIAN = "ss3/io-yft-2024-control.ss"
BOOTSTRAP = ("--intervals", "bootstrap", "--replicates", 1000, "--workers", 2)


def within(work, process, seconds, megabytes=None) -> Measurement:
    return Measurement(
        work,
        f"{process.seconds:.2f} s, {process.peak_mb:.0f} MB",
        f"under {seconds} s" + (f" and {megabytes} MB" if megabytes else ""),
        process.seconds < seconds and process.peak_mb < (megabytes or float("inf")),
    )


def assessments(out: str) -> list[Measurement]:
    fit = (*NATMORT, "fit", "--out", out)
    skipjack = (*fit, "--assessment", shared("data/assessments/skj-2022"))
    whole, one_rate = run_process(*skipjack), run_process(*skipjack, "--reporting", 0.58)
    ratio = whole.seconds / one_rate.seconds
    found = [
        Measurement(
            "`fit --assessment` of the whole skipjack folder with its report",
            f"{whole.seconds:.1f} s, {whole.peak_mb:.0f} MB; {ratio:.1f} times one reporting rate",
            "at most 1 GB and 3 times",
            whole.peak_mb <= 1000 and ratio <= 3,
        )
    ]
    for name, model in (("yellowfin .ini", "mfcl/yft-2023.ini"), ("Indian Ocean model", INDIAN)):
        run = run_process(*fit, "--assessment", shared(f"data/{model}"))
        measured = f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB"
        found.append(
            Measurement(f"the same of the {name}", measured, "at most 700 MB", run.peak_mb <= 700)
        )
    yellowfin = median_process(*fit, shared("data/mfcl/yft-2023.tag"), *YELLOWFIN)
    return [*found, within("default fit of PTTP yellowfin with its report", yellowfin, 6, 600)]


def many_fisheries(folder: str) -> Measurement:
    runs = []
    for count in (3, 30):
        rates = [
            part for own in range(count) for part in ("--fishery-f", f"F{own}={0.9 / count:g}")
        ]
        run_process(*NATMORT, "simulate", *rates, "--out", f"{folder}/{count}")
        by_month = ("--f", "size+time+fishery", "--step", "month")
        runs.append(
            run_process(*NATMORT, "fit", f"{folder}/{count}/fish.csv", *SKIPJACK, *by_month)
        )
    few, many = runs
    longer, larger = many.seconds / few.seconds, many.peak_mb / few.peak_mb
    return Measurement(
        "30 fisheries by month, beside 3",
        f"{many.seconds:.1f} s, {many.peak_mb:.0f} MB: {longer:.1f} and {larger:.1f} times",
        "at most 3 and 2 times",
        longer <= 3 and larger <= 2,
    )


def measure() -> list[Measurement]:
    fit = (*NATMORT, "fit", shared("data/mfcl/skj-2022.tag"), *SKIPJACK)
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as cache:
        fit = (*fit, "--out", out)
        first = run_process(*fit, *PTTP, env={"NUMBA_CACHE_DIR": cache})
        if "Compiling" not in first.errors:
            raise RuntimeError("the first run did not say why it waits")
        pttp, whole = median_process(*fit, *PTTP, runs=5), median_process(*fit, runs=5)
        bootstraps = [
            run_process(*fit, *selection, *BOOTSTRAP, env={"NATMORT_CACHE": cache})
            for selection in (PTTP, ())
        ]
        larger = [*assessments(out), many_fisheries(cache)]
    return [
        within("`natmort --help`", median_process(*NATMORT, "--help", runs=5), 0.5),
        within("default fit of PTTP skipjack with its report, first run", first, 30),
        within("the same, once compiled", pttp, 5, 500),
        within("default fit of the whole skipjack file with its report", whole, 5),
        within("1,000 bootstrap replicates of the PTTP fit, two workers", bootstraps[0], 60),
        within("the same of the whole file", bootstraps[1], 120),
        *larger,
    ]


if __name__ == "__main__":
    print_measurements(measure())
