"""How an option is declared: once, as a dataclass field with its range, its help and its effect.

The command line's grammar, the checks of `rank` and the rules of --resume are all read off these
fields. It lives here because the options of reading are the parser's own.
"""

import math
import numbers
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, Literal

# What would come out differently under another value. An earlier run serves only if it is the same.
Shapes = Literal["graph", "ranks", None]


@dataclass(frozen=True)
class Kind:
    """A range of values."""

    wanted: str  # in words, after "must be"
    accept: Callable[[Any], Any]  # the value as it is stored, or a TypeError or ValueError
    grammar: Mapping[str, Any] = field(default_factory=dict)  # for argparse


@dataclass(frozen=True)
class Declaration:
    kind: Kind
    help: str
    group: str | None = None  # its heading in --help
    shapes: Shapes = None
    metavar: str | None = None
    flags: tuple[str, ...] = ()  # by default its name, with dashes
    negation: str | None = None  # the flag that makes it False


def option(default: Any, kind: Kind, help: str, **more: Any) -> Any:
    metadata = {"declared": Declaration(kind, help, **more)}
    if isinstance(default, list):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


def declared(options: Any) -> dict[str, Declaration]:
    """The options of a dataclass, by name."""
    return {each.name: each.metadata["declared"] for each in fields(options) if each.metadata}


def require(holds: object, value: Any) -> Any:
    if not holds:
        raise ValueError(value)
    return value


def whole(least: int) -> Kind:
    def accept(value: Any) -> int:
        number = operator.index(require(not isinstance(value, bool), value))  # NumPy's too
        return int(require(number >= least, number))

    return Kind(f"a whole number, at least {least}", accept, {"type": int})


def number(wanted: str, most: float = math.inf) -> Kind:
    """Above 0, and finite."""

    def accept(value: Any) -> float:
        found = float(require(not isinstance(value, bool | bytes), value))
        return float(require(0 < found <= most and found < math.inf, found))

    return Kind(wanted, accept, {"type": float})


def choice(*allowed: str) -> Kind:
    def accept(value: Any) -> str:
        return str(require(isinstance(value, str) and value in allowed, value))

    return Kind(f"one of {', '.join(allowed)}", accept, {"choices": allowed})


def several(wanted: str, each: Kind, **grammar: Any) -> Kind:
    """A set of values, stored as a sorted list. One value alone stands for itself."""

    def accept(value: Any) -> list[Any]:
        return sorted(set(map(each.accept, as_list(value))))

    return Kind(wanted, accept, grammar)


def as_list(value: Any) -> list[Any]:
    alone = isinstance(value, str | bytes | os.PathLike) or not isinstance(value, Iterable)
    return [value] if alone else list(value)


def _text(value: Any) -> str:
    return str(require(isinstance(value, str), value))


def _path(value: Any) -> str:
    return _text(os.fspath(value))


def _switch(value: Any) -> bool:
    with suppress(AttributeError):
        value = value.item()  # NumPy's
    return bool(require(isinstance(value, numbers.Integral) and value in (0, 1), value))


TEXT = Kind("text", _text)
PATH = Kind("a path", _path)
SWITCH = Kind("True or False", _switch, {"action": "store_true"})
