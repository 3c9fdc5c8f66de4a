"""Each conditioner's folder, copied alone into a real Home Assistant."""

import asyncio
from datetime import datetime

from power_lab.simulators import (
    AcfSimulator,
    PtyServer,
    SdaEvent,
    SdaSimulator,
    SdaTimer,
    TcpServer,
)
from tests.flows import answers_for
from tests.live.support import Device, eventually, in_use

SDA, ACF = "power_conditioner_sda", "power_conditioner_acf"


async def test_sda(home_assistant, serve):
    client = await (await home_assistant(SDA)).start()

    async def exercise(transport):
        sda = SdaSimulator(moving=False)
        start, end = datetime(2026, 3, 1, 14, 5), datetime(2026, 3, 1, 14, 6)
        sda.log.add(SdaEvent("overvoltage", start, 151, end, 138))
        server = await serve(transport(sda, line_speed=True))
        device = await Device.add(client, SDA, *answers_for(server))

        await device.shows(
            voltage=127, current=2, power=220, frequency=60, mains="normal", master="on"
        )
        assert sda.writes == []

        await device.operate("switch.turn_off", "block_2")
        assert [block.on for block in sda.blocks.values()] == [True, False, True, True]
        await device.shows(block_2="off", power=160)

        await device.operate(f"{SDA}.reset_block", "block_1", seconds=1)
        await eventually(lambda: (sda.blocks[1].resets, sda.blocks[1].on), (1, True))

        await device.call(f"{SDA}.set_sleep", minutes=45)
        assert (sda.sleep_minutes, sda.sleep_enabled) == (45, True)

        await device.call(
            f"{SDA}.set_timer", timer="power_off", time="23:30", enabled=False
        )
        assert sda.power_off_timer == SdaTimer(23, 30, enabled=False)

        assert (await device.ask(f"{SDA}.get_event_log"))["events"] == [
            {
                "type": "overvoltage",
                "start": "2026-03-01T14:05:00-03:00",
                "start_voltage": 151,
                "end": "2026-03-01T14:06:00-03:00",
                "end_voltage": 138,
            }
        ]

        await client.remove_entry(device.entry_id)
        await eventually(lambda: in_use(server), False)

    await asyncio.gather(exercise(PtyServer), exercise(TcpServer))


async def test_acf(home_assistant, serve):
    client = await (await home_assistant(ACF)).start()

    async def exercise(transport):
        acf = AcfSimulator(moving=False)
        server = await serve(transport(acf, line_speed=True))
        device = await Device.add(client, ACF, *answers_for(server))

        await device.shows(
            voltage=127,
            frequency=60,
            mains="normal",
            ground_fault="off",
            wiring_fault="off",
        )
        assert acf.writes == []

        await device.operate("switch.turn_off", "bank_3")
        assert [bank.on for bank in acf.banks.values()] == [True, True, False, True]

        await device.operate(f"{ACF}.reset_bank", "bank_1", seconds=1)
        await eventually(lambda: (acf.banks[1].resets, acf.banks[1].on), (1, True))

        acf.ground_fault = True
        await device.shows(bank_1="on", bank_3="off", ground_fault="on")

        await client.remove_entry(device.entry_id)
        await eventually(lambda: in_use(server), False)

    await asyncio.gather(exercise(PtyServer), exercise(TcpServer))
