"""What the user may say about the input. None leaves a matter to be told from the content."""

import codecs
from dataclasses import dataclass
from typing import Any

from wikirank.parser import formats
from wikirank.parser.declare import SWITCH, TEXT, Kind, choice, option, require, several, whole

DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _encoding(value: Any) -> str:
    try:
        codecs.lookup(value)
    except LookupError:
        raise ValueError(value) from None
    return str(value)


def _delimiter(value: Any) -> str:
    return DELIMITERS.get(TEXT.accept(value), value)


def _numbers(text: str) -> list[int | str]:
    return [int(part) if part.strip().isdecimal() else part for part in text.split(",")]


def _namespaces(value: Any) -> Any:
    found = several("", whole(0)).accept(value)
    return require(found, found)


def _reading(default: Any, kind: Kind, help: str, **more: Any) -> Any:
    return option(default, kind, help, group="reading", shapes="graph", **more)


@dataclass(kw_only=True)
class ReadOptions:
    format: str | None = _reading(None, choice(*formats.NAMES), "")
    encoding: str | None = _reading(
        None, Kind("the name of an encoding, such as cp1251", _encoding), "", metavar="NAME"
    )
    delimiter: str | None = _reading(
        None, Kind("text", _delimiter), "tab, space, comma or semicolon", metavar="C"
    )
    header: bool | None = _reading(
        None, SWITCH, "the first row names the columns", negation="--no-header"
    )
    weighted: bool = _reading(False, SWITCH, "an edge list's third column is the link's weight")
    namespaces: list[int] = _reading(
        [0],
        Kind("numbers such as 0,14", _namespaces, {"type": _numbers}),
        "of a wiki's dump, to rank (0)",
        metavar="0,14",
    )
