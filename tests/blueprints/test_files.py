"""The blueprints' files: their two languages, their inputs and their links."""

import shutil
import subprocess
import sys

from homeassistant.components.automation.config import AUTOMATION_BLUEPRINT_SCHEMA
from homeassistant.components.blueprint.models import Blueprint
from homeassistant.util.yaml import load_yaml_dict
import pytest

from power_lab.paths import BLUEPRINTS
from tests.project import ROOT

# Owners' automations name these. Those after the bar have a default.
INPUTS = {
    "demand_alert": "sensor | share high_for remind_after notify_actions",
    "mains_alert": "sensors | notify_actions",
    "monthly_export": "meter | at format export_actions",
    "monthly_report": "meter | at nominal_voltage report_actions",
    "power_cycle": "sensor outlet "
    "| hung_state hung_for off_seconds cool_down tries give_up_actions",
    "rack_sequence": "control outlets | pause",
    "shed_load": "sensor limit hysteresis output | shed_state rest",
}


@pytest.mark.parametrize("name", INPUTS)
@pytest.mark.parametrize(
    ("folder", "page"), [("", "blueprints.md"), ("pt-BR/", "guia.pt-BR.md")]
)
def test_it_has_its_inputs_and_an_import_link(name, folder, page):
    path = f"automation/{folder}{name}.yaml"
    blueprint = Blueprint(
        load_yaml_dict(BLUEPRINTS / path),
        expected_domain="automation",
        schema=AUTOMATION_BLUEPRINT_SCHEMA,
    )

    required, optional = (part.split() for part in INPUTS[name].split("|"))
    assert {key: "default" in field for key, field in blueprint.inputs.items()} == (
        dict.fromkeys(required, False) | dict.fromkeys(optional, True)
    )
    address = blueprint.metadata["source_url"]
    assert address.endswith(f"/blueprints/{path}")
    assert f"?blueprint_url={address})" in (ROOT / "docs" / page).read_text("utf-8")


def test_the_check_finds_a_file_that_drifted(tmp_path):
    words = "custom_components/kron_konect/translations"
    for folder in ("blueprints", "originals/blueprints", "scripts/lib", words):
        shutil.copytree(ROOT / folder, tmp_path / folder)

    def make(*arguments):
        command = (sys.executable, "scripts/lib/make_blueprints.py", *arguments)
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        return done.returncode, done.stdout.decode().splitlines()[:-1]

    assert make("--check") == (0, [])
    edited, stray = (
        "blueprints/automation/pt-BR/shed_load.yaml",
        "blueprints/automation/x.yaml",
    )
    (tmp_path / edited).write_text("mode: single")
    (tmp_path / stray).touch()
    faults = [f"{edited} differs from its original", f"{stray} has no original"]
    assert make("--check") == (1, faults)
    assert make() == (1, faults[1:])
