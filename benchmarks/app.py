"""How soon the web page is up, and how soon a changed figure shows, in the system's Chromium."""

import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from harness import NATMORT, Measurement, Skipped, print_measurements

RUNS = 5
_SHOWN = """text => {
    const view = document.getElementById("life_view");
    return view.textContent.includes(text) && [...view.querySelectorAll("img")].every(
        image => image.complete
    );
}"""


@contextmanager
def opened(page) -> Iterator[float]:
    """The seconds from the command to a page that takes input."""
    started = time.perf_counter()
    command = [*NATMORT, "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            words = server.stdout.readline().split()
            page.goto(next(word for word in words if word.startswith("http://")))
            page.wait_for_function(_SHOWN, arg="Type what is known")
            yield time.perf_counter() - started
        finally:
            server.terminate()


def seconds_to_show(page, max_age: int) -> float:
    """From the key, through the page's quarter-second wait for more keys, to the drawn figures."""
    started = time.perf_counter()
    page.fill("#life_max_age", str(max_age))
    page.wait_for_function(_SHOWN, arg=f"Adult M, maximum age {max_age}:")
    return time.perf_counter() - started


def measure() -> list[Measurement]:
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not (program and find_spec("shiny") and find_spec("playwright")):
        raise Skipped("it needs Shiny, Playwright and Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        starts = []
        for _ in range(RUNS - 1):
            with opened(page) as seconds:
                starts.append(seconds)
        with opened(page) as seconds:
            starts.append(seconds)
            first = seconds_to_show(page, 9)
            page.once("dialog", lambda dialog: dialog.accept())
            page.click("#example")
            changes = []
            for max_age in range(16, 16 + RUNS):
                page.wait_for_timeout(1500)
                changes.append(seconds_to_show(page, max_age))
    up, change = statistics.median(starts), statistics.median(changes)
    return [
        Measurement("`app`: from the command to a live page", f"{up:.2f} s", "under 3 s", up < 3),
        Measurement("`app`: the first answer, if typed at once", f"{first:.2f} s"),
        Measurement(
            "`app`: a changed maximum age, with three figures",
            f"{change:.2f} s",
            "under 1 s",
            change < 1,
        ),
    ]


if __name__ == "__main__":
    print_measurements(measure())
