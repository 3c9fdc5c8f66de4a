"""Each integration's manifest, translations, icons and actions agree with its code.

This covers, offline, most of what hassfest and the HACS validator check.
"""

import ast
import asyncio
from importlib import import_module
from importlib.metadata import version
import json
from pathlib import Path
import re
from string import Formatter
import sys
import tomllib

from homeassistant import components
from homeassistant.config_entries import HANDLERS
from homeassistant.helpers import entity_platform, service
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import load_yaml_dict
from packaging.requirements import Requirement
from PIL import Image
import pytest
import voluptuous as vol

from power_lab.paths import DOMAINS, INTEGRATIONS
from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    PtyServer,
    RtuBus,
    SdaSimulator,
)
from tests.flows import add_entry
from tests.project import ROOT

pytestmark = pytest.mark.parametrize("domain", DOMAINS)

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
BUILT_IN = Path(components.__file__).parent
LANGUAGES = ("en", "pt-BR")
TARGET_FIELDS = {"entity_id", "device_id", "area_id", "floor_id", "label_id"}
KEY = re.compile(r"[a-z0-9]+([_-][a-z0-9]+)*")
# What hassfest takes, of what this project uses. Check a new kind there, then add it.
MANIFEST_KEYS = {
    *("domain", "name", "after_dependencies", "codeowners", "config_flow"),
    *("dependencies", "dhcp", "documentation", "integration_type", "iot_class"),
    *("issue_tracker", "loggers", "requirements", "version"),
}
SECTIONS = {
    *("common", "config", "device", "entity", "exceptions", "issues", "options"),
    *("selector", "services", "title"),
}
FLOW_PARTS = {"abort", "error", "flow_title", "progress", "step"}
STEP_PARTS = {
    "title",
    "description",
    "data",
    "data_description",
    "menu_options",
    "sections",
}
FULLY_EQUIPPED = {
    "kron_konect": lambda: RtuBus(
        KonectMeter(hardware=("ethernet", "wifi", "bluetooth", "lora", "solar"))
    ),
    "power_conditioner_acf": lambda: AcfSimulator(reports_current=True),
    "power_conditioner_sda": SdaSimulator,
}


def read_json(domain, name):
    def refuse_repeats(pairs):
        assert len(dict(pairs)) == len(pairs), f"{name} repeats a key"
        return dict(pairs)

    content = (INTEGRATIONS / domain / name).read_bytes()
    return json.loads(content, object_pairs_hook=refuse_repeats)


def strings(domain, language="en"):
    return read_json(domain, f"translations/{language}.json")


def leaves(tree, path=()):
    """Flatten nested dictionaries into their values by path."""
    if not isinstance(tree, dict):
        return {path: tree}
    return {
        where: leaf
        for key, branch in tree.items()
        for where, leaf in leaves(branch, (*path, key)).items()
    }


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def nodes(domain, kind):
    for file in (INTEGRATIONS / domain).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, kind):
                yield node


def literal_arguments(domain, name, *, unless_calling=None):
    """Return the strings that the code passes as the keyword argument `name`."""
    return {
        keyword.value.value
        for call in nodes(domain, ast.Call)
        if getattr(call.func, "attr", "") != unless_calling
        for keyword in call.keywords
        if keyword.arg == name and isinstance(keyword.value, ast.Constant)
    } - {None}


def error_reasons(domain):
    """Return the `reason` of each error class, which is the key of its message."""
    return {
        statement.value.value
        for error in nodes(domain, ast.ClassDef)
        for statement in error.body
        if re.match(r"reason\b.*= '", ast.unparse(statement))
    }


def flows(domain):
    """Return the strings of the config, options and fix flows."""
    english = strings(domain)
    fixes = [
        i["fix_flow"] for i in english.get("issues", {}).values() if "fix_flow" in i
    ]
    return [english["config"], english["options"], *fixes]


def test_manifest(domain):
    manifest = read_json(domain, "manifest.json")
    source = PROJECT["urls"]["Source"]

    assert list(manifest) == [
        "domain",
        "name",
        *sorted(set(manifest) - {"domain", "name"}),
    ]
    assert set(manifest) <= MANIFEST_KEYS
    assert manifest["domain"] == domain
    assert manifest["version"] == PROJECT["version"]
    assert manifest["codeowners"] == [f"@{source.split('/')[-2]}"]
    assert manifest["issue_tracker"] == f"{source}/issues"
    assert (
        ROOT / manifest["documentation"].removeprefix(f"{source}/blob/main/")
    ).is_file()
    assert manifest["config_flow"] is True
    assert manifest["iot_class"] == "local_polling"
    assert manifest["integration_type"] == "device"


def flow_class(domain):
    import_module(f"custom_components.{domain}.config_flow")
    return HANDLERS[domain]


def test_dhcp_matchers_have_their_step_and_its_strings(domain):
    matchers = read_json(domain, "manifest.json").get("dhcp", ())
    assert bool(matchers) == ("async_step_dhcp" in vars(flow_class(domain)))
    for matcher in matchers:
        assert matcher == {"registered_devices": True} or (
            re.fullmatch(r"[0-9A-F]{6,11}\*", matcher["macaddress"])
        )
        assert "flow_title" in strings(domain)["config"]
        assert "already_in_progress" in strings(domain)["config"]["abort"]


def test_requirements_are_floors_that_the_oldest_release_meets(domain):
    for text in read_json(domain, "manifest.json")["requirements"]:
        requirement = Requirement(text)
        assert "==" not in text, "Home Assistant pins these itself"
        assert version(requirement.name) in requirement.specifier


def test_every_import_is_declared(domain):
    manifest = read_json(domain, "manifest.json")
    imported = {
        alias.name for node in nodes(domain, ast.Import) for alias in node.names
    } | {
        f"{node.module}.{alias.name}"
        for node in nodes(domain, ast.ImportFrom)
        if not node.level
        for alias in node.names
    }
    libraries = {name.split(".")[0] for name in imported} - sys.stdlib_module_names
    built_in = {
        name.split(".")[2]
        for name in imported
        if name.startswith("homeassistant.components.")
    }
    platforms = {file.stem for file in (INTEGRATIONS / domain).glob("*.py")}

    of_the_core = {"homeassistant", "aiohttp", "jinja2", "voluptuous", "yarl"}
    assert libraries - of_the_core == {
        Requirement(text).name.removeprefix("python-")
        for text in manifest["requirements"]
    }
    assert built_in - platforms - {"persistent_notification"} <= {
        *manifest.get("dependencies", ()),
        *manifest.get("after_dependencies", ()),
    }


@pytest.mark.parametrize(("name", "size"), [("icon.png", 256), ("icon@2x.png", 512)])
def test_brand_icon(domain, name, size):
    with Image.open(INTEGRATIONS / domain / "brand" / name) as image:
        assert (image.format, image.size) == ("PNG", (size, size))


def test_portuguese_has_the_same_keys_and_placeholders(domain):
    english, portuguese = (
        {
            path: placeholders(text)
            for path, text in leaves(strings(domain, language)).items()
        }
        for language in LANGUAGES
    )
    assert portuguese == english


def test_no_sentence_is_left_in_english(domain):
    english, portuguese = (leaves(strings(domain, language)) for language in LANGUAGES)
    same = [text for path, text in english.items() if portuguese.get(path) == text]
    assert [text for text in same if len(re.findall(r"\b[a-z]{3,}\b", text)) > 2] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_strings_are_plain_text_under_plain_keys(domain, language):
    forbidden = re.compile(
        r"^\s|\s$|<[a-z/].*?>|\[%key|'\{\w+\}'|(://|www\.)[\w.-]+\.[a-z]{2}"
    )
    for path, text in leaves(strings(domain, language)).items():
        assert text, path
        assert not forbidden.search(text), path
        assert all(name.isidentifier() for name in placeholders(text)), path
        assert all(KEY.fullmatch(key) for key in path), path


def test_keys_written_in_the_code_are_translated(domain):
    english = strings(domain)
    sections = [
        english.get(name, {}) for name in ("exceptions", "issues", "selector", "device")
    ]
    translated = set().union(*sections, *english["entity"].values())

    def in_flows(part):
        return {key for flow in flows(domain) for key in flow.get(part, ())}

    assert literal_arguments(domain, "translation_key") <= translated
    assert {"no_answer"} <= error_reasons(domain) <= translated | in_flows("error")
    steps = literal_arguments(domain, "step_id", unless_calling="async_show_progress")
    assert steps <= in_flows("step")
    assert literal_arguments(domain, "progress_action") <= in_flows("progress")
    assert literal_arguments(domain, "reason") <= in_flows("abort")


def test_strings_are_of_known_kinds(domain):
    assert set(strings(domain)) <= SECTIONS
    for flow in flows(domain):
        assert set(flow) <= FLOW_PARTS
        for name, step in flow["step"].items():
            assert set(step) <= STEP_PARTS, name


def test_each_step_and_menu_option_exists(domain):
    config = flow_class(domain)
    handlers = {"config": config, "options": config.async_get_options_flow(None)}
    for section, handler in handlers.items():
        for name, step in strings(domain)[section]["step"].items():
            for target in (name, *step.get("menu_options", ())):
                assert hasattr(handler, f"async_step_{target}"), (section, target)


def test_a_refusal_has_a_message_and_fills_its_placeholders(domain):
    messages = strings(domain)["exceptions"]
    for call in nodes(domain, ast.Call):
        is_refusal = ast.unparse(call.func) == "InvalidInputError"
        if is_refusal and isinstance(key := call.args[0], ast.Constant):
            given = {keyword.arg for keyword in call.keywords}
            assert placeholders(messages[key.value]["message"]) <= given, key.value


def test_texts_that_the_code_looks_up_exist(domain):
    for node in nodes(domain, ast.Constant):
        if key := re.fullmatch(r"common\.(\w+)", str(node.value)):
            assert key[1] in strings(domain)["common"]


def test_every_field_of_a_form_is_explained(domain):
    for flow in flows(domain):
        for name, step in flow["step"].items():
            assert set(step.get("data_description", ())) == set(step.get("data", ())), (
                name
            )


def test_a_repair_has_a_description_or_a_fix(domain):
    for name, issue in strings(domain).get("issues", {}).items():
        assert set(issue) in ({"title", "description"}, {"title", "fix_flow"}), name


def test_icons_belong_to_translated_entities(domain):
    icons = read_json(domain, "icons.json")
    for platform, keys in icons["entity"].items():
        assert set(keys) <= set(strings(domain)["entity"][platform])
    for path, icon in leaves(icons).items():
        assert re.fullmatch(r"mdi:[a-z0-9-]+", icon), path


def test_quality_scale_answers_every_rule(domain):
    rules = load_yaml_dict(INTEGRATIONS / domain / "quality_scale.yaml")["rules"]

    assert set(rules) == set(
        load_yaml_dict(BUILT_IN / "homewizard/quality_scale.yaml")["rules"]
    )
    for name, rule in rules.items():
        answer = rule if isinstance(rule, dict) else {"status": rule}
        assert answer["status"] in ("done", "todo", "exempt"), name
        assert answer["status"] != "exempt" or answer["comment"], name


def test_no_platform_limits_parallel_updates(domain):
    """The link has its own queue, where a command goes before the polls."""
    for platform in strings(domain)["entity"]:
        assert (
            import_module(f"custom_components.{domain}.{platform}").PARALLEL_UPDATES
            == 0
        )


def schema_fields(schema):
    """Return whether each field of an action's schema is required."""
    if isinstance(schema, dict):
        return {
            str(key): isinstance(key, vol.Required) and key.default is vol.UNDEFINED
            for key in schema
            if not isinstance(key, vol.Remove)
        }
    parts = (
        [schema.schema]
        if isinstance(schema, vol.Schema)
        else getattr(schema, "validators", ())
    )
    return {
        name: required
        for part in parts
        for name, required in schema_fields(part).items()
    }


@pytest.mark.usefixtures("enable_custom_integrations")
async def test_actions_are_described_as_registered(hass, domain):
    assert await async_setup_component(hass, domain, {})
    registered = hass.services.async_services_for_domain(domain)
    described = load_yaml_dict(INTEGRATIONS / domain / "services.yaml")
    english = strings(domain)
    # Home Assistant drops the whole file if one selector is invalid.
    loaded = (await service.async_get_all_descriptions(hass))[domain]

    assert set(described) == set(registered) == set(english["services"])
    assert set(read_json(domain, "icons.json")["services"]) == set(registered)
    for name, action in described.items():
        fields, texts = action.get("fields", {}), english["services"][name]
        accepted = schema_fields(registered[name].schema)
        if "target" in action:
            accepted = {key: accepted[key] for key in accepted.keys() - TARGET_FIELDS}
        assert (
            set(fields)
            == set(accepted)
            == set(texts["fields"])
            == set(loaded[name]["fields"])
        )
        assert {"name", "description"} <= set(texts), name
        for key, field in fields.items():
            assert field.get("required") or not accepted[key], (name, key)
            assert {"name", "description"} <= set(texts["fields"][key]), (name, key)
            (selector,) = field["selector"].values()
            if selector and (options := selector.get("translation_key")):
                part = "fields" if "fields" in selector else "options"
                assert set(selector[part]) <= set(english["selector"][options][part])


@pytest.mark.usefixtures("enable_custom_integrations", "all_entities_enabled")
async def test_every_entity_has_a_name_of_its_own_in_both_languages(hass, domain):
    async with PtyServer(FULLY_EQUIPPED[domain]()) as port:
        entry = await add_entry(hass, domain, port)
        # Optional features are found in the background.
        await asyncio.sleep(120)
        entities = [
            entity
            for platform in entity_platform.async_get_platforms(hass, domain)
            for entity in platform.entities.values()
        ]
        assert await hass.config_entries.async_unload(entry.entry_id)

    assert len(entities) > 20
    for language in LANGUAGES:
        translated, names = strings(domain, language)["entity"], []
        for entity in entities:
            platform = entity.platform.domain
            texts = translated.get(platform, {}).get(entity.translation_key, {})
            name = texts.get("name", "").format(**entity.translation_placeholders)
            assert name or entity.device_class, entity.entity_id
            names.append((platform, name or entity.device_class))
            options = getattr(entity, "options", None) or ()
            assert set(options) <= set(texts.get("state", ())), entity.entity_id
        assert len(set(names)) == len(names), language
