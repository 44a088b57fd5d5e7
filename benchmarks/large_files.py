"""Time and memory grow in proportion to a table, and oversized files are refused quickly."""

import gzip
import sys
import tempfile
from pathlib import Path

from harness import NATMORT, Measurement, median_process, print_measurements, run_process

FEW, MANY = 300_000, 3_000_000
FIT = ("--classes", "41,51,61,71", "--growth", "80.3,0.848", "--reporting", "0.58")
# In a process of its own, since a child's peak memory starts from its parent's.
WRITE_FISH = (
    "import sys, natmort;"
    "fish = natmort.simulate(releases=int(sys.argv[1])).tables['fish'].frame;"
    "fish.to_csv(sys.argv[2], index=False)"
)


def fits(folder: Path) -> list[Measurement]:
    runs = {}
    for fish in (FEW, MANY):
        path = folder / f"{fish}.csv"
        run_process(sys.executable, "-c", WRITE_FISH, fish, path)
        runs[fish] = median_process(*NATMORT, "fit", path, *FIT)
    few, many = runs[FEW], runs[MANY]
    ratio = many.seconds / few.seconds
    return [
        Measurement(f"fit, CSV of {FEW:,} fish", f"{few.seconds:.1f} s, {few.peak_mb:,.0f} MB"),
        Measurement(
            f"fit, CSV of {MANY:,} fish",
            f"{many.seconds:.1f} s ({ratio:.1f} times as long), {many.peak_mb:,.0f} MB",
            "at most 12 times as long, under 1 GB",
            ratio <= 12 and many.peak_mb < 1000,
        ),
    ]


def refusals(folder: Path) -> list[Measurement]:
    header = gzip.compress(b"release_date,release_length,recapture_date\n")
    # Gzip members follow one another, so a large stream can be written without holding it.
    files = {
        "a .tag header of a billion groups": b"1000000000 2 54 2\n",
        "a gzip that expands to 4 GB": header + gzip.compress(b"0" * 2**24) * 256,
        "a gzip of 50 million rows": header + gzip.compress(b"2006-03-17,45.5,\n" * 10**6) * 50,
    }
    measurements = []
    for name, content in files.items():
        path = folder / "oversized"
        path.write_bytes(content)
        run = run_process(*NATMORT, "describe", path, status=2)
        measurements.append(
            Measurement(
                f"refusing {name}",
                f"{run.seconds:.1f} s, {run.peak_mb:,.0f} MB",
                "under 10 s and 1 GB",
                "limit" in run.errors and run.seconds < 10 and run.peak_mb < 1000,
            )
        )
    return measurements


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        return [*fits(Path(folder)), *refusals(Path(folder))]


if __name__ == "__main__":
    print_measurements(measure())
