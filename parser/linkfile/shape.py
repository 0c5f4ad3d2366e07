"""Tell an edge list from an adjacency list by the shape of its first rows.

A mistake here would give wrong ranks that look right. So a file is taken for an edge list only
at one width, to which every later line is held, and for an adjacency list only if no column
looks like weights or labels.
"""

from __future__ import annotations

import re
from collections import Counter

from wikirank.parser.linkfile.delimiter import NUMBER, Table
from wikirank.parser.model import Ambiguous

MAX_TABLE_WIDTH = 12

_BETWEEN_LINKS = re.compile(r"""['"]?[ ,;|\[\]][ '"]*+(?!_)""")


def usual_width(rows: Table) -> int:
    """The number of fields that most rows have."""
    return Counter(map(len, rows)).most_common(1)[0][0]


def tell_format(name: str, rows: Table, delimiter: str) -> str:
    """Either "edges" or "adjacency"."""
    _refuse_other_notations(name, rows)
    wide = [row for row in rows if len(row) > 2]
    if not wide:
        # A lone name is a page with no links, or else a damaged line among pages that repeat.
        lone = sum(len(row) == 1 for row in rows)
        return "adjacency" if lone and not (_repeats(rows) and 2 * lone < len(rows)) else "edges"
    one_width = len(set(map(len, rows))) == 1
    weights = _third_is_a_number(wide) and _third_is_unlike_names(rows, wide)
    if weights and one_width:
        return "edges"
    if not weights and (_lists_of_one_width(rows) if one_width else _ragged_lists(rows, wide)):
        return "adjacency"
    doubt = Ambiguous(
        f"{name}: in lines such as {' '.join(wide[0][:5])!r}, the third field could be a link or "
        "an extra column; say which with --format adjacency, --format edges (which ignores it) "
        "or --weighted"
    )
    if not weights and not _repeats(rows):
        doubt.fits_adjacency_on = delimiter
    raise doubt


def _refuse_other_notations(name: str, rows: Table) -> None:
    """`page: link link` and `page<TAB>link,link` would pass for names that are merely odd."""
    pages = {row[0] for row in rows}
    if len(rows) > 1 and all(page.endswith(":") for page in pages):
        raise Ambiguous(
            f"{name}: every line begins with a name and a colon, which would be read as part of "
            "the name; remove the colons, or keep them with --format adjacency"
        )
    if max(map(len, rows)) != 2 or _repeats(rows) or any(map(_BETWEEN_LINKS.search, pages)):
        return
    lists = [row[1] for row in rows if len(row) > 1 and _BETWEEN_LINKS.search(row[1])]
    of_pages = [field for field in lists if len(pages & set(_BETWEEN_LINKS.split(field))) > 1]
    if 4 * len(of_pages) > len(lists) or len(lists) > max(20, len(rows) / 2):
        raise Ambiguous(
            f"{name}: a field such as {lists[0][:80]!r} looks like a list of links; put the same "
            "delimiter between all names, or read it as one name with --format edges"
        )


def _repeats(rows: Table) -> float:
    """The share of rows that add to an earlier row's page, as is rare in an adjacency list."""
    return 1 - len({row[0] for row in rows}) / len(set(map(tuple, rows)))


def _lists_of_one_width(rows: Table) -> bool:
    pages = {row[0] for row in rows}
    linked = not _third_is_a_number(rows) and any(not pages.isdisjoint(row[2:]) for row in rows)
    return not _repeats(rows) and (linked or len(rows[0]) > MAX_TABLE_WIDTH)


def _ragged_lists(rows: Table, wide: Table) -> bool:
    usual = usual_width(rows)
    nearly_a_table = sum(len(row) == usual for row in rows) >= 0.8 * len(rows)
    some_weights = max(map(len, wide)) == 3 and _third_is_a_number(wide)
    return _repeats(rows) <= (0 if nearly_a_table or some_weights else 0.4)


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
