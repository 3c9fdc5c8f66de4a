"""Splits that are worked out by hand."""

import csv
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from random import Random

from homeassistant.exceptions import ServiceValidationError
import pytest

from tests.kron_konect.rig import fails_with
from tests.kron_konect.swaps import replace, spare, swap

from .bills import COPEL, bill, says
from .sites import SEPTEMBER, START, member, meter, text
from .support import DEMAND, ENERGY, EXPORT, log
from .weeks import DAY, HOUR

FLAT = {"price": 1, "lighting": 60}
PEAK = {"price": 0.5, "peak_price": 2, "peak_start": "18:00"}
GREEN = PEAK | {"contracted_demand": 100, "demand_price": 10}


@pytest.fixture
def transport():
    return "tcp"


@pytest.fixture
async def building(hass, build):
    """Return a function that adds a main meter, with tenants A, B and so on."""
    await hass.config.async_update(currency="BRL")

    async def add(tariff, main, *loads, shares=(None,) * 9, **when):
        rig = await meter(build, 0, main, "Entrada", **when)
        rig.tenants = [
            await meter(build, n, load, f"Loja {name}", **when)
            for n, (name, load) in enumerate(zip("ABCDE", loads, strict=False), 1)
        ]
        await rig.act("set_tariff", **tariff)
        listed = [member(t, share=s) for t, s in zip(rig.tenants, shares, strict=False)]
        await rig.act("set_site", members=listed)
        return rig

    return add


async def split(main, **data):
    return await bill(main, SEPTEMBER, "split_bill", **data)


def paid(response):
    return [share["amount"] for share in response["shares"]]


def table(response, **dialect):
    content = Path(response["path"]).read_text("utf-8-sig")
    return list(csv.DictReader(content.splitlines(), **dialect))


async def test_flat(building):
    # Of 7,200 kWh, 1,440 are common. With the lighting, 1,500 go by floor area.
    main = await building(FLAT, 10, 5, 3, shares=(100, 200))
    found = await split(main)
    assert (found["total"], paid(found)) == (7260, [3600 + 500, 2160 + 1000])
    assert found["common"] == {"energy": 1440, "amount": 1440}
    assert [(s["device_id"], s["name"], s["energy"]) for s in found["shares"]] == [
        (main.tenants[0].device.id, "Loja A", 3600),
        (main.tenants[1].device.id, "Loja B", 2160),
    ]
    assert (found["notes"], found["frozen"]) == ([], False)
    page = text(found["shares"][0])
    for shown in (
        "1 Sep 2026, 00:00 0.0 kWh 1 Oct 2026, 00:00 3,600.0 kWh",
        "R$ 7,200.00 \N{MULTIPLICATION SIGN} 3,600 / 7,200 kWh",
        "(R$ 1.00/kWh) R$ 3,600.00",
        "Common area R$ 1,440.00 \N{MULTIPLICATION SIGN} 100 / 300 shares R$ 480.00",
        "Total R$ 4,100.00",
        "120.0 30 Sep",
    ):
        assert shown in page
    assert "Loja B" not in page
    assert list(table(found)[1].values()) == [
        *("Loja B", "21002", "2026-09-01", "2026-09-30", "200", "0", "2160", "2160"),
        *("0", "0", "2160", "2160", "0", "960", "40", "0", "3160"),
    ]


async def test_by_period(building):
    # The bar is open from 18 to 21 h: 63 hours at peak, and 27 on other days.
    def bar(time):
        return 4 * (18 <= time.hour < 21)

    main = await building(PEAK, lambda t: 2 + bar(t), bar, 1)
    common = 63 * 2 + 657 * 0.5
    assert paid(await split(main)) == [
        4 * (63 * 2 + 27 * 0.5) + common / 2,
        common + common / 2,
    ]


async def test_demand_goes_by_the_sites_highest_quarter(building):
    # B's own highest quarter is not the site's, in which A has 48 of 64 kW and B 12.
    def load(usual, spikes):
        return lambda time: spikes.get(time, usual)

    top, other = datetime(2026, 9, 8, 14, 15), datetime(2026, 9, 9, 19)
    main = await building(
        GREEN | {"price": 0, "peak_price": 0},
        load(4, {top: 64, other: 44}),
        load(1, {top: 48}),
        load(1, {top: 12, other: 40}),
        step=HOUR / 4,
    )
    # The common 4 kW and the unused 36 go by share.
    assert paid(await split(main)) == pytest.approx([480 + 200, 120 + 200], abs=1.5)

    blue = GREEN | {"price": 0, "peak_price": 0, "contracted_demand": 64}
    blue |= {"peak_contracted_demand": 44, "peak_demand_price": 100}
    found = await split(main, tariff=blue)
    assert paid(found) == pytest.approx([480 + 100 + 170, 120 + 4000 + 170], abs=25)
    assert "This is a simulation" in text(found["shares"][0])


async def test_a_coarse_total_leaves_the_quarter_to_the_meters_own_demand(build):
    top = datetime(2026, 9, 8, 14, 15)
    main = await build(quantities=[ENERGY, DEMAND])
    rows, used = [(60_000, 0)], 0
    for n in range(30 * 96):
        power = 141 if START + n * HOUR / 4 == top else 100
        used += power / 4
        rows.append((60_000 + used, power))
    log(main, *rows, start=START)
    await main.add()
    shop = await meter(build, 1, lambda t: 47 if t == top else 4, step=HOUR / 4)
    await main.act("set_tariff", **GREEN | {"contracted_demand": 141})
    await main.act("set_site", members=[member(shop)])
    assert "47 / 141 kW" in text((await split(main))["shares"][0])


async def test_the_papers_figures(building):
    main = await building(FLAT, 10, 5, 3)
    # The kWh that only the distributor measured are common.
    found = await split(main, printed={"import": 7300, "total": "7.360,00"})
    assert paid(found) == [3600 + 800, 2160 + 800]
    # What the lines do not explain goes by each one's amount.
    found = await split(main, printed={"total": 7986})
    assert (found["total"], paid(found)) == (7986, [4785, 3201])
    assert table(found)[0]["difference_amount"] == "435"


async def test_shares_always_add_up(building):
    chance = Random(24)
    loads = [lambda _, top=top: chance.uniform(0, top) for top in (9, 5, 0.1, 0, 2)]
    main = await building(COPEL, lambda _: chance.uniform(16, 30), *loads)
    for _ in range(25):
        listed = [
            member(one, share=chance.choice((1, 3, 41.7))) for one in main.tenants
        ]
        listed[1] |= {"share": 0, "since": f"2026-09-{chance.randint(10, 30)}"}
        await main.act("set_site", members=listed)
        printed = {"icms": chance.randint(0, 25), "demand": chance.randint(20, 400)}
        if chance.random() < 0.6:
            printed["total"] = chance.randint(0, 3_000_000) / 100
        due = (await bill(main, SEPTEMBER, printed=printed))["total"]
        found = await split(main, printed=printed)
        assert found["total"] == printed.get("total", due)
        amounts = [Decimal(str(amount)) for amount in paid(found)]
        assert sum(amounts) == Decimal(str(found["total"]))
        assert min(amounts) >= 0
        for row, amount in zip(table(found), amounts, strict=True):
            parts = [Decimal(v) for k, v in row.items() if k.endswith("_amount")]
            assert sum(parts) == Decimal(row["amount"]) == amount == round(amount, 2)


async def test_a_move_inside_the_cycle(building):
    main = await building(FLAT, 10, 5, 3)
    shop, other = main.tenants
    await main.act(
        "set_site",
        members=[
            member(shop, name="Novo", since="2026-09-19"),
            member(shop, name="Antigo", until="2026-09-15"),
            member(other),
        ],
    )
    found = await split(main)
    # Each day costs 120 of energy, and 25 of the rest.
    assert [(s["name"], s["amount"]) for s in found["shares"]] == [
        ("Antigo", 15 * 145),
        ("Loja A (vacant)", 3 * 145),
        ("Novo", 12 * 145),
        ("Loja B", 2160 + 750),
    ]
    page = text(found["shares"][2])
    assert "19 Sep 2026, 00:00 2,160.0 kWh" in page
    assert "12 of the cycle’s 30 days" in page  # noqa: RUF001
    assert "Antigo" not in page


@pytest.mark.parametrize(
    "when",
    [
        {"start": START + 2 * HOUR},
        {"end": START + 29 * DAY},
        {"end": START},
        {"gap": (START + 5 * DAY, START + 8 * DAY)},
        {"keys": [EXPORT]},
    ],
)
async def test_lacking_records_stop_the_run_by_name(building, build, when):
    main = await building(FLAT, 10, 5)
    late = await meter(build, 7, 3, **when)
    await main.act(
        "set_site", members=[member(*main.tenants), member(late, name="Bar")]
    )
    with fails_with("records_lacking", ServiceValidationError) as caught:
        await split(main)
    assert caught.value.translation_placeholders == {"meters": "Bar"}
    found = await split(main, accept_gaps=True)
    assert found["total"] == 7260
    assert [bool(share["notes"]) for share in found["shares"]] == [False, True]


async def test_a_short_gap_and_a_new_meter_do_not(building, build):
    main = await building(FLAT, 10)
    gap = await meter(build, 1, 5, gap=(START + DAY, START + DAY + 6 * HOUR))
    new = await meter(build, 2, 3, start=START + 20 * DAY)
    await main.act("set_site", members=[member(gap), member(new, since="2026-09-21")])
    found = await split(main)
    assert [share["energy"] for share in found["shares"]] == [3600, 0, 720]
    assert says(found["shares"][0], "For 6 h only the sum is known")


async def test_a_removed_meter_stops_the_run_until_it_returns(hass, building):
    main = await building(FLAT, 10, 5, 3)
    before = paid(await split(main))
    await hass.config_entries.async_remove(main.tenants[1].entry.entry_id)
    with fails_with("records_lacking") as caught:
        await split(main)
    assert "Konect 21002" in str(caught.value)
    await main.tenants[1].add()
    assert paid(await split(main)) == before


async def test_the_main_meter_needs_records_or_the_papers_energy(building, build):
    main = await building(GREEN, 10, end=START)
    shops = [await meter(build, n, load) for n, load in ((1, 6), (2, 2))]
    await main.act("set_site", members=list(map(member, shops)))
    with fails_with("main_lacks_import"):
        await split(main, printed={"total": 5000}, accept_gaps=True)
    found = await split(main, printed={"peak": 504, "off_peak": 5256, "demand": 100})
    assert paid(found) == [0.75 * 4636, 0.25 * 4636]
    assert says(found, "shared by use")


async def test_tenants_who_add_up_to_more_than_the_main_meter(building, build):
    main = await building(FLAT, 8, 5, 3.125)
    found = await split(main)
    assert (found["total"], found["common"]["energy"]) == (5820, 0)
    assert says(found, "ratios and the wiring")
    wrong = await meter(build, 7, 30, "Bar")
    await main.act("set_site", members=[member(main.tenants[0]), member(wrong)])
    with fails_with("members_exceed", ServiceValidationError) as caught:
        await split(main)
    assert "25,200 kWh, but the site had only 5,760" in str(caught.value)
    assert "ratios and the wiring, starting with the main meter and Bar" in str(
        caught.value
    )


async def test_closing_freezes_the_shares(hass, building):
    main = await building(FLAT, 10, 5, 3)
    await bill(main, SEPTEMBER, "close_bill", printed={"total": 7986})
    await main.act("set_site", members=[member(main.tenants[0], name="Outro")])
    await main.act("set_tariff", price=3, since="2026-01-01")
    await hass.config_entries.async_remove(main.tenants[1].entry.entry_id)
    await main.reload()
    found = await split(main)
    assert (paid(found), found["frozen"]) == ([4785, 3201], True)
    assert "Loja B" in text(found["shares"][1])
    await main.act("reopen_bill", reading=SEPTEMBER[1])
    assert paid(await split(main)) == [21600]


async def test_a_bill_closes_without_a_tenants_records(building, build):
    main = await building(FLAT, 10, 5)
    late = await meter(build, 7, 3, "Bar", end=START + 30 * DAY - 2 * HOUR)
    await main.act("set_site", members=[member(*main.tenants), member(late)])
    closed = await bill(main, SEPTEMBER, "close_bill")
    assert closed["closed"]
    assert says(closed, "not frozen until they can be worked out. The records")
    log(late, 2157, 2160, start=START + 30 * DAY - HOUR, minutes=60)
    assert (await split(main))["frozen"]
    await main.act("set_site", members=[])
    assert paid(await split(main)) == [4350, 2910]


async def test_a_running_cycle_is_shared_so_far(world, building):
    world.now = (START + 10 * DAY + 5 * HOUR).replace(tzinfo=world.now.tzinfo)
    main = await building(FLAT, 10, 5, 3, end=START + 10 * DAY, now=lambda: world.now)
    # What the main meter has not logged yet is not shared yet.
    log(main.tenants[0], 1205, start=START + 10 * DAY + HOUR)
    await main.tenants[0].act("sync_mass_memory")
    found = await main.act("split_bill")
    assert paid(found) == [1200 + 270, 720 + 270]
    assert says(found, "so far")
    assert not found["shares"][0]["notes"]


async def test_names_stay_text(hass, building):
    main = await building(FLAT, 10, 5, 3)
    names = ['=1+1;"x"', "<script>{{ 7 * 7 }}</script> & {name}"]
    listed = [member(one, name=n) for one, n in zip(main.tenants, names, strict=True)]
    await main.act("set_site", members=[listed[0] | {"share": 2.5}, listed[1]])
    hass.config.language = "pt-BR"
    found = await split(main)
    assert "<script>" not in Path(found["shares"][1]["path"]).read_text()
    assert names[1] in text(found["shares"][1])
    assert says(found, f"contam como 1: {names[1]}")
    rows = table(found, delimiter=";")
    assert [row["name"] for row in rows] == [f"'{names[0]}", names[1]]
    assert (rows[0]["share"], rows[0]["amount"]) == ("2,5", "4671,43")
    assert table(await split(main, format="csv"))[0]["amount"] == "4671.43"


async def test_a_meter_wired_backwards_is_pointed_out(building):
    main = await building(FLAT, (10, 0), (0, 5), keys=(ENERGY, EXPORT))
    assert says((await split(main))["shares"][0], "exported 3,600 kWh")


async def test_a_site_needs_tenants(building):
    with fails_with("no_tenants", ServiceValidationError):
        await split(await building(FLAT, 10))


async def test_a_meter_that_stopped_counting_is_replaced(building, build):
    # It still answers. The new one's log has ended too by the time that it is seen.
    main = await building(FLAT, 10)
    shop = await meter(build, 1, 5, end=START + 15 * DAY)
    await main.act("set_site", members=[member(shop)])
    await shop.act("sync_mass_memory")
    swap(shop, spare(shop, total=1795, interval=60))
    log(shop, *range(0, 1800, 5), start=START + 15 * DAY + HOUR, minutes=60)
    await replace(shop)
    (share,) = (await split(main))["shares"]
    assert share["energy"] == 1800 + 1795
    assert "21999 16 Sep 2026, 01:00 0.0 kWh" in text(share)


@pytest.mark.parametrize(
    ("hours", "is_everyones", "expected"),
    [(90, True, None), (30, False, "had no power for 29 h"), (90, False, "stop")],
)
async def test_a_power_cut_of_one_meter(building, build, hours, is_everyones, expected):
    gap = (START + DAY, START + DAY + hours * HOUR)

    def load(power):
        return lambda time: power * (not gap[0] <= time < gap[1])

    main = await building(FLAT, load(10), **({"gap": gap} if is_everyones else {}))
    await main.act(
        "set_site", members=[member(await meter(build, 1, load(5), gap=gap))]
    )
    if expected == "stop":
        with fails_with("records_lacking"):
            await split(main)
        return
    (share,) = (await split(main))["shares"]
    assert says(share, expected) if expected else not share["notes"]


async def test_a_reset_is_explained(building):
    main = await building(FLAT, 10, 5, end=START + 30 * DAY)
    shop = main.tenants[0]
    log(shop, *range(5, 125, 5), start=START + 30 * DAY + HOUR, minutes=60)
    dates, printed = (SEPTEMBER[0], "2026-10-01"), {"import": 7440}
    (share,) = (await bill(main, dates, "split_bill", printed=printed))["shares"]
    assert (share["energy"], says(share, "readings differ")) == (3720, True)


async def test_a_closed_bill_takes_no_other_figures(building):
    main = await building(FLAT, 10, 5)
    await bill(main, SEPTEMBER, "close_bill", printed={"total": 726000})
    found = await split(main, printed={"total": "726.000,00"})
    assert says(found, "718,740.00")
    with fails_with("bill_is_closed", ServiceValidationError):
        await split(main, printed={"total": 7260})
