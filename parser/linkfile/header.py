"""Tell a header row from a first link, and find the columns that it names."""

from __future__ import annotations

import re

from wikirank.parser.linkfile.delimiter import NUMBER, Table
from wikirank.parser.model import Ambiguous

_FILLER = "(?:page|node|vertex|article|link|user|id|title|name|url|label|pl)*"
_SOURCE = re.compile(f"{_FILLER}(?:source|src|from|citing){_FILLER}")
_TARGET = re.compile(f"{_FILLER}(?:target|tgt|trg|dst|dest|destination|to|cited){_FILLER}s?")
_WEIGHT = re.compile("(?:edge|link)?weights?|w|value|count")
# Words that head columns, but that are also the names of pages.
_DOUBTFUL = re.compile(
    "(?:page|node|vertex|id|user|name|title|url|article)(?:id)?[12ab]?|(?:out)?links?[12]?"
    "|neighbou?rs|origin|destination|start|end|parent|child|head|tail|follower|followee"
    "|sender|receiver|recipient|source|target|prev|curr|v[12]"
)
MAX_TITLE_LINES = 4


def _words(row: list[str]) -> list[str]:
    return [re.sub(r"[\W_]", "", field.lower()) for field in row]


def _column(pattern: re.Pattern[str], row: list[str]) -> int | None:
    return next((at for at, word in enumerate(_words(row)) if pattern.fullmatch(word)), None)


def link_columns(row: list[str]) -> tuple[int, int] | None:
    """Where a header puts a link's source and target, if it names both."""
    source, target = _column(_SOURCE, row), _column(_TARGET, row)
    if source is None and target is not None and _words(row)[0] == "origin":
        source = 0
    return None if source is None or target is None else (source, target)


def weight_column(row: list[str], taken: tuple[int, int]) -> int:
    """The column that a header calls the weight, or else the one after the link's own two."""
    named = _column(_WEIGHT, row)
    return max(taken) + 1 if named is None or named in taken else named


def count_lines(name: str, rows: Table, stated: bool | None) -> int:
    """How many of the first rows are a header, with any title above it."""
    if stated is False:
        return 0
    titles = next((at for at, row in enumerate(rows[: MAX_TITLE_LINES + 1]) if len(row) > 1), 0)
    first = rows[titles]
    rest = [row for row in rows[titles + 1 :] if row != first]
    columns = link_columns(first) if len(first) < 50 else None
    if stated:
        return titles + 1 if columns else 1
    names = {field for row in rest for field in row}
    if columns and names.isdisjoint(first[at] for at in columns) and _fits(first, columns, rest):
        return titles + 1
    if columns or (not titles and names.isdisjoint(first[:2]) and _stands_out(first, rest)):
        raise Ambiguous(
            f"{name}: the first row ({', '.join(first[:4])}) could be a header or a link; "
            "say which with --header or --no-header"
        )
    return 0


def _fits(first: list[str], columns: tuple[int, int], rest: Table) -> bool:
    """Whether the rows below are a table. If not, Source and Target may be a page's links."""
    as_wide = sum(len(row) == len(first) for row in rest)
    return max(columns) == 1 or 2 * as_wide >= len(rest)


def _stands_out(first: list[str], rest: Table) -> bool:
    """Whether a row has the words of a header, or words above columns of numbers."""
    if len(first) > 1 and all(_DOUBTFUL.fullmatch(word) for word in _words(first[:2])):
        return True
    if len(first) < 2 or not rest or any(NUMBER.fullmatch(field) for field in first):
        return False
    return any(
        all(len(row) > at and NUMBER.fullmatch(row[at]) for row in rest)
        for at in range(min(len(first), 3))
        if at == 2 or len(rest) > 1
    )
