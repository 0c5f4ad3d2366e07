"""Signs that what was read as names is something else. `rows` are each a page and its links."""

from __future__ import annotations

import re

from wikirank.parser.linkfile.delimiter import Table, links_to_pages
from wikirank.parser.linkfile.lists import NUMBER
from wikirank.parser.linkfile.misreadings import RESAVE

SAMPLE_ROWS, SAMPLE_FIELDS = 500, 20

_SIGNS = """[](){}'",;:|=~"""
_BETWEEN = re.compile(f"[{re.escape(_SIGNS)}]+ ?")
_BRACKETS = (("(", ")"), ("[", "]"), ("{", "}"))
_FRACTION = re.compile(r"(?!0\d)(\d*\.\d*[1-9]\d*|[01]\.0+|[\d.]+(?=[eE]-))([eE][-+]?\d+)?")
_NUMBERS = re.compile(r"[\d.]+([,;|][\d.]+){2,}")


def cause(rows: Table, of_lists: bool = False) -> str | None:
    """The first sign that there is. `of_lists` if a notation has split them."""
    rows = _cut_down(rows[rows[0][0].isdigit() and len(rows[0]) == 1 :] or rows)
    pages = {row[0] for row in rows}
    if found := glued(rows, of_lists) or _unsplit(rows):
        return found
    token = _constant(rows, pages)
    if token and not (of_lists and any(map(str.isalpha, token))):
        return f"{token!r} is in the same place on every line, and would be ranked; remove it"
    ranks = [x for row in rows for x in row[1:] if x not in pages and _FRACTION.fullmatch(x)]
    like_names = any(NUMBER.fullmatch(page) and not page.isdigit() for page in pages)
    if len(ranks) >= 0.9 * len(rows) and len(pages) == len(rows) > 1 and not like_names:
        return f"numbers such as {ranks[0]} look like ranks or weights among the names; {RESAVE}"
    short = [row for row in rows if len(row) <= SAMPLE_FIELDS]
    counted = all(row[1:2] == [str(len(row) - 2)] for row in short)
    if counted and len(short) > 3 and len(set(map(len, short))) > 1:
        return "the second field of every line counts the links, and would be ranked; remove it"
    return None


def _cut_down(rows: Table) -> Table:
    return [row[:SAMPLE_FIELDS] + row[SAMPLE_FIELDS:][-1:] for row in rows[:SAMPLE_ROWS]]


def _constant(rows: Table, pages: set[str]) -> str | None:
    """A token that follows each page, or ends each list, and is no page itself."""
    if len(rows) < 2 or min(map(len, rows)) < 2 or max(map(len, rows)) < 3:
        return None
    for at in (1, -1):
        token, *others = {row[at] for row in rows}
        telling = len(rows) > 3 or token == "-1" or not any(map(str.isalnum, token))
        if telling and not others and token not in pages:
            return token
    return None


def _unsplit(rows: Table) -> str | None:
    """Lines of one name each, which a sign that is rare as a delimiter would make links of."""
    if len(rows) < 3 or max(map(len, rows)) > 1:
        return None
    for sign in ("::", *":>~^=/"):
        split = [row[0].split(sign) for row in rows]
        if min(map(len, split)) > 1 and 2 * links_to_pages(split) > len({x[0] for x in split}) > 1:
            cure = f"say --delimiter '{sign}'" if len(sign) == 1 else RESAVE
            return f"names such as {rows[0][0][:80]!r} all hold the separator {sign!r}; {cure}"
    return None


def glued(rows: Table, of_lists: bool = False) -> str | None:
    """Names with signs stuck to them: left open, or hiding that they are pages' names."""
    rows = _cut_down(rows)
    pages = {row[0] for row in rows}
    name = _hiding(rows, pages)
    rules = [_is_left_open]
    if len(pages) == len(rows) and not any(map(_holds_a_separator, pages)):
        rules.append(_holds_a_separator if of_lists else _is_numbers)
    for rule in rules:
        broken = [next(filter(rule, row), None) for row in rows]
        if 2 * sum(map(bool, broken)) > len(rows) > 2:
            name = next(filter(None, broken))
    if 4 * sum(row[-1] == "{}" for row in rows) > max(len(rows), 4):  # networkx's, among counts
        name = "{}"
    full = "are full of brackets, quotes or separators"
    return name and f"names such as {name[:80]!r} {full}; {RESAVE}"


def _hiding(rows: Table, pages: set[str]) -> str | None:
    strangers = [(row[0], link) for row in rows for link in row[1:] if link not in pages]
    links = sum(map(len, rows)) - len(rows)
    if len(strangers) < links / 2:
        return None
    bare = {page.strip(_SIGNS): page for page in pages}
    found = [bare.get(link, link) for page, link in strangers if _tokens(link, page) & bare.keys()]
    return found[0] if len(found) > max(1, links / 3) else None


def _tokens(link: str, page: str) -> set[str]:
    """The names that a link may hide. What follows one colon or equals sign is only an id."""
    first, *others = _BETWEEN.split(link.lstrip(_SIGNS))
    return {first, *(others if re.search("[,;|]", link) else ())} - {page, ""}


def _is_left_open(name: str) -> bool:
    if name[:1].isalnum() and name[-1:].isalnum():
        return False
    return name == "{}" or any(name.count(one) != name.count(other) for one, other in _BRACKETS)


def _holds_a_separator(name: str) -> bool:
    return bool(re.search("[,;|](?![ _])", name))


def _is_numbers(name: str) -> bool:
    return bool(_NUMBERS.fullmatch(name))
