"""The form that lists a site's members."""

import pytest

from tests.kron_konect.test_options_flow import choose, give

from .sites import START, member, members, meter


@pytest.fixture
def transport():
    return "tcp"


async def test_the_form_keeps_what_was_typed_and_a_removed_meter(hass, build):
    main, one, two = [
        await meter(build, n, 0, f"Loja {n}", end=START) for n in range(3)
    ]
    await main.act("set_site", members=[member(two, share=30)])
    await hass.config_entries.async_remove(two.entry.entry_id)
    step = await choose(main, configure="site")
    (key,) = step["data_schema"].schema
    rows = key.description["suggested_value"]
    assert rows == [{"device_id": "Konect 21002", "role": "tenant", "share": 30}]

    typed = [*rows, {"device_id": "Loja 1 (21001)", "name": "Bar", "share": "-12,5"}]
    step = await give(main, step, members=typed)
    assert "Bar" in step["description_placeholders"]["error"]
    (key,) = step["data_schema"].schema
    assert key.description["suggested_value"] == typed

    typed[1]["share"] = "12,5"
    assert (await give(main, step, members=typed))["type"] == "create_entry"
    await two.add()
    assert await members(main) == [
        member(two, share=30),
        member(one, name="Bar", share=12.5),
    ]
