"""What the tests of the import share."""

from contextlib import contextmanager

from tests.kron_konect.rig import fails_with

COPEL_B1 = {"distributor": "Copel-DIS", "subgroup": "B1", "modality": "conventional"}
VALE_B1 = COPEL_B1 | {"distributor": "vale-d"}
VALE_GREEN = VALE_B1 | {"subgroup": "A4", "modality": "green"}


async def from_site(rig, **fields):
    return await rig.act("import_tariffs", **COPEL_B1 | fields)


async def from_file(rig, **fields):
    return await from_site(rig, **{"file": "tarifas.csv"} | fields)


async def tariffs(rig, *terms):
    """Return the tariffs, or each one's first day and some of its terms."""
    found = (await rig.act("get_tariffs"))["tariffs"]
    if not terms:
        return found
    return [(one["since"] and one["since"][:10], *map(one.get, terms)) for one in found]


@contextmanager
def refused(key, **details):
    with fails_with(key) as caught:
        yield
    assert caught.value.translation_placeholders.items() >= details.items()
