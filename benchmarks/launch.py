"""Gives each measure a process and a configuration folder of its own."""

import asyncio
from dataclasses import asdict
import json
from pathlib import Path
import subprocess
from tempfile import TemporaryDirectory

from uv import find_uv_bin

from power_lab.errors import LabError
from power_lab.home_assistant import install, spare_port
from power_lab.home_assistant.configuration import write_configuration

from .figure import Figure
from .rows import SOAKS
from .settings import Settings

_ROOT = Path(__file__).parent.parent
_LOG_LINES = 40


def prepare() -> Path:
    """Install Home Assistant, with its Modbus integration; return its Python."""
    python = asyncio.run(install())
    (package,) = python.parent.parent.glob("lib/*/site-packages/homeassistant")
    modbus = json.loads((package / "components/modbus/manifest.json").read_bytes())
    constraints = (package / "package_constraints.txt").as_uri()
    command = [find_uv_bin(), "pip", "install", "--quiet", "--python", str(python)]
    subprocess.run(
        [*command, "--constraints", constraints, *modbus["requirements"]], check=True
    )
    return python


def measure(python: Path, row: str, settings: Settings) -> list[Figure]:
    """Take one measure."""
    with TemporaryDirectory(prefix="benchmark-") as name:
        folder = Path(name)
        write_configuration(folder, spare_port(), {})
        if row in SOAKS:
            # No recorder: its thread would not keep pace with a clock that jumps.
            (folder / "configuration.yaml").write_text("")
        worker = subprocess.run(
            [
                python,
                "-m",
                "benchmarks.worker",
                row,
                name,
                json.dumps(asdict(settings)),
            ],
            cwd=_ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        if worker.returncode:
            log = "\n".join(worker.stdout.splitlines()[-_LOG_LINES:])
            raise LabError(f"The measure {row} failed:\n{log}")
        figures = json.loads((folder / "figures.json").read_bytes())
    return [Figure(**figure) for figure in figures]
