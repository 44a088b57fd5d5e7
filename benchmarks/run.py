"""Run the speed benchmarks, or those named, and print a Markdown table.

Usage: python benchmarks/run.py [NAME ...]
"""

import importlib
import subprocess
import sys

from harness import Skipped, print_measurements

SPEED = (
    "fits",
    "tmb",
    "event_effects",
    "conditions",
    "large_files",
    "workers",
    "movement_speed",
    "cohort",
    "prior",
    "r_package",
    "app",
)


def run_one(name: str) -> None:
    try:
        print_measurements(importlib.import_module(name).measure())
    except Skipped as reason:
        print(f"| {name} | skipped: {reason} | | |")


def main(names: list[str]) -> int:
    print("| work | measured | target | |\n|---|---|---|---|", flush=True)
    # Each in a process of its own, since a child's peak memory starts from its parent's.
    runs = [subprocess.run([sys.executable, __file__, "--one", name]) for name in names or SPEED]
    return max(run.returncode != 0 for run in runs)


if __name__ == "__main__":
    run_one(sys.argv[2]) if sys.argv[1:2] == ["--one"] else sys.exit(main(sys.argv[1:]))
