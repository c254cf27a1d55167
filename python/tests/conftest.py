from pathlib import Path

import pytest
import slimaut


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])


@pytest.fixture
def forgiveness():
    return slimaut.Model.from_file("data/models/forgiveness.prism")


@pytest.fixture
def ford():
    return slimaut.Model.from_file("data/cases/ford.nm")
