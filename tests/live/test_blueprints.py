"""The blueprints, through a real start of Home Assistant."""

import json
import shutil

from power_lab.paths import BLUEPRINTS, DOMAINS
from power_lab.simulators import AcfSimulator, PtyServer
from tests.flows import answers_for
from tests.live.support import Device, eventually

_, ACF, _ = DOMAINS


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
