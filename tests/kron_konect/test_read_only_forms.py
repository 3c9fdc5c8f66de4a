"""What the forms and the actions do with Kron's other models."""

import math

from homeassistant.exceptions import ServiceValidationError
from homeassistant.util.yaml import load_yaml_dict
import pytest

from custom_components.kron_konect.const import DOMAIN
from power_lab.paths import INTEGRATIONS

from .rig import every_transport, fails_with
from .test_config_flow import answer, search, submit
from .test_energy_dashboard import notices
from .test_options_flow import give
from .test_settings_forms import fields

ALLOWED = {"scan_bus", "add_to_energy_dashboard", "replace_meter"}
DESCRIBED = load_yaml_dict(INTEGRATIONS / DOMAIN / "services.yaml")


def required(action):
    """Return some value for each field that an action needs."""
    needed = [n for n, f in DESCRIBED[action]["fields"].items() if f.get("required")]
    return {n: {} if n == "settings" else "1" for n in needed if n != "device_id"}


@pytest.mark.parametrize(("model", "name"), [(0xF2, "KS-3000"), (0xF3, "Konect 120")])
async def test_a_read_only_model(hass, build, model, name):
    rig = await build(model=model)
    step = await answer(hass, await submit(rig))
    assert (step["step_id"], [*step["data_schema"].schema]) == (
        "read_only",
        ["energy_role"],
    )
    rig.entry = (await answer(hass, step, {"sync_history": True}))["result"]
    await rig.settle()
    assert rig.entry.title == f"{name} 21000"
    buttons = [key for key, e in rig.entities().items() if e.domain == "button"]
    assert buttons == ["scan_bus"]

    rig.meter.requests.clear()
    for action in DESCRIBED.keys() - ALLOWED:
        with fails_with("read_only_model", ServiceValidationError) as caught:
            await rig.act(action, **required(action))
        assert name in str(caught.value)
    assert not rig.meter.requests

    step = await hass.config_entries.options.async_init(rig.entry.entry_id)
    found = fields(step)
    assert [*found] == ["scan_interval", "configure"]
    choices = found["configure"]["selector"]["select"]["options"]
    assert choices == ["nothing", "energy_dashboard"]
    assert (await give(rig, step, scan_interval=5))["type"] == "create_entry"


async def test_a_read_only_model_that_falls_silent_is_not_counted(hass, build):
    rig = await build(model=0xF2)
    step = await submit(rig)
    rig.meter.faults.add("request_lost", times=math.inf)
    await answer(hass, step, {"energy_role": "grid"})
    assert "not added to the Energy dashboard" in notices(hass)


@every_transport
async def test_another_model_is_refused_by_name(build):
    step = await submit(await build(model=0xF5))
    assert step["errors"] == {"base": "unsupported_model"}
    assert step["description_placeholders"]["detail"] == "Konect Plus"


async def test_the_search_stops_at_another_model(hass, build):
    step = await search(hass, await submit(await build(model=0x90, baudrate=19200)))
    assert step["errors"] == {"base": "unsupported_model"}
    assert step["description_placeholders"]["detail"] == "Mult-K"
