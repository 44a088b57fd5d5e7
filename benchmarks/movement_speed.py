"""`natmort movement` as a whole process, with its report, and with ten times as much to follow."""

import tempfile
from pathlib import Path

from harness import NATMORT, Measurement, print_measurements, run_process

OCEAN = ("simulate", "--ocean", "moving")


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for events in (32, 320):
            run_process(*NATMORT, *OCEAN, "--events", events, "--out", folder / str(events))

        def study(events, *options):
            tags, out = folder / str(events) / "fish.csv", folder / "movement"
            process = run_process(*NATMORT, "movement", tags, *options, "--out", out)
            return process, len((out / "areas.csv").read_text().splitlines()) - 1

        study(32)
        (usual, squares), (many, _), (fine, more) = study(32), study(320), study(32, "--square", 32)
    return [
        Measurement(
            f"movement of 128,000 fish in 32 events and {squares} squares, with its report",
            f"{usual.seconds:.1f} s, {usual.peak_mb:.0f} MB",
            "under 10 s and 600 MB",
            usual.seconds < 10 and usual.peak_mb < 600,
        ),
        *(
            Measurement(
                f"the same in {what}",
                f"{own.seconds / usual.seconds:.1f} times as long, {own.peak_mb:.0f} MB",
                "at most 12 times, with progress",
                own.seconds < 12 * usual.seconds and (own.seconds < 5 or "fish:" in own.errors),
            )
            for what, own in (("320 events", many), (f"{more:,} squares", fine))
        ),
    ]


if __name__ == "__main__":
    print_measurements(measure())
