"""A home that uses 1 kW, with panels that make 3 kW for eight hours a day."""

from pathlib import Path

import pytest

from tests.kron_konect.rig import fails_with

from .bills import bill, says
from .sites import SEPTEMBER, START, member, meter
from .support import ENERGY, EXPORT
from .weeks import DAY

BOTH = (ENERGY, EXPORT)


@pytest.fixture
def transport():
    return "tcp"


def by_day(day, night):
    return lambda time: day if 8 <= time.hour < 16 else night


async def home(build, inverter, main=BOTH, **options):
    rig = await meter(
        build, 0, by_day((0, 2)[: len(main)], (1, 0)[: len(main)]), keys=main
    )
    rig.panels = await meter(build, 1, inverter, **{"keys": BOTH, **options})
    await rig.act("set_site", members=[member(rig.panels, "solar")])
    await rig.act("set_tariff", price=1, net_metering="gd1", minimum=50)
    return rig


@pytest.mark.parametrize(
    "inverter", [by_day((0, 3), (1 / 64, 0)), by_day((3, 0), (0, 1 / 64))]
)
async def test_the_bill_whichever_way_the_meter_is_wired(build, inverter):
    rig = await home(build, inverter)
    # Without panels it would buy 720 kWh. With them it pays the minimum.
    solar = {"generation": 720, "self_consumption": 240, "saved": 720 - 50}
    found = await bill(rig, SEPTEMBER, "close_bill")
    assert (found["solar"], found["notes"]) == (solar, [])
    await rig.act("set_site", members=[])
    assert (await bill(rig, SEPTEMBER))["solar"] == solar
    page = Path((await bill(rig, SEPTEMBER, "print_bill"))["path"]).read_text()
    assert all(shown in page for shown in ("Self-consumption", "240.0", "670.00"))


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"end": START + 9 * DAY}, "meter lacks records, so"),
        ({"main": [ENERGY]}, "lacks records of exported energy"),
        ({"keys": [ENERGY], "inverter": 1 / 64}, "More was exported"),
        ({"inverter": lambda t: (2, 0) if t.day < 16 else (0, 2)}, "not rewired"),
    ],
)
async def test_what_cannot_be_told_is_not_shown(build, options, note):
    rig = await home(build, **{"inverter": by_day((0, 3), (0, 0)), **options})
    found = await bill(rig, SEPTEMBER)
    assert (found["solar"]["self_consumption"], found["solar"]["saved"]) == (None, None)
    assert says(found, note)


async def test_a_bill_from_before_the_panels(build):
    rig = await home(build, (0, 0))
    await rig.act("set_site", members=[member(rig.panels, "solar", since="2026-10-01")])
    assert (await bill(rig, SEPTEMBER))["solar"] is None


async def test_tenants_share_the_saving_by_their_use(build):
    rig = await home(build, by_day((0, 3), (0, 0)))
    shops = [await meter(build, n, load) for n, load in ((2, 0.75), (3, 0.25))]
    await rig.act(
        "set_site", members=[member(rig.panels, "solar"), *map(member, shops)]
    )
    found = await bill(rig, SEPTEMBER, "split_bill")
    assert [share["amount"] for share in found["shares"]] == [37.5, 12.5]
    assert (found["common"], found["notes"]) == ({"energy": 0, "amount": 0}, [])


async def test_a_split_needs_the_export(build):
    rig = await home(build, by_day((0, 3), (0, 0)), main=[ENERGY])
    shops = [await meter(build, n, load) for n, load in ((2, 0.875), (3, 0.125))]
    await rig.act(
        "set_site", members=[member(rig.panels, "solar"), *map(member, shops)]
    )
    with fails_with("main_lacks_export"):
        await bill(rig, SEPTEMBER, "split_bill")
    found = await bill(rig, SEPTEMBER, "split_bill", printed={"export": 480})
    assert [share["amount"] for share in found["shares"]] == [43.75, 6.25]


async def test_the_summary_and_the_report(build):
    rig = await home(build, by_day((0, 3), (0, 0)))
    week = {"start": START, "end": START + 7 * DAY}
    tariff = {"price": 0.5, "export_price": 0.25}
    found = await rig.act("get_summary", **week, tariff=tariff)
    assert found["solar"] == {"generation": 168, "self_consumption": 56, "saved": 56}
    page = Path((await rig.act("create_report", **week))["path"]).read_text()
    assert all(shown in page for shown in ("Solar generation", "168.0", "56.00"))
    later = await rig.act("get_summary", start=START, end=START + 40 * DAY)
    assert later["solar"]["saved"] is None
    assert "lacks records" in later["solar_reason"]
