"""Installing through Home Assistant's own Marketplace, which replaces HACS."""

import json

from power_lab.paths import DOMAINS, INTEGRATIONS
from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    PtyServer,
    RtuBus,
    SdaSimulator,
)
from tests.flows import answers_for
from tests.live.github import GitHub
from tests.live.support import ZONE, Device, eventually
from tests.project import ROOT, files_in, package, project_files


async def open_marketplace(instance):
    """Start with the Marketplace on, and connected to a GitHub account."""
    await instance.start()
    await instance.stop()
    store = instance.folder / ".storage/core.config_entries"
    stored = json.loads(store.read_bytes())
    for entry in stored["data"]["entries"]:
        if entry["domain"] == "marketplace":
            entry.update(disabled_by=None, data={"token": "stand-in"})
    store.write_text(json.dumps(stored))
    client = await instance.start()

    async def stage():
        return (await client.command("marketplace/info"))["stage"]

    await eventually(stage, "running")
    await client.command("marketplace/warning/accept")
    return client


async def install(client, name):
    """Add a custom repository, install it, and return the domain that it holds."""
    await client.command(
        "marketplace/repositories/add", repository=name, category="integration"
    )
    listed = await client.command("marketplace/repositories/list")
    (repository,) = (found for found in listed if found["full_name"] == name)
    await client.command("marketplace/repository/install", repository=repository["id"])
    return repository["domain"]


async def test_each_package_installs_and_sets_its_device_up(
    home_assistant, serve, tmp_path
):
    dist = package(tmp_path / "dist")
    github = GitHub(
        {f"packages/{domain}": files_in(dist / domain) for domain in DOMAINS}
        | {
            "whole/project": {
                name: (ROOT / name).read_bytes() for name in project_files()
            }
        }
    )
    instance = await home_assistant(launcher=await serve(github.serve()))
    client = await open_marketplace(instance)
    installed = instance.folder / "custom_components"

    assert await install(client, "whole/project") == "kron_konect"
    assert [folder.name for folder in installed.iterdir()] == ["kron_konect"]
    assert files_in(installed / "kron_konect") == files_in(INTEGRATIONS / "kron_konect")
    await client.command(
        "marketplace/repository/uninstall", repository=github.id_of("whole/project")
    )

    for domain in DOMAINS:
        assert await install(client, f"packages/{domain}") == domain
        assert files_in(installed / domain) == files_in(INTEGRATIONS / domain)
    await instance.stop()
    client = await instance.start()

    for domain, endpoint, key in (
        ("kron_konect", RtuBus(KonectMeter(moving=False, zone=ZONE)), "voltage_l1"),
        ("power_conditioner_acf", AcfSimulator(moving=False), "voltage"),
        ("power_conditioner_sda", SdaSimulator(moving=False), "voltage"),
    ):
        port = await serve(PtyServer(endpoint))
        device = await Device.add(client, domain, *answers_for(port))
        await device.shows(**{key: 127})
