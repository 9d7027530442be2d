"""Gives a public function its options as typed keywords, and checks the types of its arguments.

    @takes_options(INPUT_OPTIONS)  # or a function that returns them, if they are slow to load
    def track_pitch(sound: Source, **options: OptionValue) -> Contour: ...

The decorator only records the options. `public` does the work when `pyf0.NAME` is first used, so that neither
`import pyf0` nor a click in Praat pays for it.
"""

from __future__ import annotations

import functools
import inspect
import numbers
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import numpy as np

from .errors import UsageError
from .options import Option
from .spelling import PYTHON, spelling_as

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Options = Iterable[Option] | Callable[[], Iterable[Option]]

_DOCSTRING_WIDTH = 100
# What passes for a declared type, where Python is more lenient than `isinstance`.
_ACCEPTED: dict[Any, Any] = {
    float: numbers.Real,
    int: numbers.Integral,
    bool: (bool, np.bool_, int),
    tuple: (tuple, list),
    Sequence: Iterable,
}
_PLAIN_NAMES = {
    "str": "a text",
    "float": "a number",
    "int": "a whole number",
    "bool": "True or False",
    "FilePath": "a path",
    "ArrayLike": "numbers",
    "Mapping": "a dict",
    "Iterable": "a list",
    "Sequence": "a list",
    "Source": "a sound or F0 (a path, a Praat object, a Contour, (samples, rate) or (times, hz))",
    "SoundSource": "a sound (a path, a Sound or (samples, rate))",
    "PitchSource": "F0 (a path, a Pitch, a PitchTier, a Contour or (times, hz))",
    "TextGridSource": "a TextGrid or its path",
    "BaseResult": "a result of pyf0, such as a Fit",
}


def takes_options(*groups: _Options) -> Callable[[_Function], _Function]:
    """Record the options that a function's `**options` stands for."""

    def record(function: _Function) -> _Function:
        function.__dict__["option_groups"] = groups
        return function

    return record


def options_of(function: Callable[..., Any]) -> dict[str, list[Option]]:
    """Return a function's options by name. A name has several declarations where models share it."""
    by_name: dict[str, list[Option]] = {}
    for group in getattr(function, "option_groups", ()):
        for option in group() if callable(group) else group:
            if option not in by_name.setdefault(option.name, []):
                by_name[option.name].append(option)
    return by_name


def public(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """Return the function as `pyf0.NAME`: `help()` shows its options, and wrong arguments raise a UsageError."""
    signature = inspect.signature(function)
    namespace = inspect.unwrap(function).__globals__

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise UsageError(f"pyf0.{name}: {error}. See help(pyf0.{name}).") from None
        _check_types(name, signature, given, namespace)
        return function(*arguments, **keywords)

    options = {key: own for key, own in options_of(function).items() if key not in signature.parameters}
    checked.__module__, checked.__name__, checked.__qualname__ = "pyf0", name, name  # where pickle looks
    # Options that are looked up depend on the models, and the models of other packages bring their own.
    is_open = any(map(callable, getattr(function, "option_groups", ())))
    checked.__dict__["__signature__"] = _with_keywords(signature, options, is_open)
    checked.__doc__ = _with_descriptions(inspect.getdoc(function) or "", options)
    return checked


def _type_name(option: Option) -> str:
    """Return an option's annotation. A free text may also be a path, or a number such as that of a tier."""
    if option.kind is list:
        return "str | Sequence[str | float | Path]"
    return "str | int | Path" if option.kind is str and not option.choices else option.kind.__name__


def _with_keywords(
    signature: inspect.Signature, options: Mapping[str, list[Option]], is_open: bool
) -> inspect.Signature:
    """Put a keyword for each option in the place of `**options`, which stays only if the list `is_open`."""
    if not options:
        return signature
    parameters = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    for name, own in options.items():
        default = own[0].default if all(option.default == own[0].default for option in own) else None
        annotation = " | ".join([*dict.fromkeys(map(_type_name, own)), "None"])
        kind = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(name, kind, default=default, annotation=annotation))
    parameters += [
        each for each in signature.parameters.values() if each.kind is each.VAR_KEYWORD and is_open
    ]
    return signature.replace(parameters=parameters)


def _description(option: Option) -> str:
    with spelling_as(PYTHON):
        text = option.explanation.replace("*", r"\*").replace("|", r"\|")
    text += f" ({option.unit})" if option.unit else ""
    text += f"; one of {', '.join(map(repr, option.choices))}" if option.choices else ""
    text += f". Default: {option.default!r}." if option.default is not None else "."
    indent = " " * 4
    return textwrap.fill(text, _DOCSTRING_WIDTH, initial_indent=indent, subsequent_indent=indent)


def _with_descriptions(docstring: str, options: Mapping[str, list[Option]]) -> str:
    """Add a section that describes each option, before the one on the result."""
    if not options:
        return docstring
    entries = [
        f"{name}\n" + "\n".join(dict.fromkeys(map(_description, own))) for name, own in options.items()
    ]
    section = "\n".join(["Other Parameters", "----------------", *entries])
    before, *after = re.split(r"\n\n(?=(?:Returns|Examples)\n---)", docstring, maxsplit=1)
    return "\n\n".join([before, section, *after])


def _is_of_type(value: object, declared: Any) -> bool:
    """Return whether a value is of a declared type. The items of a list are not looked at."""
    origin = get_origin(declared) or declared
    if origin in (Union, UnionType):
        return any(_is_of_type(value, each) for each in get_args(declared))
    if origin is Literal:
        return any(type(value) is type(each) and value == each for each in get_args(declared))
    if origin is Any or not isinstance(origin, type):
        return True
    if getattr(origin, "_is_protocol", False):
        return all(hasattr(value, member) for member in vars(origin) if not member.startswith("_"))
    return isinstance(value, _ACCEPTED.get(origin, origin))


def _in_words(annotation: str) -> str:
    text = re.sub(r"Literal\[(.*?)\]", r"\1", annotation)
    names = re.sub(r"\[.*?\]+(?= \||$)", "", text).split(" | ")
    words = (_PLAIN_NAMES.get(name, name if name in ("None", "False") else f"a {name}") for name in names)
    return " or ".join(dict.fromkeys(words))


def _check_types(
    name: str, signature: inspect.Signature, given: Mapping[str, Any], namespace: dict[str, Any]
) -> None:
    for key, value in given.items():
        parameter = signature.parameters[key]
        is_single = parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        if not is_single or not isinstance(parameter.annotation, str):
            continue
        try:
            declared = eval(parameter.annotation, namespace)  # pyf0's own annotation, as `typing` reads one
        except NameError:  # a type that is imported only for type checkers
            continue
        if not _is_of_type(value, declared):
            order = [each.name for each in signature.parameters.values() if each.kind < each.VAR_POSITIONAL]
            hint = f" The order is pyf0.{name}({', '.join(order)})." if key in order and order[1:] else ""
            raise UsageError(
                f'The argument "{key}" of pyf0.{name} takes {_in_words(parameter.annotation)}, '
                f"but its type is {type(value).__name__}.{hint}"
            )
