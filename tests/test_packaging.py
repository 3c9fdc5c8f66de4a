"""The scripts that prepare a release."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from power_lab.paths import DOMAINS, INTEGRATIONS
from tests.project import ROOT, commit_copy_of_project, files_in, git, package


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    return package(tmp_path_factory.mktemp("dist"))


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_package_is_a_repository_with_one_whole_integration(dist, domain):
    repository = dist / domain
    (integration,) = (repository / "custom_components").iterdir()
    manifest = json.loads((integration / "manifest.json").read_bytes())

    assert files_in(integration) == files_in(INTEGRATIONS / domain)
    assert json.loads((repository / "hacs.json").read_bytes()) == {
        "name": manifest["name"],
        "homeassistant": "2026.10.0",
    }
    assert manifest["issue_tracker"] in (repository / "README.md").read_text()
    assert (repository / "LICENSE").read_text().startswith("MIT License")


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_zip_unpacks_into_a_configuration_folder(dist, domain, tmp_path):
    with zipfile.ZipFile(dist / f"{domain}.zip") as archive:
        archive.extractall(tmp_path)

    licence = {"LICENSE": (ROOT / "LICENSE").read_bytes()}
    assert files_in(tmp_path) == {
        f"custom_components/{domain}/{name}": content
        for name, content in (files_in(INTEGRATIONS / domain) | licence).items()
    }


def test_packaging_again_drops_stale_files_and_gives_the_same_bytes(dist, tmp_path):
    shutil.copytree(dist, tmp_path, dirs_exist_ok=True)
    (tmp_path / "kron_konect/custom_components/kron_konect/removed.py").touch()

    assert files_in(package(tmp_path)) == files_in(dist)


def test_a_mirror_follows_the_releases(dist, tmp_path):
    mirror, tree = tmp_path / "mirror.git", tmp_path / "tree"
    git(tmp_path, "init", "--bare", "--initial-branch", "main", mirror)
    shutil.copytree(dist / "power_conditioner_sda", tree)
    push = (ROOT / "scripts/push-mirror", tree, mirror)

    (tree / "dropped_later").touch()
    assert run(*push, "v1").returncode == 0
    (tree / "dropped_later").unlink()
    assert "already has another v1" in run(*push, "v1").stderr
    assert run(*push, "v2").returncode == 0
    assert run(*push, "v2").returncode == 0

    git(tmp_path, "clone", mirror, "clone")
    assert files_in(tmp_path / "clone") == files_in(tree)
    assert git(mirror, "log", "--format=%s") == "Release v2\nRelease v1\n"
    assert git(mirror, "tag") == "v1\nv2\n"


def test_one_command_sets_the_address_everywhere(tmp_path):
    clone = commit_copy_of_project(tmp_path)
    manifest = clone / "custom_components/kron_konect/manifest.json"
    (owner,) = json.loads(manifest.read_bytes())["codeowners"]
    set_address = (sys.executable, clone / "scripts/set-address")
    # Built here, or the command would rewrite this test as well.
    first, second = (f"someone-{n}" for n in (1, 2))

    assert run(*set_address, f"https://github.com/{first}/power.git").returncode == 0
    assert run(*set_address, f"{second}/power-devices").returncode == 0

    for name, content in files_in(clone).items():
        for gone in (owner, f"{owner[1:]}/", first):
            assert gone.encode() not in content, name
    changed = json.loads(manifest.read_bytes())
    assert changed["codeowners"] == [f"@{second}"]
    assert (
        changed["issue_tracker"] == f"https://github.com/{second}/power-devices/issues"
    )


def test_an_address_elsewhere_is_refused(tmp_path):
    clone = commit_copy_of_project(tmp_path)

    result = run(sys.executable, clone / "scripts/set-address", "example.org/a/b")

    assert "https://github.com/<owner>/<repository>" in result.stderr
    assert git(clone, "status", "--short") == ""
