"""Signs in the head of a link file that a reading of it is wrong. Each rule tells the cause."""

from __future__ import annotations

import itertools
import re

from wikirank.parser.linkfile import header, shape
from wikirank.parser.linkfile.delimiter import Table
from wikirank.parser.linkfile.lists import NUMBER

SAMPLE_ROWS, SAMPLE_FIELDS = 1000, 40
RESAVE = "save the links as CSV, one source and target a line"

_NOT_NAMES = {
    "markup": re.compile(r"[^<]*<(\w+)[^<>]*>.*</\1>.*"),
    "a tuple": re.compile(r"\w*\([^()]*,[^()]*(\(.*\)[^()]*)?\),?"),
    "a list": re.compile(r"\[[^\[\]]*,[^\[\]]*(\[.*\])?\],?"),
    "a name and a dict": re.compile(r"[^{\t ,;|]+[ \t,;|:]+\"?\{(['\"\d].*)?\}\"?"),
}
_BRACKETS = (("(", ")"), ("[", "]"), ("{", "}"))
_SIGNS = """[](){}'",;:|="""
_FRACTION = re.compile(r"[-+]?(\d*\.\d*[1-9]\d*|[01]\.0+|\d[\d.]*[eE]-\d+)([eE][-+]?\d+)?")


def in_lines(lines: list[str]) -> str | None:
    """Before any delimiter is chosen."""
    records = [line for line in lines[:SAMPLE_ROWS] if not line.startswith("#")]
    for what, pattern in _NOT_NAMES.items():
        found = [line for line in records if len(line) < 4000 and pattern.fullmatch(line)]
        if len(found) > 0.8 * len(records):
            return f"a line such as {found[0][:80]!r} is {what}, full of brackets; {RESAVE}"
    return None


def in_comments(head: str) -> str | None:
    """igraph's LGL format names each page in a comment, and then a link a line."""
    lines = [line.strip() for line in head[: 1 << 14].split("\n") if line.strip()]
    records = [line for line in lines if not line.startswith("#")]
    pairs = itertools.pairwise(lines)
    groups = {one[2:]: other.split()[0] for one, other in pairs if re.fullmatch(r"# \S+", one)}
    narrow = all(re.fullmatch(r"\S+( [-+.\de]+)? *", line) for line in records)
    if len(groups) < 2 or not narrow or any(page == link for page, link in groups.items()):
        return None
    if {line.split()[0] for line in records}.isdisjoint(groups):
        return None
    return f"the pages are named in comments ({lines[0]!r}), as in LGL files; {RESAVE}"


def in_table(rows: Table, titles: list[str]) -> str | None:
    """Before the format is told."""
    rows = rows[:SAMPLE_ROWS]
    width = len(rows[0])
    if width < 3 or len(rows) < 3 or any(len(row) != width for row in rows):
        return None
    cells = [cell for row in rows[:50] for cell in row[bool(titles) :]]
    labelled = titles[1:4] == [row[0] for row in rows[:3]] and len(rows) < width
    zeros = sum(bool(re.fullmatch(r"0(\.0*(e\+00)?)?", cell)) for cell in cells)
    sparse = 3 * zeros > len(cells) and (len(rows) == width or width > 50)
    if (labelled or sparse) and len(rows) <= width and all(map(NUMBER.fullmatch, cells)):
        return f"this looks like an adjacency matrix; {RESAVE}"
    return None if titles else _other_columns(rows)


def _other_columns(rows: Table) -> str | None:
    """One of the first two columns holds no nodes, and two other columns lead to each other."""
    values = [set(column) for column in itertools.islice(zip(*rows, strict=True), 8)]
    if not values[0].isdisjoint(values[1]):
        return None
    pairs = [
        (one, other)
        for one, other in itertools.combinations(range(len(values)), 2)
        if 4 * len(values[one] & values[other]) >= min(len(values[one]), len(values[other])) > 1
    ]
    numeric = [all(map(NUMBER.fullmatch, column)) for column in values]
    few = max(1, len(rows) // 3)
    if len(values[1]) == 1 and not any(map(str.isalnum, rows[0][1])):
        cause, pairs = f"column 2 is {rows[0][1]!r} on every line", [(0, 2)]
    elif not pairs:
        return None
    elif len({tuple(row[:2]) for row in rows}) == len(values[0]) == len(values[1]) < len(rows):
        cause = "column 2 only names or describes column 1"
    elif pairs[0] == (1, 2) and (header.counts_up(rows) or len(values[0]) == 1):
        cause = "column 1 only numbers or marks the rows"
    elif pairs[0] == (0, 2) and not numeric[2] and (len(values[1]) <= few or numeric[1]):
        cause = f"column 2 holds a link's type or weight, such as {rows[0][1]!r}"
    else:
        return None
    one, other = pairs[0]
    return f"{cause}; the links seem to be given by --source {one + 1} --target {other + 1}"


def in_names(rows: Table) -> str | None:
    """`rows` are each a page and its links, as they would be read."""
    rows = [row[:SAMPLE_FIELDS] + row[SAMPLE_FIELDS:][-1:] for row in rows[:SAMPLE_ROWS]]
    pages = {row[0] for row in rows}
    links = [link for row in rows for link in row[1:]]
    strangers = [link for link in links if link not in pages]
    if glued := _glued(rows, pages, strangers, len(links)):
        return f"names such as {glued[:80]!r} are full of brackets, quotes or separators; {RESAVE}"
    if token := _constant(rows, pages):
        return f"{token!r} is in the same place on every line, and would be ranked; remove it"
    ranks = [link for link in strangers if _FRACTION.fullmatch(link)]
    like_names = any(NUMBER.fullmatch(page) and not page.isdigit() for page in pages)
    if len(ranks) >= 0.9 * len(rows) and len(rows) > 1 and not like_names:
        return f"numbers such as {ranks[0]} look like ranks or weights among the names; {RESAVE}"
    counted = sum(row[1:2] == [str(len(row) - 2)] or len(row) > SAMPLE_FIELDS for row in rows)
    if counted == len(rows) > 3 and len(set(map(len, rows))) > 1:
        return "the second field of every line counts the links, and would be ranked; remove it"
    return None


def _constant(rows: Table, pages: set[str]) -> str | None:
    """A token that follows each page, or ends each list, and is no page itself."""
    if len(rows) < 3 or min(map(len, rows)) < 2 or max(map(len, rows)) < 3:
        return None
    for at in (1, -1):
        token, *others = {row[at] for row in rows}
        telling = len(rows) > 3 or not any(map(str.isalnum, token))
        if telling and not others and token not in pages:
            return token
    return None


def _glued(rows: Table, pages: set[str], strangers: list[str], links: int) -> str | None:
    """A name with signs stuck to it: left open, or hiding that it is a page's name."""
    broken = [next(filter(_is_left_open, row), None) for row in rows]
    if 2 * sum(map(bool, broken)) > len(rows) > 2:
        return next(filter(None, broken))
    if shape.listed(rows) or len(strangers) < max(2, 0.6 * links):
        return None
    bare = {page.strip(_SIGNS): page for page in pages}
    hiding = [
        link if link.strip(_SIGNS) != link or link not in bare else bare[link]
        for page, *targets in rows
        for link in targets
        if link not in pages and _tokens(link, page) & bare.keys()
    ]
    return hiding[0] if len(hiding) > max(1, links / 3) else None


def _tokens(link: str, page: str) -> set[str]:
    return set(re.split(f"[{re.escape(_SIGNS)}]+ ?", link)) - {page, ""}


def _is_left_open(name: str) -> bool:
    if name[:1].isalnum() and name[-1:].isalnum():
        return False
    return name == "{}" or any(name.count(one) != name.count(other) for one, other in _BRACKETS)
