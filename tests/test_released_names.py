"""The check that released names keep working notices what breaks a caller."""

import pytest

from scripts.lib.released_names import problem_with, takes_every_call

BUS = "custom_components.kron_konect.device.bus"


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (lambda a, b=1, *, c=2: None, True),
        (lambda a=0, b=1, c=2, *, d=3: None, True),
        (lambda x, b=1, *, c=2: None, False),
        (lambda b, a=1, *, c=2: None, False),
        (lambda a, b, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, /, b=1, *, c=2: None, False),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
        (property(), False),
    ],
)
def test_parameters(new, fits):
    assert takes_every_call(new, "(a, b=0, *, c=0)") is fits


@pytest.mark.parametrize(
    ("module", "name", "problem"),
    [
        (BUS, "Bus.endpoint", None),
        (BUS, "Bus.driver", "is gone"),
        (BUS, "Tram", "is gone"),
        (f"{BUS}_stop", "Bus", "is gone"),
    ],
)
def test_names(module, name, problem):
    assert problem_with(module, name, None) == problem
