"""The page from a copy outside the checkout, which borrows the tests' dependencies."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
PIP = (sys.executable, "-m", "pip", "--quiet")
AS_IT_IS = ("--no-deps", "--no-build-isolation", "--no-index")


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_page_works_once_installed(way, serving, visit, tmp_path):
    source = f"git+{ROOT.as_uri()}"
    if way == "wheel":
        subprocess.run([*PIP, "wheel", *AS_IT_IS, "--wheel-dir", tmp_path, ROOT], check=True)
        (source,) = tmp_path.glob("*.whl")
    elif not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git")
    site = tmp_path / "site"
    subprocess.run(
        [*PIP, "install", *AS_IT_IS, "--no-compile", "--target", site, source], check=True
    )
    # Only this copy has this version, so the page shows which copy serves it.
    (site / "natmort/_version.py").write_text('__version__ = "99.0"\n')
    with serving(PYTHONPATH=str(site)) as server:
        page = visit(server)
        expect(page.locator("h1")).to_contain_text("99.0")
        expect(page.locator(".tab").first).to_have_css("display", "grid")
        page.fill("#life_max_age", "10")
        expect(page.locator("#life_view")).to_contain_text("median 0.54 per year")
        page.close()
