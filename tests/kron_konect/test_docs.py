"""The Konect's page and services.yaml say what the tables in the code say."""

from pathlib import Path
import re

from homeassistant.util.yaml import load_yaml_dict

from custom_components.kron_konect.device.meter import COUNTER_COMMANDS
from custom_components.kron_konect.device.quantities import QUANTITIES
from custom_components.kron_konect.device.settings_table import SETTINGS

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "konect.md").read_text()
SERVICES = load_yaml_dict(ROOT / "custom_components" / "kron_konect" / "services.yaml")


def table(heading):
    section = PAGE.partition(f"# {heading}\n")[2].partition("\n#")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines[2:]]


def options(action, field):
    return SERVICES[action]["fields"][field]["selector"]["select"]["options"]


def test_readings():
    documented = {}
    for keys, unit, extremes, logged, notes in table("Readings"):
        is_new = "rom firmware 6.7" in notes
        for key in keys.split("`, `"):
            documented[key] = (unit, logged, is_new)
            if extremes:
                documented |= dict.fromkeys(
                    (f"{key}_min", f"{key}_max"), (unit, "", is_new)
                )
    firmwares = {None: "", 0: "any", 0x67: "6.7"}
    assert documented == {
        key: (q.measure.unit or "", firmwares[q.logged_since], q.since == 0x67)
        for key, q in QUANTITIES.items()
    }


async def test_other_entities(rig):
    assert {key: platform.lower() for platform, key, _ in table("Others")} == {
        key: entity.domain
        for key, entity in rig.entities().items()
        if key not in QUANTITIES
    }


def test_settings():
    rows = table("Settings")
    assert [row[:2] for row in rows] == [
        [g, name] for g in SETTINGS for name in SETTINGS[g]
    ]
    for group, name, values, restart, notes in rows:
        setting = SETTINGS[group][name]
        # These two accept too many values to list.
        assert values == setting.field.accepts or name in ("float_order", "quantities")
        assert bool(restart) == (setting.needs_restart and not setting.is_read_only)
        assert ("Secret" in notes) == setting.is_secret
        assert ("Read only" in notes) == setting.is_read_only
        assert ("From 6.7" in notes) == (0x51 not in setting.firmwares)
        assert ("Before 6.7" in notes) == (0x67 not in setting.firmwares)


def test_every_action_is_on_a_page():
    pages = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert [
        action for action in SERVICES if not re.search(rf"\b{action}\b", pages)
    ] == []


def test_the_actions_offer_what_they_accept():
    assert (
        options("get_settings", "group")
        == options("set_settings", "group")
        == [*SETTINGS]
    )
    assert options("reset_counter", "counter") == [*COUNTER_COMMANDS]
    assert options("configure_logging", "quantities") == [
        key for key, quantity in QUANTITIES.items() if quantity.logged_since is not None
    ]
