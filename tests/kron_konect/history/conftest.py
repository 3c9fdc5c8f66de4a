"""Fixtures for the history's tests."""

import pytest

from .support import ENERGY


@pytest.fixture
async def bare(build):
    """A meter that logs only its imported energy."""
    return await build(quantities=[ENERGY])
