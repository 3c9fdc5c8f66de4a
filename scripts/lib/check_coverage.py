"""Fail unless each integration, and each config flow, is covered well enough.

coverage's own --fail-under takes one figure for all the code, lines and branches mixed.
"""

from fnmatch import fnmatch
import json
from pathlib import Path
import sys
from typing import Any

INTEGRATION_PERCENT = 95
FLOW_PERCENT = 100


def percent(files: list[dict[str, Any]], kind: str) -> float:
    """Return the share of `lines` or of `branches` that ran."""
    covered = sum(int(file["summary"][f"covered_{kind}"]) for file in files)
    missing = sum(int(file["summary"][f"missing_{kind}"]) for file in files)
    return 100 * covered / (covered + missing) if missing else 100


def main(report: Path) -> int:
    """Print each gate with its figures, and return the exit status."""
    measured = json.loads(report.read_bytes())["files"]
    domains = sorted({Path(name).parts[1] for name in measured if name.count("/") > 1})
    gates = {f"{domain}/*": INTEGRATION_PERCENT for domain in domains}
    gates |= {f"{domain}/*_flow.py": FLOW_PERCENT for domain in domains}

    passed = bool(gates)
    print(f"{'Coverage':34}{'lines':>8}{'branches':>10}{'needed':>8}")
    for pattern, needed in gates.items():
        files = [
            file
            for name, file in measured.items()
            if fnmatch(name, f"custom_components/{pattern}")
        ]
        lines, branches = percent(files, "lines"), percent(files, "branches")
        enough = bool(files) and min(lines, branches) >= needed
        passed &= enough
        verdict = "" if enough else "  too low"
        print(f"{pattern:34}{lines:7.1f}%{branches:9.1f}%{needed:7}%{verdict}")
    if not passed:
        print("See what did not run: scripts/run coverage report -m --skip-covered")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
