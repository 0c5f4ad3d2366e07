"""What the user may say about the input. None leaves a matter to be told from the content."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wikirank.parser import formats
from wikirank.parser.declare import (
    PATH,
    SWITCH,
    TEXT,
    Kind,
    choice,
    option,
    require,
    several,
    whole,
)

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


def _column(value: Any) -> str:
    """As text, so that a number from 1 is stored alike from the command line and from a program."""
    return require(value, value) if isinstance(value, str) else str(whole(1).accept(value))


def _conditions(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        value = [f"{_column(column)}={TEXT.accept(wanted)}" for column, wanted in value.items()]
    found: list[str] = several("", TEXT).accept(value)
    return [require(each.find("=") > 0, each) for each in found]


COLUMN = Kind("a column's name, or its number from 1", _column)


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
    multiline: bool = _reading(False, SWITCH, "quoted fields may span lines")
    weighted: bool = _reading(False, SWITCH, "an edge list's third column is the link's weight")
    source: str | None = _reading(None, COLUMN, "the column of a link's source", metavar="COLUMN")
    target: str | None = _reading(None, COLUMN, "the column of a link's target", metavar="COLUMN")
    weight: str | None = _reading(None, COLUMN, "the column of its weight", metavar="COLUMN")
    where: list[str] = _reading(
        [],
        Kind("of the form COLUMN=VALUE", _conditions, {"action": "append"}),
        "keep only the rows that match",
        metavar="COLUMN=VALUE",
    )
    undirected: bool | None = _reading(
        None, SWITCH, "read each link both ways", negation="--directed"
    )
    # It shapes the graph by its content, as the input does, and not by its path.
    vertices: str | None = option(
        None, PATH, "the nodes: id, then name", group="reading", metavar="FILE"
    )
    names: str = _reading(
        "title", choice("title", "wikidata"), "what the pages of SQL dumps are called (title)"
    )
    namespaces: list[int] = _reading(
        [0],
        Kind("numbers such as 0,14", _namespaces, {"type": _numbers}),
        "of a wiki's dump, to rank (0)",
        metavar="0,14",
    )

    def __post_init__(self) -> None:
        self.weighted = self.weighted or self.weight is not None
