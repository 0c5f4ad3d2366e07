"""Tell an edge list from an adjacency list by the shape of its first rows.

A mistake here would give wrong ranks that look right. So a file is taken for an edge list only
at one width, to which every later line is held, and for an adjacency list only if no column
looks like weights or labels.
"""

from __future__ import annotations

import re
from collections import Counter

from wikirank.parser.linkfile import columns, header
from wikirank.parser.linkfile.delimiter import Table
from wikirank.parser.linkfile.lists import NUMBER
from wikirank.parser.model import Ambiguous
from wikirank.parser.options import ReadOptions

MAX_TABLE_WIDTH = 12

_BETWEEN_LINKS = re.compile(r"""['"]?[ ,;|\[\]][ '"]*+(?!_)""")


def usual_width(rows: Table) -> int:
    """The number of fields that most rows have."""
    return Counter(map(len, rows)).most_common(1)[0][0]


def asks_edges(options: ReadOptions) -> bool:
    """Whether the user has said something that only an edge list can answer."""
    return options.format == "edges" or options.weighted or bool(columns.asked_for(options))


def tell_format(name: str, rows: Table, delimiter: str) -> str:
    """Either "edges" or "adjacency"."""
    if field := listed(rows):
        cure = "put the same delimiter between all names"
        if delimiter == "\t" and "'" not in field and '"' not in field:
            cure = "say --format adjacency if it is"
        raise Ambiguous(
            f"{name}: a field such as {field[:80]!r} looks like a list of links; {cure}"
            + ", or --format edges if it is one name" * ("{" not in field)
        )
    wide = [row for row in rows if len(row) > 2]
    if not wide:
        # A lone name is a page with no links, or else a damaged line among pages that repeat.
        lone = sum(len(row) == 1 for row in rows)
        return "adjacency" if lone and not (repeats(rows) and 2 * lone < len(rows)) else "edges"
    if wide == rows[:1] and re.fullmatch(r"(\d+) \1 \d+", " ".join(wide[0])) and repeats(rows):
        raise Ambiguous(
            f"{name}: the first line ({' '.join(wide[0])}) looks like the size of a matrix; "
            "if it is, say --header"
        )
    one_width = len(set(map(len, rows))) == 1
    weights = _third_is_a_number(wide) and _third_is_unlike_names(rows, wide)
    if weights and one_width:
        return "edges"
    if not weights and (_lists_of_one_width(rows) if one_width else _ragged_lists(rows, wide)):
        return "adjacency"
    doubt = Ambiguous(
        f"{name}: in lines such as {' '.join(wide[0][:5])!r}, the third field could be a link or "
        f"an extra column; say {', or '.join(_readings(rows, wide, weights))}"
    )
    if not weights and not repeats(rows):
        doubt.fits_adjacency_on = delimiter
    raise doubt


def _readings(rows: Table, wide: Table, weights: bool) -> list[str]:
    """The options that could be right, each with when it is."""
    found = ["--format edges to read only the first two"]
    width = min(map(len, rows))
    numeric = [at for at in range(2, width) if all(NUMBER.fullmatch(row[at]) for row in rows)]
    if numeric:
        flag = "--weighted" if numeric[0] == 2 else f"--weight {numeric[0] + 1}"
        found.append(f"{flag} if column {numeric[0] + 1} holds weights")
    if width > 2 and len(rows) > 2 and header.counts_up(rows):
        found.append("--source 2 --target 3 if the first column numbers the rows")
    pages = {row[0] for row in rows}
    if not weights and (not repeats(rows) or any(not pages.isdisjoint(r[2:]) for r in wide)):
        found.append("--format adjacency if all are links")
    return found


def listed(rows: Table) -> str | None:
    """A second field that is a list of links, as in `page<TAB>a,b`, if they are such lists."""
    pages = {row[0] for row in rows}
    if max(map(len, rows)) != 2 or repeats(rows) or any(map(_BETWEEN_LINKS.search, pages)):
        return None
    lists = [row[1] for row in rows if len(row) > 1 and _BETWEEN_LINKS.search(row[1])]
    of_pages = [field for field in lists if len(pages & set(_BETWEEN_LINKS.split(field))) > 1]
    likely = 4 * len(of_pages) > len(lists) or len(lists) > max(20, len(rows) / 2)
    return lists[0] if likely else None


def repeats(rows: Table) -> float:
    """The share of rows that add to an earlier row's page, as is rare in an adjacency list."""
    pages = len({row[0] for row in rows})
    return 0 if pages == len(rows) else 1 - pages / len(set(map(tuple, rows)))


def _lists_of_one_width(rows: Table) -> bool:
    pages = {row[0] for row in rows}
    linked = not _third_is_a_number(rows) and any(not pages.isdisjoint(row[2:]) for row in rows)
    return not repeats(rows) and (linked or len(rows[0]) > MAX_TABLE_WIDTH)


def _ragged_lists(rows: Table, wide: Table) -> bool:
    usual = usual_width(rows)
    nearly_a_table = sum(len(row) == usual for row in rows) >= 0.8 * len(rows)
    some_weights = max(map(len, wide)) == 3 and _third_is_a_number(wide)
    return repeats(rows) <= (0 if nearly_a_table or some_weights else 0.4)


def _third_is_a_number(wide: Table) -> bool:
    """Nearly always, that is: a column of weights may have a few gaps, such as NA."""
    return sum(bool(NUMBER.fullmatch(row[2])) for row in wide) > 0.6 * len(wide)


def _third_is_unlike_names(rows: Table, wide: Table) -> bool:
    """Whether the numbers in the third column are of a kind that the pages' names are not."""
    names = [field for row in rows for field in row[:2]]
    if all(field.isdigit() for field in names):
        return any(NUMBER.fullmatch(row[2]) and not row[2].isdigit() for row in wide)
    pages = set(names)
    mostly_words = 2 * sum(bool(NUMBER.fullmatch(field)) for field in names) <= len(names)
    return mostly_words and not all(row[2] in pages for row in wide)
