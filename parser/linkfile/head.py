"""From the head of a link file to its first rows, and the dialect that splits them."""

from __future__ import annotations

import itertools
import re
from dataclasses import replace

from wikirank.parser.linkfile import delimiter
from wikirank.parser.linkfile.dialect import QUOTED, Dialect, is_comment, trim
from wikirank.parser.model import ParseError

SAMPLE_LINES = 5000

_LINE = re.compile(r"[^\n]+")
_BLANK = re.compile(r"\s*\n")
_QUOTED_FIELD = re.compile(rf"(?<![^\n,;|\t ]){QUOTED}(?![^\r\n,;|\t ])")


def sample(head: str, whole: bool) -> list[str]:
    """The first lines that may be records."""
    end = head.rfind("\n") + 1
    if whole or len(head) - end >= 4096:  # a long line shows its shape even when cut short
        end = len(head)
    found: list[str] = []
    at = 0
    while True:
        blank = _BLANK.match(head, at, end)
        if not (match := _LINE.search(head, blank.end() if blank else at, end)):
            return found
        line, at = trim(match[0]), match.end()
        # Plain comments are left out here, so that any number of them can come first.
        if line.strip() and not is_comment(line, hash_names=True):
            found.append(line)
            if len(found) >= SAMPLE_LINES and not line.startswith("#"):
                return found


def unfolded(head: str, whole: bool, stated: bool) -> list[str] | None:
    """The sample with each record on one line, if quoted fields span lines."""
    if '"' not in head:
        return None
    joined = _QUOTED_FIELD.sub(lambda field: re.sub("\r?\n", " ", field[0]), head)
    if joined == head:
        return None
    lines = sample(joined, whole)
    if stated:
        return lines
    sure = records(lines)[:200]
    # With spaces, only R's way of quoting every title shows that quotes are CSV's.
    signs = (
        "\t"
        if 2 * sum("\t" in line for line in sure) > len(sure)
        else ",;|" + " " * head.startswith('"')
    )
    return lines if any(_is_a_table(sure, sign) for sign in signs) else None


def _is_a_table(lines: list[str], sign: str) -> bool:
    """Two names that hold a quote each look like a field that spans lines, but make no table."""
    rows = delimiter.table(lines[:-1] or lines, Dialect(sign, quoted=True))
    # Without empty rows, and any title above the header.
    rows = list(itertools.dropwhile(lambda row: len(row) < 3, filter(None, rows)))
    widths = [len(row) for row in rows if not set(row[0]) <= set("-=")]
    if len(rows) < len(lines) / 2 - 5 or not widths or min(widths) < 2 or max(widths) > widths[0]:
        return False
    # Such a field would have swallowed the delimiters between the two.
    return sign != "\t" or not any("\t" in field for row in rows for field in row)


def records(lines: list[str]) -> list[str]:
    """The lines that are no comments by any rule."""
    return [line for line in lines if not is_comment(line, hash_names=False)]


def dialect_of(name: str, lines: list[str], given: str | None) -> Dialect:
    """The delimiter, unless it is given, and what goes with it."""
    if given is not None and not re.fullmatch(r"[\x01-\x09 !$-/:-@\[-`{-~]", given):
        raise ParseError(
            f"{name}: --delimiter must be a tab, a space or one ASCII punctuation mark "
            f'other than " and #, not {given!r}'
        )
    hint = re.fullmatch(r"sep=([\t,;|])", lines[0]) if lines else None  # written for Excel
    # Of lines such as "#a #b" and nothing else, the sign before the second # is the delimiter.
    sure = records(lines[bool(hint) :]) or [x for x in lines if re.match(r"#\w+[\t ,;|]#\w", x)]
    sign = given or (hint and hint[1]) or (sure and delimiter.find(name, sure)) or " "
    found = delimiter.dialect_for(sure, sign)
    tagged = delimiter.table([line for line in sure if "#" in line], found)
    return replace(
        found,
        hash_names=any(re.match(r"#\w", row[1]) for row in tagged if len(row) > 1),
        headers=(hint[0],) if hint else (),
    )
