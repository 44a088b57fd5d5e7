"""A server on loopback, started as a user starts it, and the system's Chromium."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

# A first fit compiles the model, and the machine may be busy.
PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)


@dataclass
class Server:
    process: subprocess.Popen
    address: str
    # Its folder for temporary files.
    scratch: Path

    @property
    def port(self):
        return int(self.address.strip("/").rpartition(":")[2])


@pytest.fixture(scope="session")
def serving(tmp_path_factory):
    @contextmanager
    def start(**environment):
        folder = tmp_path_factory.mktemp("server")
        (scratch := folder / "scratch").mkdir()
        with open(folder / "errors", "w") as errors:
            process = subprocess.Popen(
                [sys.executable, "-m", "natmort", "app", "--no-browser"],
                cwd=folder,
                env=os.environ | {"TMPDIR": str(scratch)} | environment,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                start_new_session=True,
            )
        with process:
            try:
                address = re.search(r"http://\S+", process.stdout.readline())
                assert address, (folder / "errors").read_text()
                yield Server(process, address[0], scratch)
            finally:
                process.terminate()
        assert (folder / "errors").read_text() == ""
        assert list(scratch.iterdir()) == [], "the server left files behind"

    return start


@pytest.fixture(scope="session")
def server(serving):
    with serving() as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    program = next(filter(None, found), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium is on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens the page on a laptop's screen. An error, or a request to elsewhere, fails the test."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 800}), []
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    context.set_default_timeout(PATIENCE_MS)

    def open_page(server):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda said: said.type == "error" and faults.append(said.location))
        page.on("request", lambda sent: server.address[:-1] in sent.url[:40] or faults.append(sent))
        page.goto(server.address)
        expect(page.locator("#life_view")).to_contain_text("Type what is known")
        return page

    yield open_page
    context.close()
    assert faults == []


@pytest.fixture
def page(visit, server):
    return visit(server)


@pytest.fixture
def download(tmp_path):
    """Does what starts a download, and gives the folder that it unzips to."""

    def unzipped(page, start):
        with page.expect_download() as started:
            start()
        folder = tmp_path / started.value.suggested_filename.removesuffix(".zip")
        with zipfile.ZipFile(started.value.path()) as archive:
            archive.extractall(folder)
        return folder

    return unzipped


@pytest.fixture
def tab_to():
    """Presses Tab until an element has the focus, and checks that the user can see it."""

    def reach(page, selector, key="Tab"):
        target = page.locator(selector)
        expect(target).to_be_attached()
        for _ in range(90):
            if target.evaluate("element => element === document.activeElement"):
                return expect(target).to_be_in_viewport()
            page.keyboard.press(key)
        return pytest.fail(f"the keyboard does not reach {selector}")

    return reach


@pytest.fixture
def drop():
    """Drops files or a folder on an element, as from the desktop."""

    def drop_on(page, selector, *paths):
        (target := page.locator(selector)).scroll_into_view_if_needed()
        box = target.bounding_box()
        place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        chromium = page.context.new_cdp_session(page)
        for kind in ("dragEnter", "dragOver", "drop"):
            chromium.send("Input.dispatchDragEvent", {"type": kind, "data": data, **place})
        chromium.detach()

    return drop_on


@pytest.fixture
def settled():
    """Waits until the page shows what its fields have."""

    def wait(page):
        busy = "[data-unseen], [data-states*=behind], [data-states~=reading]"
        expect(page.locator(busy)).to_have_count(0)

    return wait


@pytest.fixture
def look_over(settled):
    """Checks what is in view: for people with disabilities, and that it names no option or path."""

    def look(page):
        settled(page)
        page.wait_for_function("() => document.getAnimations().length === 0")
        found = (
            Axe()
            .run(page, options={"resultTypes": ["violations"], "preload": False})
            .response["violations"]
        )
        serious = [own for own in found if own["impact"] in ("serious", "critical")]
        assert [(own["id"], own["nodes"][0]["html"]) for own in serious] == []
        words = page.evaluate(_WORDS_BUT_CODE)
        assert re.findall(r".{0,40}(?:--[a-z]|inputs/|natmort-app-).{0,30}", words) == []
        assert page.evaluate(_NESTED_SCROLLING) == []

    return look


_WORDS_BUT_CODE = """() => {
    const copy = document.querySelector(".tab:not([hidden])").cloneNode(true);
    copy.querySelectorAll("[id$=_repeat]").forEach(code => code.remove());
    return copy.textContent;
}"""
_NESTED_SCROLLING = """() => [document.documentElement, ...document.querySelectorAll(".pane *")]
    .filter(own => own.matches("html") || /auto|scroll/.test(getComputedStyle(own).overflow))
    .filter(own => own.scrollHeight > own.clientHeight + 1 || own.scrollWidth > own.clientWidth + 1)
    .map(own => own.outerHTML.slice(0, 200))"""
