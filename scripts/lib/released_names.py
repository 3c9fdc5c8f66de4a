"""Fail unless each released name still works at its path, with its parameters.

Public is what has no leading underscore in power_lab/ and in each device/.
released_names.json lists those names. A release adds its own to it, with --add.
"""

from annotationlib import Format, get_annotations
import argparse
import ast
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from enum import EnumType
from importlib import import_module
import inspect
from inspect import Parameter
import json
from pathlib import Path
import pkgutil
import sys
from types import ModuleType

LIST = Path(__file__).with_suffix(".json")
PUBLIC = ("custom_components/*/device/**/*.py", "power_lab/**/*.py")
_BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
_STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def modules(root: Path) -> Iterator[ModuleType]:
    """Import each public module."""
    for path in sorted(path for pattern in PUBLIC for path in root.glob(pattern)):
        name = ".".join(path.relative_to(root).with_suffix("").parts)
        if "._" not in (name := name.removesuffix(".__init__")):
            yield import_module(name)


def names_in(module: ModuleType) -> set[str]:
    """Return the names that a module defines or lists in __all__."""
    tree = ast.parse(Path(str(module.__file__)).read_bytes())
    imported = {
        alias.asname or alias.name.partition(".")[0]
        for node in ast.walk(tree)
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    own = {name for name, value in vars(module).items() if not inspect.ismodule(value)}
    return (own - imported) | set(getattr(module, "__all__", ()))


def members_of(kind: type) -> set[str]:
    """Return a class's members, with those that its methods assign to self."""
    names = {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    for base in filter(_is_ours, kind.__mro__):
        names |= vars(base).keys() | get_annotations(base, format=Format.STRING).keys()
        names |= set(getattr(base, "__static_attributes__", ()))
    return names


def parameters_of(value: object) -> str | None:
    """Return parameters such as "(a, b=0, *, c=0)", where 0 stands for any default."""
    is_code = inspect.isclass(value) or inspect.isroutine(value)
    if is_code and callable(value) and not isinstance(value, EnumType):
        with suppress(ValueError):
            bare = [
                Parameter(p.name, p.kind, default=p.empty if _is_required(p) else 0)
                for p in _signature(value).parameters.values()
            ]
            return str(inspect.Signature(bare))
    return None


def public_names(root: Path) -> dict[str, dict[str, str | None]]:
    """Return each module's names, with the parameters of those that have any."""
    found: dict[str, dict[str, str | None]] = {}
    for module in modules(root):
        names = found[module.__name__] = {}
        for name in _public(names_in(module)):
            names[name] = parameters_of(value := getattr(module, name))
            # A class that is only passed on is listed where it is defined.
            if inspect.isclass(value) and value.__module__ == module.__name__:
                for member in _public(members_of(value)):
                    held = getattr(value, member, None)
                    names[f"{name}.{member}"] = parameters_of(held)
    return found


def takes_every_call(new: object, released: str) -> bool:
    """Return whether each call that fits the released parameters fits a callable."""
    if not callable(new):
        return False
    old = _signature(eval(f"lambda {released[1:-1]}: None")).parameters
    signature = _signature(new)
    now = signature.parameters
    in_order = [name for name, p in old.items() if p.kind in _BY_POSITION]
    names_now = [name for name, p in now.items() if p.kind in _BY_POSITION]
    if any(
        was != name and old[was].kind in _BY_NAME and was != "self"
        for was, name in zip(in_order, names_now, strict=False)
    ):
        return False
    starred = {p.kind for p in old.values() if p.kind in _STARRED}
    required = [p for p in old.values() if _is_required(p) and p.kind not in _STARRED]
    try:
        for given in ([p for p in old.values() if p.kind not in _STARRED], required):
            for by_position in (_BY_POSITION, _BY_POSITION[:1]):
                signature.bind(
                    *(p for p in given if p.kind in by_position),
                    **{p.name: p for p in given if p.kind not in by_position},
                )
    except TypeError:
        return False
    return starred <= {p.kind for p in now.values()}


def problem_with(module: str, name: str, released: str | None) -> str | None:
    """Say why a released name no longer works, if it does not."""
    owner, _, member = name.partition(".")
    try:
        value = pkgutil.resolve_name(f"{module}:{owner}")
    except ImportError, AttributeError:
        return None if member else "is gone"
    if member:
        if not hasattr(value, member):
            is_attribute = inspect.isclass(value) and member in members_of(value)
            return None if is_attribute else "is gone"
        value = getattr(value, member)
    if released and not takes_every_call(value, released):
        return f"took {released}, and now takes {parameters_of(value)}"
    return None


def _signature(code: Callable[..., object]) -> inspect.Signature:
    return inspect.signature(code, annotation_format=Format.STRING)


def _is_required(parameter: Parameter) -> bool:
    return parameter.default is Parameter.empty


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith(("custom_components.", "power_lab"))


def _public(names: set[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("_"))


def main() -> int:
    """Check the current folder's code, or add its names. Return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--add", action="store_true", help="list today's names too")
    sys.path.insert(0, str(root := Path.cwd()))
    released = json.loads(LIST.read_bytes())
    is_adding = parser.parse_args().add
    problems = [
        f"{module}.{name} {problem}"
        for module, names in released.items()
        for name, parameters in names.items()
        if (problem := problem_with(module, name, parameters))
    ]
    if problems:
        print(*problems, "A new name leaves the old one as an alias.", sep="\n")
    elif is_adding:
        for module, names in public_names(root).items():
            released[module] = released.get(module, {}) | names
        LIST.write_text(json.dumps(released, indent=1, sort_keys=True) + "\n")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
