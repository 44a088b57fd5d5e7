import re
import shlex
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public data, papers and reference values that sits beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the public data are not in ../shared")
    return SHARED


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and give its exit status, output and errors."""
    from natmort.cli.app import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return stop.value.code, captured.out, captured.err

    return run


@pytest.fixture(scope="session")
def typed():
    """The first option that a remedy gives, as a keyword."""

    def keyword(remedy):
        found = re.search(r'--([a-z-]+)( "[^"]+"| \S*[^\s.,])?', remedy)
        return {found[1].replace("-", "_"): shlex.split(found[2])[0] if found[2] else True}

    return keyword


@pytest.fixture(autouse=True, scope="session")
def _own_cache_and_no_progress(tmp_path_factory):
    """Keep interrupted runs' replicates out of the user's cache folder, and time out of stderr."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NATMORT_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setattr("natmort.inference.progress.QUIET_SECONDS", float("inf"))
        yield
