"""Runs a test on each integration's copy of the package."""

from importlib import import_module
from types import SimpleNamespace

import pytest


@pytest.fixture(
    params=["kron_konect", "power_conditioner_acf", "power_conditioner_sda"]
)
def wire(request):
    package = f"custom_components.{request.param}.device.wire"
    modules = (
        import_module(f"{package}.{n}")
        for n in ("connection", "endpoint", "errors", "_owed")
    )
    return SimpleNamespace(
        **{k: v for module in modules for k, v in vars(module).items()}
    )
