"""What tests need from outside the repository. Where it is absent they skip, except in CI."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


def require(present, reason):
    """Skip the calling test unless something is present. In CI its absence is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(relative):
    """The path of other people's data, such as "data/benchmarks/mandl1", beside the checkout."""
    path = SHARED / relative
    require(path.exists(), f"../shared/{relative} is absent")
    return path
