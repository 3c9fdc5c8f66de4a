"""HACS offers an update by version, so each change of a stored format needs one."""

import ast
import tomllib

from custom_components.kron_konect.history.archive.formats import FORMAT_VERSION
from tests.project import ROOT

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
# Never change a released row: add one. Each format is named by the file that has it.
FORMATS = {
    "0.1.0": {
        "kron_konect/archive": (2,),
        "kron_konect/config_flow.py": (1,),
        "kron_konect/storage.py": (1,),
        "power_conditioner_acf/common/config_flow.py": (1,),
        "power_conditioner_acf/storage.py": (1, 2),
        "power_conditioner_sda/common/config_flow.py": (1,),
        "power_conditioner_sda/storage.py": (1,),
    },
}
FORMATS["0.2.0"] = FORMATS["0.1.0"] | {
    "kron_konect/archive": (3,),
    "kron_konect/history/inventory.py": (1,),
    "kron_konect/storage.py": (1, 2),
    "kron_konect/aneel/updates.py": (1,),
    "kron_konect/roster.py": (1,),
    "power_conditioner_acf/calendar.py": (1,),
    "power_conditioner_sda/calendar.py": (1,),
    "power_conditioner_sda/energy.py": (1,),
}


def versions_in(file):
    """The whole numbers that a file assigns to names such as _MINOR_VERSION."""
    return tuple(
        part.value
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Assign)
        and ast.unparse(node.targets[0]).rstrip(")").endswith("VERSION")
        for part in getattr(node.value, "elts", [node.value])
        if isinstance(part, ast.Constant) and isinstance(part.value, int)
    )


def test_the_formats_are_those_of_this_version():
    folder = ROOT / "custom_components"
    found = {
        file.relative_to(folder).as_posix(): versions
        for file in folder.rglob("*.py")
        if "device" not in file.parts[len(folder.parts) :]
        and (versions := versions_in(file))
    }
    assert found | {"kron_konect/archive": (FORMAT_VERSION,)} == FORMATS[VERSION]


def test_the_docs_say_what_each_upgrade_does():
    page = (ROOT / "docs/upgrading.md").read_text()
    assert [new for new in list(FORMATS)[1:] if f"## To {new}" not in page] == []
    assert list(FORMATS)[-1] == VERSION
    assert f"This is format {FORMAT_VERSION}," in (ROOT / "docs/archive.md").read_text()
