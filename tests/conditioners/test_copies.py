"""Each integration must work alone, so what both need is in both, byte for byte."""

from pathlib import Path

import pytest

SDA = Path(__file__).parents[2] / "custom_components" / "power_conditioner_sda"
ACF = SDA.with_name("power_conditioner_acf")
SHARED = sorted(
    {
        str(path.relative_to(folder))
        for folder in (SDA, ACF)
        for path in folder.rglob("*.py")
        if "The same file in both" in path.read_text().partition("\n")[0]
    }
)


def test_the_link_is_shared():
    assert "device/serial_link.py" in SHARED


@pytest.mark.parametrize("name", SHARED)
def test_copies_are_identical(name):
    assert (SDA / name).read_bytes() == (ACF / name).read_bytes()
