"""scripts/sync-shared, run on a small project of its own."""

import shutil
import subprocess
import sys

import pytest

from tests.project import ROOT

SDA = "custom_components/power_conditioner_sda"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "scripts").mkdir()
    shutil.copy(ROOT / "scripts/sync-shared", tmp_path / "scripts")
    write(tmp_path / "originals/wire/turns.py", "A = 1\n")
    write(tmp_path / "originals/conditioner_device/dialect.py", "B = 2\n")
    write(tmp_path / "originals/dashboard/cards/strategy.js", "let c;\n")
    write(tmp_path / SDA / "device/client.py", "OWN = True\n")
    assert sync(tmp_path).returncode == 0
    return tmp_path


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def sync(project, *arguments):
    command = (sys.executable, project / "scripts/sync-shared", *arguments)
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_copy_names_its_original(project):
    konect = project / "custom_components/kron_konect"
    assert (konect / "device/wire/turns.py").read_text() == (
        "# Copy of originals/wire/turns.py, by scripts/sync-shared.\nA = 1\n"
    )
    script = (konect / "common/cards/strategy.js").read_text()
    assert script.startswith("// Copy of originals/dashboard/cards/strategy.js")
    assert not (konect / "device/dialect.py").exists()
    assert sync(project, "--check").returncode == 0


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("originals/wire/turns.py", "A = 2\n"),
        ("originals/wire/new.py", ""),
        (f"{SDA}/device/dialect.py", "B = 3\n"),
        (f"{SDA}/common/stowaway.py", ""),
        (f"{SDA}/device/gone.py", "# Copy of originals/conditioner_device/gone.py\n"),
    ],
)
def test_a_difference_fails_the_check_until_it_is_mended(project, name, text):
    write(project / name, text)

    check = sync(project, "--check")
    assert check.returncode == 1
    assert name.rpartition("/")[2] in check.stdout
    assert (project / name).read_text() == text

    assert sync(project).returncode == 0
    assert sync(project, "--check").returncode == 0
    assert (project / SDA / "device/client.py").read_text() == "OWN = True\n"


@pytest.mark.parametrize(
    ("name", "complaint"),
    [("cards/strategy.js", "two originals"), ("data.json", "COMMENT_SIGNS")],
)
def test_an_original_that_cannot_be_copied_is_refused(project, name, complaint):
    write(project / "originals/conditioner_common" / name, "")
    result = sync(project)
    assert result.returncode == 1
    assert complaint in result.stderr
