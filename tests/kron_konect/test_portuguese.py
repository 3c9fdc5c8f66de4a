"""Portuguese screens show no English word and no internal key.

A word counts as English if the English strings have it, so a string that is added
later is covered too. A word that is good in both languages goes into SHARED.
"""

import ast
import asyncio
from contextlib import suppress
from datetime import timedelta
import json
import math
import re

from homeassistant.components import persistent_notification
from homeassistant.data_entry_flow import InvalidData, UnknownFlow
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.selector import BooleanSelector, SelectSelector
import pytest

from power_lab.paths import INTEGRATIONS
from tests.test_metadata import leaves, nodes, placeholders

from .history.support import VOLTAGE, log
from .rig import every_transport
from .test_config_flow import answer, open_form
from .test_moves import change
from .test_options_flow import choose, give
from .test_settings_forms import HARDWARE, open_group

DOMAIN = "kron_konect"
EN, PT = (
    leaves(
        json.loads((INTEGRATIONS / DOMAIN / f"translations/{name}.json").read_text())
    )
    for name in ("en", "pt-BR")
)
SHARED = """
art as circular configure data decimal delta do final for irregular linear local
manual no nominal normal reconfigure remove sensor serial solar some total use zero
jan mar jun jul set out nov min hz kw kwh mwh
backup bit bits broker bytes firmware gateway internet link log login online status
token assistant azure bluetooth branca brasília esphome ethernet fi home konect kron
cemig cofins copel fio lora enel light rio losant modbus mosquitto tarifa wegnology wi
fio odbl
"""
# Code, links and placeholders are not read as words.
NOT_PROSE = re.compile(r"`[^`\n]*`|<[^>]*>|\{\w+\}|(?<!\w)/[\w/.-]{9,}")
PICKERS = (BooleanSelector, SelectSelector)
KEY = re.compile(r"\b[a-z]+_[a-z_\d]+\b")


def words(text):
    """Return a text's words, but for acronyms and single letters."""
    found = re.findall(r"\b[^\W\d_]{2,}\b", NOT_PROSE.sub(" ", text))
    return {word.lower() for word in found if not word.isupper()}


ENGLISH = {word for text in EN.values() for word in words(text)}
ENGLISH |= {word for path in EN for word in words(" ".join(path).replace("_", " "))}
ENGLISH = (ENGLISH | {"true", "false", "none", "error", "exception"}) - {
    *SHARED.split()
}


def foreign(text):
    return (words(text) & ENGLISH) | set(KEY.findall(NOT_PROSE.sub(" ", text)))


def check(path, values):
    """Look over the strings under a path, filled in as the frontend would."""
    texts = [text for where, text in PT.items() if where[: len(path)] == path]
    assert texts, path
    for text in texts:
        # What the code fills in is prose, even between backticks.
        shown = re.sub(r"`(\{\w+\})`", r"\1", text).format_map(values or {})
        assert not foreign(shown), (path, shown)


def check_step(flow, step):
    values = step.get("description_placeholders")
    if step["type"] == "abort":
        check((*flow, "abort", step["reason"]), values)
    elif step["type"] in ("form", "menu"):
        check((*flow, "step", step["step_id"]), values)
        for error in (step.get("errors") or {}).values():
            check((*flow, "error", error), values)


def fields_of(step):
    return {str(key): kind for key, kind in step["data_schema"].schema.items()}


@pytest.fixture
async def rig(hass, build):
    hass.config.language = "pt-BR"
    rig = await build(hardware=HARDWARE, quantities=[VOLTAGE])
    log(rig, 127, 128)
    return await rig.add(sync_history=True)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Salve the tarifa", {"the"}),
        ("Defina change_feed como true", {"change_feed", "true"}),
        ("baudrate: 19200", {"baudrate"}),
        ("Use `peak_price` em {name}", set()),
    ],
)
def test_what_counts_as_foreign(text, found):
    assert foreign(text) == found


def test_the_strings():
    found = {path: foreign(text) for path, text in PT.items()}
    assert {path: each for path, each in found.items() if each} == {}


def test_the_details_that_the_code_gives_to_errors():
    """Only a list of fields may be in English: it is shown by their labels."""
    errors = {node.name: node for node in nodes(DOMAIN, ast.ClassDef)}

    def reason_of(name):
        if node := errors.get(name):
            own = re.search(
                r"^    reason\b.*= '(\w+)'", ast.unparse(node), re.MULTILINE
            )
            return (
                own[1] if own else node.bases and reason_of(ast.unparse(node.bases[0]))
            )
        return None

    found = set()
    for call in nodes(DOMAIN, ast.Call):
        reason = reason_of(ast.unparse(call.func)) or ""
        shown = placeholders(PT.get(("exceptions", reason, "message"), ""))
        given = [k.value for k in call.keywords if k.arg not in ("name", "other")]
        if "detail" in shown and reason != "not_applied":
            given = call.args
        elif ast.unparse(call.func) != "InvalidInputError":
            continue
        for value in given:
            parts = value.values if isinstance(value, ast.JoinedStr) else [value]
            texts = (
                str(part.value) for part in parts if isinstance(part, ast.Constant)
            )
            found |= {text for text in texts if foreign(text)}
    # The adapter's own complaint, in code that the conditioners share.
    assert found <= {": the settings were refused"}


async def test_each_form_of_the_options_and_each_mistake_in_it(rig):
    first = await rig.hass.config_entries.options.async_init(rig.entry.entry_id)
    menu = await choose(rig, configure="settings")
    openers = [
        *({"configure": to} for to in fields_of(first)["configure"].config["options"]),
        {"set_secrets": True},
        *({"configure": "settings", "group": to} for to in menu["menu_options"]),
    ]
    steps = [first]
    for opener in openers:
        group = opener.pop("group", None)
        step = await choose(rig, **opener)
        steps.append(await give(rig, step, next_step_id=group) if group else step)
    for step in steps:
        check_step(("options",), step)
        fields = fields_of(step) if step["type"] == "form" else {}
        for name in (n for n in fields if not isinstance(fields[n], PICKERS)):
            for typed in ("ç?", "1.200", "05/13/2026 8h"):
                with suppress(InvalidData, UnknownFlow):
                    check_step(("options",), await give(rig, step, **{name: typed}))


@every_transport
async def test_the_forms_of_a_change_that_fails(rig):
    if rig.bus:
        await rig.neighbour(21001, 1).add()
    check_step(("options",), await open_group(rig, "serial"))
    for fault in ({"kind": "request_lost"}, {"kind": "replaced", "data": b"\x86\x02"}):
        step = await open_group(rig, "measurement")
        rig.meter.faults.add(fault.pop("kind"), match=6, **fault)
        step = await give(rig, step, thd_grouping="group", frequency=50, confirm=True)
        check_step(("options",), step)
        rig.meter.faults.clear()
    for typed in ({"interval": 0}, {"mode": "linear"}, {"quantities": ["current"]}):
        step = await give(rig, await choose(rig, configure="logger"), **typed)
        check_step(("options",), step)
        check_step(("options",), await give(rig, step))


@every_transport
async def test_the_forms_of_the_set_up(hass, rig):
    for typed in ({"unit_id": "x"}, {"unit_id": 9}, {}):
        step = await open_form(rig)
        check_step(("config",), step)
        check_step(("config",), await answer(hass, step, rig.form | typed))
    await rig.settle()


@every_transport
async def test_the_repairs_and_the_notifications(hass, rig):
    if rig.bus:
        rig.neighbour(21002, 2)
        await rig.neighbour(21001, 1).add()
    for button in ("scan_bus", "export_history", "create_report"):
        await rig.use(button, "press")
    await give(rig, await choose(rig, set_secrets=True), wifi_password="senha")
    await change(rig, "wifi", enabled=False, ssid="Casa")
    await change(rig, "serial", baudrate=19200, framing="8E1")
    rig.meter.faults.add(
        "replaced", match=b"\x04\x0f\x5a", data=b"\x84\x02", times=math.inf
    )
    rig.meter.clock.drift = timedelta(hours=1)
    await rig.reload()
    await asyncio.sleep(900)
    rig.meter.faults.clear()

    for notice in hass.data[persistent_notification.DOMAIN].values():
        assert not foreign(f"{notice['title']} {notice['message']}")
    assert all(map(rig.issue, ("sync_failing", "clock_drift", "no_energy_logged")))
    for issue in list(ir.async_get(hass).issues.values()):
        path, name = ("issues", issue.translation_key), issue.translation_key
        if not issue.is_fixable:
            check(path, issue.translation_placeholders)
        elif rig.issue(name):
            _, step = await rig.start_fix(name)
            check_step((*path, "fix_flow"), step)
            rig.meter.faults.add("request_lost", match=16, times=math.inf)
            check_step((*path, "fix_flow"), await rig.go_on(step))
