"""The three integrations hold the same wire package."""

from pathlib import Path

import pytest

INTEGRATIONS = Path(__file__).parents[2] / "custom_components"


def wire_sources(domain):
    folder = INTEGRATIONS / domain / "device" / "wire"
    return {path.name: path.read_bytes() for path in folder.glob("*.py")}


@pytest.mark.parametrize("domain", ["power_conditioner_acf", "power_conditioner_sda"])
def test_copies_are_identical(domain):
    original = wire_sources("kron_konect")
    assert original
    assert wire_sources(domain) == original
