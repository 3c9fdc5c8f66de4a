"""The harmonics: the action and the chart."""

from xml.etree import ElementTree as ET

from homeassistant.components.image import async_get_image
from homeassistant.setup import async_setup_component
import pytest

CHANNELS = (
    "voltage_l1",
    "voltage_l2",
    "voltage_l3",
    "current_l1",
    "current_l2",
    "current_l3",
)
SVG = "{http://www.w3.org/2000/svg}"


def harmonic_reads(rig):
    return len([r for r in rig.requests(4) if 4000 <= r.address < 4480])


@pytest.mark.parametrize("reorder", [False, True])
async def test_get_harmonics(build, reorder):
    rig = await (await build(float_order=0x0123)).add()
    for index in range(240):
        rig.meter.pin(34001 + 2 * index, index + 0.25)

    def change_order(request):
        if reorder and request.address == 4034:
            rig.meter.float_order = 0x2301

    rig.meter.faults.add("split", match=change_order)
    assert await rig.act("get_harmonics") == {
        channel: [40 * index + order + 0.25 for order in range(40)]
        for index, channel in enumerate(CHANNELS)
    }
    assert harmonic_reads(rig) == (30 if reorder else 15)


async def test_the_chart_is_read_only_when_it_is_looked_at(hass, rig):
    await rig.poll(70)
    assert harmonic_reads(rig) == 0
    for order in range(40):
        rig.meter.pin(34001 + 2 * order, {0: 200, 2: 8, 4: 2}.get(order, 0))
        rig.meter.pin(34401 + 2 * order, 0)
    image = await async_get_image(hass, rig.entity_id("harmonics"))
    reads = harmonic_reads(rig)
    await async_get_image(hass, rig.entity_id("harmonics"))
    assert harmonic_reads(rig) == reads >= 15

    assert image.content_type == "image/svg+xml"
    panels = list(ET.fromstring(image.content))
    assert [panel[0].text for panel in panels][::3] == ["Voltage L1", "Current L1"]
    assert "5 %" in [text.text for text in panels[0].iter(f"{SVG}text")]
    heights = [float(bar.get("height")) for bar in panels[0].iter(f"{SVG}rect")]
    assert heights == [0, 43.2, 0, 10.8, *[0] * 35]
    assert {bar.get("height") for bar in panels[5].iter(f"{SVG}rect")} == {"0.0"}


async def test_a_new_reading_refreshes_open_dashboards(hass, rig):
    await async_setup_component(hass, "homeassistant", {})
    states = rig.watch("harmonics")
    await rig.act("get_harmonics")
    await hass.services.async_call(
        "homeassistant",
        "update_entity",
        {"entity_id": rig.entity_id("harmonics")},
        blocking=True,
    )
    assert len(set(states)) == 3
