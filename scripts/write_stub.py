"""Write pyf0/__init__.pyi, from which editors and type checkers know the public names and their options.

Run it after adding a public name or changing an option: python scripts/write_stub.py
"""

import ast
import builtins
import inspect
import re
import sys
from collections.abc import Callable
from importlib.util import resolve_name
from pathlib import Path

import pyf0
from pyf0.core.keywords import options_of

STUB = Path(__file__).parents[1] / "pyf0/__init__.pyi"
_HEAD = '"""Written by scripts/write_stub.py. Do not edit."""\n'
_OF_OPTIONS = {"Sequence": "collections.abc", "Path": "pathlib"}


def _homes_in(module_name: str) -> dict[str, str]:
    """Return the module that each name in a module comes from, also if only type checkers import it."""
    module = sys.modules[module_name]
    homes = dict.fromkeys(vars(module), module_name)
    for node in ast.walk(ast.parse(inspect.getsource(module))):
        if isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), module.__package__)
            homes |= {alias.name: home for alias in node.names}
    return homes


def _text_of(annotation: object) -> str:
    return annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)


def _definition(name: str, function: Callable[..., object]) -> tuple[str, set[str]]:
    """Return a function's lines in the stub, and the names of the types that they use."""
    signature = inspect.signature(function)
    arguments, types = [], [_text_of(signature.return_annotation)]
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in arguments:
            arguments.append("*")
        types.append(_text_of(each.annotation))
        is_plain = isinstance(each.default, bool | int | float | str | None)
        default = "" if each.default is each.empty else f" = {each.default!r}" if is_plain else " = ..."
        arguments.append(f"{'**' * (each.kind is each.VAR_KEYWORD)}{each.name}: {types[-1]}{default}")
    summary = (function.__doc__ or "").partition("\n")[0]
    lines = [
        f"def {name}(",
        *(f"    {each}," for each in arguments),
        f") -> {types[0]}:",
        f'    """{summary}"""',
    ]
    return "\n".join(lines), set(re.findall(r"(?<![\w'\"])[A-Za-z_]\w*", " ".join(types))) - set(
        vars(builtins)
    )


def stub_text() -> str:
    imports, definitions = set(), []
    for name in pyf0.__all__:
        thing = getattr(pyf0, name)
        original = inspect.unwrap(thing)
        if not options_of(thing) and getattr(sys.modules[original.__module__], name, None):
            imports.add(f"from {original.__module__} import {name} as {name}")
            continue
        text, types = _definition(name, thing)
        homes = _OF_OPTIONS | _homes_in(original.__module__)
        imports |= {f"from {homes[each]} import {each}" for each in types - set(pyf0.__all__)}
        definitions.append(text)
    by_name = {line.split()[-1]: line for line in sorted(imports)}  # a type may be imported by several ways
    names = f"__version__: str\n__all__ = {pyf0.__all__!r}\n"
    return "\n".join([_HEAD, *sorted(by_name.values()), "", names, "\n\n".join(definitions), ""])


if __name__ == "__main__":
    STUB.write_text(stub_text(), encoding="utf-8")
