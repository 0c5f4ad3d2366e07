"""Signs that a file is no plain table or list of names at all. Each rule tells the cause."""

from __future__ import annotations

import itertools
import re

from wikirank.parser.linkfile import header
from wikirank.parser.linkfile.delimiter import Table
from wikirank.parser.linkfile.lists import NUMBER

SAMPLE_ROWS = 1000
RESAVE = "save the links as CSV, one source and target a line"

_FORMATS = {
    "DIMACS": re.compile(r"(c\b.*\n)*+p [a-z]+ \d+ \d+\s+[a-z] "),
    "GDF": re.compile(r"nodedef>"),
    "UCINET DL": re.compile(r"(?i)dl\s+n ?= ?\d"),
    "TGF": re.compile(r"(\d+ [^\d\n].*\n)++#\s+\d+ \d+"),
}
_DICT = r"""\{(['"\d].*)?\}"""
_NOT_NAMES = {
    "markup": re.compile(r"[^<]*<(\w+)[^<>]*>.*</\1>.*"),
    "a tuple": re.compile(r"\w*\([^(),]*+,[^()]*+(\(.*\)[^()]*)?\),?"),
    "a list": re.compile(r"\[[^\[\],]*+,[^\[\]]*+(\[.*\])?\],?"),
    "a name and a dict": re.compile(rf'[^{{\t ,;|]+[ \t,;|:]+"?{_DICT}"?'),
    "names with spaces and a dict": re.compile(rf"([^\s{{]*[^\s{{\d] ){{3,}}{_DICT}"),
}


def in_head(head: str) -> str | None:
    """Formats of graphs whose lines would pass for links."""
    head = head[: 1 << 14].lstrip()
    for name, pattern in _FORMATS.items():
        if pattern.match(head):
            return f"this is a {name} file; {RESAVE}"
    lines = [line.strip() for line in head.split("\n") if line.strip()]
    records = [line for line in lines if not line.startswith("#")]
    pairs = itertools.pairwise(lines)
    groups = {one[2:]: other.split()[0] for one, other in pairs if re.fullmatch(r"# \S+", one)}
    if len(groups) < 2 or any(page == link for page, link in groups.items()):
        return None
    narrow = all(re.fullmatch(r"\S+( [-+.\de]+)?", line) for line in records)
    if not narrow or {line.split()[0] for line in records}.isdisjoint(groups):
        return None
    return f"the pages are named in comments ({lines[0]!r}), as in LGL files; {RESAVE}"


def in_lines(lines: list[str]) -> str | None:
    """Before any delimiter is chosen."""
    lines = lines[:100]
    for what, pattern in _NOT_NAMES.items():
        found = [line for line in lines if len(line) > 4000 or pattern.fullmatch(line)]
        if len(found) > 0.8 * len(lines) and len(shortest := min(found, key=len)) <= 4000:
            return f"a line such as {shortest[:80]!r} is {what}, full of brackets; {RESAVE}"
    return None


def as_matrix(rows: Table, titles: list[str]) -> str | None:
    """A square of numbers, with many zeros or with the same names along both edges."""
    width = len(rows[0])
    if not 3 <= len(rows) <= width or any(len(row) != width for row in rows):
        return None
    cells = [cell for row in rows[:20] for cell in row[bool(titles) :]]
    labelled = titles[1:4] == [row[0] for row in rows[:3]] and len(rows) < width
    zeros = sum(bool(re.fullmatch(r"0(\.0*(e\+00)?)?", cell)) for cell in cells)
    sparse = 3 * zeros > len(cells) and (len(rows) == width or width > 50)
    if (labelled or sparse) and all(map(NUMBER.fullmatch, cells)):
        return f"this looks like an adjacency matrix; {RESAVE}"
    return None


def in_columns(rows: Table, weighted: bool) -> str | None:
    """One of the first two columns holds no nodes, and two other columns lead to each other."""
    rows = rows[:SAMPLE_ROWS]
    if len(rows) < 3 or len(rows[0]) < 3 or len(set(map(len, rows))) > 1:
        return None
    values = [set(column) for column in itertools.islice(zip(*rows, strict=True), 8)]
    if len(values[1]) == 1 and not any(map(str.isalnum, sign := rows[0][1])):
        ends = (2, 0) if re.fullmatch("<[-=]*", sign) else (0, 2)
        both = ", with --undirected if they go both ways" * (sign in ("-", "--", "<->"))
        return _advice(f"column 2 is {sign!r} on every line", ends) + both
    pairs = [
        (one, other)
        for one, other in itertools.combinations(range(len(values)), 2)
        if 4 * len(values[one] & values[other]) >= min(len(values[one]), len(values[other])) > 1
    ]
    if not pairs or not values[0].isdisjoint(values[1]):
        return None
    cause = _idle_column(rows, values, pairs[0], weighted)
    return cause and _advice(cause, pairs[0])


def _idle_column(
    rows: Table, values: list[set[str]], ends: tuple[int, int], weighted: bool
) -> str | None:
    numeric = [all(map(NUMBER.fullmatch, column)) for column in values]
    paired = len({tuple(row[:2]) for row in rows}) == len(values[0]) == len(values[1]) < len(rows)
    if paired and ends != (1, 2):
        return "column 2 only names or describes column 1"
    if weighted and numeric[2]:
        return None
    if ends == (1, 2):
        marks = len(values[0]) == 1 == len(rows[0][0]) or header.counts_up(rows)
        measures = numeric[0] and (not numeric[2] or any("." in each for each in values[0]))
        return "column 1 only numbers, weighs or marks the rows" if marks or measures else None
    if (
        ends == (0, 2)
        and not numeric[2]
        and (numeric[1] or len(values[1]) <= max(1, len(rows) / 3))
    ):
        return f"column 2 holds a link's type or weight, such as {rows[-1][1]!r}"
    return None


def _advice(cause: str, ends: tuple[int, int]) -> str:
    return f"{cause}; the links seem to be given by --source {ends[0] + 1} --target {ends[1] + 1}"
