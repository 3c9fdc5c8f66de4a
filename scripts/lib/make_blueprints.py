"""Write each blueprint, in English and in Portuguese, from originals/blueprints.

An original gives a text in both languages as <<English // Português>>. It is also a
Jinja template, with [[ ]], [% %] and [# #], since the braces are Home Assistant's.
A file whose name starts with _ holds parts for the others.
"""

import argparse
import json
from pathlib import Path
import re
import sys

import jinja2

ROOT = Path(__file__).resolve().parents[2]
ORIGINALS = ROOT / "originals/blueprints"
# In the order of the two texts.
FOLDERS = ("blueprints/automation", "blueprints/automation/pt-BR")
LANGUAGES = ("en", "pt-BR")
TRANSLATIONS = ROOT / "custom_components/kron_konect/translations"
TEXTS = re.compile(r"<<(?!<)((?:(?!>>).)*?)\s+//\s+(.*?)>>", re.DOTALL)


def templates(language: int) -> jinja2.Environment:
    """Return the originals with only one language's texts left in them."""

    def load(name: str) -> str:
        source = (ORIGINALS / name).read_text("utf-8")
        source = TEXTS.sub(lambda texts: texts[language + 1], source)
        if "<<" in source:
            raise ValueError(f"{name}: a text between << and >> lacks its // part")
        return source

    return jinja2.Environment(
        "[%",
        "%]",
        "[[",
        "]]",
        "[#",
        "#]",
        loader=jinja2.FunctionLoader(load),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )


def meter_causes(language: int) -> dict[str, str]:
    """Return the names of a meter's faults, which no template can look up."""
    texts = json.loads((TRANSLATIONS / f"{LANGUAGES[language]}.json").read_bytes())
    return {
        cause: name
        for sensor in texts["entity"]["binary_sensor"].values()
        if (causes := sensor.get("state_attributes", {}).get("causes"))
        for cause, name in causes["state"].items()
    }


def blueprints() -> dict[Path, str]:
    """Return what each blueprint file must hold."""
    files = {}
    for language, folder in enumerate(FOLDERS):
        for original in sorted(ORIGINALS.glob("[!_]*.jinja")):
            path = f"{folder}/{original.stem}"
            template = templates(language).get_template(original.name)
            text = template.render(path=path, meter_causes=meter_causes(language))
            source = original.relative_to(ROOT).as_posix()
            first_line = f"# Made from {source}, by scripts/make-blueprints.\n"
            files[ROOT / path] = first_line + text
    return files


def main() -> int:
    """Write the blueprints, or only check them. Return the exit status."""
    parser = argparse.ArgumentParser("scripts/make-blueprints", description=__doc__)
    parser.add_argument(
        "--check", action="store_true", help="change nothing; fail on any difference"
    )
    only_check = parser.parse_args().check
    wanted = blueprints()
    if not only_check:
        for file, content in wanted.items():
            file.parent.mkdir(exist_ok=True)
            file.write_text(content, "utf-8")
    found = {f: f.read_text("utf-8") for f in (ROOT / FOLDERS[0]).rglob("*.yaml")}
    wrong = sorted(f for f in wanted | found if wanted.get(f) != found.get(f))
    for file in wrong:
        fault = "differs from its original" if file in wanted else "has no original"
        print(f"{file.relative_to(ROOT)} {fault}")
    if wrong:
        print("Make your change in originals/, then run scripts/make-blueprints.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
