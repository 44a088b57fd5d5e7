import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

import natmort
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags


@pytest.fixture(scope="session")
def swimmers():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("swimmers.py"))))


@pytest.fixture(scope="session")
def fish(swimmers):
    """About 1,500 returns of fish that diffuse at 2,000, around a hot spot of fishing."""
    return swimmers.tags()


@pytest.fixture(scope="session")
def studied(fish):
    return natmort.movement(fish)


@pytest.fixture(scope="session")
def records_of():
    return lambda table: read_tags(TagSettings.parse({"tags": table}))
