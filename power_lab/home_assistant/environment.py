"""Installs the current Home Assistant release into an environment of its own."""

import asyncio
from collections.abc import Callable, Iterable
import json
from pathlib import Path
import sys

from filelock import AsyncFileLock
from uv import find_uv_bin

from power_lab import paths
from power_lab.errors import LabError

VERSION = "2026.12.2"

# Loaded or imported by the frontend, beside what Home Assistant always sets up.
_COMPONENTS = ("energy", "hassio", "history", "logbook", "recorder", "stream", "usb")
_LIST_DEFAULT_COMPONENTS = (
    "from homeassistant.bootstrap import BASE_PLATFORMS, DEFAULT_INTEGRATIONS;"
    "print(*BASE_PLATFORMS, *DEFAULT_INTEGRATIONS)"
)
# Home Assistant imports these voice libraries at every start, and they have no
# wheels. The lab has no voice assistant, so an empty module saves a C++ compiler.
_VOICE_LIBRARIES = {"pymicro-vad": "MicroVad", "pyspeex-noise": "AudioProcessor"}


async def install(progress: Callable[[str], None] = lambda _: None) -> Path:
    """Return the Python of an environment that can run the integrations.

    Installs what is missing. Safe to call from several processes.
    """
    folder = paths.cache_dir() / f"home-assistant-{VERSION}"
    python = folder / "bin" / "python"
    manifests = [
        _manifest(path.parent) for path in paths.INTEGRATIONS.glob("*/manifest.json")
    ]
    requirements = _collect(manifests, "requirements")
    components = [*_COMPONENTS, *_collect(manifests, "dependencies")]
    wanted = json.dumps([requirements, components])
    installed = folder / "installed.json"

    folder.parent.mkdir(parents=True, exist_ok=True)
    async with AsyncFileLock(folder.parent / f"{folder.name}.lock"):
        if python.exists() and installed.exists() and installed.read_text() == wanted:
            return python
        progress(f"Installing Home Assistant {VERSION}...")
        if not python.exists():
            await _run(
                find_uv_bin(), "venv", "--clear", "--python", sys.executable, folder
            )
        pip_install = (find_uv_bin(), "pip", "install", "--python", python)
        await _run(*pip_install, f"homeassistant=={VERSION}")

        progress("Installing its frontend and the integrations' libraries...")
        (package,) = folder.glob("lib/*/site-packages/homeassistant")
        components += (await _run(python, "-I", "-c", _LIST_DEFAULT_COMPONENTS)).split()
        requirements += _requirements_of(components, package / "components")
        await _run(
            *pip_install,
            "--constraints",
            (package / "package_constraints.txt").as_uri(),
            *(r for r in requirements if r.partition("=")[0] not in _VOICE_LIBRARIES),
        )
        for library, name in _VOICE_LIBRARIES.items():
            module = package.parent / f"{library.replace('-', '_')}.py"
            module.write_text(f"{name} = None\n")
        installed.write_text(wanted)
    return python


def _manifest(integration: Path) -> dict[str, list[str]]:
    manifest: dict[str, list[str]] = json.loads(
        (integration / "manifest.json").read_bytes()
    )
    return manifest


def _collect(manifests: Iterable[dict[str, list[str]]], key: str) -> list[str]:
    return sorted({item for manifest in manifests for item in manifest.get(key, ())})


def _requirements_of(components: Iterable[str], folder: Path) -> list[str]:
    """Return the requirements of built-in components and of all they depend on."""
    manifests: dict[str, dict[str, list[str]]] = {}
    pending = set(components)
    while pending:
        manifests |= {name: _manifest(folder / name) for name in pending}
        pending = set(_collect(manifests.values(), "dependencies")) - set(manifests)
    return _collect(manifests.values(), "requirements")


async def _run(*command: str | Path) -> str:
    process = await asyncio.create_subprocess_exec(
        *command,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
        start_new_session=True,
    )
    try:
        output, errors = await process.communicate()
    except asyncio.CancelledError:
        process.terminate()
        await process.wait()
        raise
    if process.returncode:
        raise LabError(f"Could not install Home Assistant:\n{errors.decode()}")
    return output.decode()
