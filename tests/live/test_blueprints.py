"""The blueprints, through a real start of Home Assistant."""

import json
import re
import shutil

from power_lab.paths import BLUEPRINTS, DOMAINS
from power_lab.simulators import AcfSimulator, KonectMeter, PtyServer, RtuBus
from tests.flows import answers_for
from tests.live.support import Device, eventually

KONECT, ACF, _ = DOMAINS


async def test_they_act_on_what_they_find_at_the_start(home_assistant, serve):
    instance = await home_assistant(ACF)
    shutil.copytree(BLUEPRINTS, instance.folder / "blueprints")
    acf = AcfSimulator()
    port = await serve(PtyServer(acf))
    device = await Device.add(await instance.start(), ACF, *answers_for(port))
    await instance.stop()

    sensor = device.ids["ground_fault"]
    inputs = {
        "mains_alert": {"sensors": [sensor]},
        "power_cycle": {
            "sensor": sensor,
            "hung_state": "on",
            "hung_for": {"seconds": 5},
            "outlet": device.ids["bank_2"],
        },
    }
    automations = [
        {"id": name, "use_blueprint": {"path": f"{name}.yaml", "input": given}}
        for name, given in inputs.items()
    ]
    (instance.folder / "automations.yaml").write_text(json.dumps(automations))
    acf.ground_fault = True
    client = await instance.start()

    await eventually(lambda: acf.banks[2].resets, 1)
    told = await client.command("persistent_notification/get")
    assert [each["message"] for each in told] == ["ACF Ground fault: Problem"]


async def test_they_act_on_a_meters_demand_forecast(home_assistant, serve):
    instance = await home_assistant(KONECT)
    shutil.copytree(BLUEPRINTS, instance.folder / "blueprints")
    client, meter = await instance.start(), KonectMeter(moving=False)
    meter.site.load_watts, meter.outputs[1] = 20_000, True
    port = await serve(PtyServer(RtuBus(meter)))
    device = await Device.add(client, KONECT, *answers_for(port))
    await device.call(
        f"{KONECT}.set_tariff", price=0.4, contracted_demand=30, demand_price=20
    )
    sensor = (await client.entities(device.entry_id))["demand_forecast"]["entity_id"]
    inputs = {
        "demand_alert": {"high_for": {"seconds": 1}},
        "shed_load": {"limit": 30, "hysteresis": 5, "output": device.ids["output_1"]},
    }
    for name, given in inputs.items():
        used = {"path": f"{name}.yaml", "input": given | {"sensor": sensor}}
        await client.post(
            f"/api/config/automation/config/{name}", {"use_blueprint": used}
        )

    async def told():
        found = await client.command("persistent_notification/get")
        return [re.sub(r"for [\d.]+", "for N", each["message"]) for each in found]

    await eventually(lambda: client.state(sensor), "20.0")
    assert (await told(), meter.outputs[1]) == ([], True)

    # Late in a quarter this may not be enough, and then it is in the next.
    meter.site.load_watts = 400_000
    await eventually(lambda: meter.outputs[1], False, timeout=120)
    warning = (
        "Konect 21000: this quarter of an hour is heading for N kW. "
        "The contracted demand is 30 kW."
    )
    await eventually(told, [warning])
