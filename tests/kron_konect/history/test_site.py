"""Setting a site: the action and the form."""

from homeassistant.exceptions import ServiceValidationError
import pytest

from tests.kron_konect.rig import fails_with

from .sites import START, member, members, meter


@pytest.fixture
def transport():
    return "tcp"


@pytest.fixture
async def meters(build):
    names = ("Entrada", "Loja 1", "Loja 2")
    return [await meter(build, n, 0, name, end=START) for n, name in enumerate(names)]


async def test_a_site_survives_a_reload_and_a_members_return(hass, meters):
    main, one, two = meters
    listed = [member(one, name="Padaria", share=42.5), member(two, "solar")]
    await main.act("set_site", members=listed)
    await main.reload()
    assert await members(main) == listed
    await hass.config_entries.async_remove(one.entry.entry_id)
    assert "device_id" not in (await members(main))[0]
    await one.add()
    assert (await members(main))[0] == member(one, name="Padaria", share=42.5)
    await main.act("set_site", members=[])
    assert await members(main) == []


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ({"share": "42,5 m²"}, {"share": 42.5}),
        ({"Share": " 7% "}, {"share": 7}),
        ({"share": "1.234,5"}, {"share": 1234.5}),
        ({"role": "Inquilino", "share": ""}, {}),
        ({"role": None, "name": " Café\n do  Zé "}, {"name": "Café do Zé"}),
        ({"name": 101}, {"name": "101"}),
        ({"role": " SOLAR"}, {"role": "solar"}),
        ({"since": "15/09/2026"}, {"since": "2026-09-15"}),
    ],
)
async def test_what_people_type(meters, typed, read):
    main, one, _ = meters
    await main.act("set_site", members=member(one, **typed))
    assert await members(main) == [member(one, **read)]


async def test_a_refused_list_changes_nothing(meters):
    main, one, two = meters
    await main.act("set_site", members=[member(two)])
    moved = member(one, until="2026-09-10")
    for error, listed in [
        ("member_twice", [member(one), member(one, name="B")]),
        ("member_twice", [moved, member(one, since="2026-09-10")]),
        ("member_twice", [moved, member(one, "solar", since="2026-09-11")]),
        ("inside_itself", [member(main)]),
        ("invalid_share", [member(one, share=-1)]),
        ("invalid_share", [member(one, share="nan")]),
        ("invalid_share", [member(one, share=True)]),
        ("no_shares", [member(one, share=0), member(two, "solar")]),
        ("unknown_role", [member(one, "grid")]),
        ("unknown_member", [{"device_id": "nothing"}]),
        ("unknown_member", [{"name": "Padaria"}]),
        ("unknown_field", [member(one, area=3)]),
        ("moves_out_first", [moved | {"since": "2026-09-11"}]),
        ("long_name", [member(one, name="a" * 101)]),
        ("not_members", "Loja 1"),
        ("not_members", None),
        ("not_a_mapping", [one.device.id]),
        ("too_many_members", [member(one)] * 251),
    ]:
        with fails_with(error, ServiceValidationError):
            await main.act("set_site", members=listed)
    assert await members(main) == [member(two)]


async def test_sites_form_a_tree(meters):
    building, floor, shop = meters
    await building.act("set_site", members=[member(floor)])
    await floor.act("set_site", members=[member(shop)])
    with fails_with("inside_itself", ServiceValidationError):
        await shop.act("set_site", members=[member(building)])
    with fails_with("in_other_site", ServiceValidationError) as caught:
        await building.act("set_site", members=[member(floor), member(shop)])
    assert "Loja 2 is already in the site of Loja 1" in str(caught.value)
