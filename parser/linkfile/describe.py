"""From the head of a link file to the settings by which every task reads it."""

from __future__ import annotations

import re
from dataclasses import asdict, replace
from typing import Any

from wikirank.parser.linkfile import delimiter, header, shape
from wikirank.parser.linkfile.delimiter import Table
from wikirank.parser.linkfile.dialect import Dialect, is_comment, trim
from wikirank.parser.model import Description, ParseError
from wikirank.parser.options import ReadOptions

SAMPLE_LINES = 5000


def describe(name: str, head: str, whole: bool, options: ReadOptions) -> Description | None:
    """How to read a link file, or None if its head, which may be the `whole`, has no records."""
    lines = _sample(head, whole)
    found = _dialect(name, lines, options.delimiter)
    lines = [line for line in lines if not found.reason_to_skip(line)]
    if not lines:
        return None
    rows = [row or [""] for row in delimiter.table(lines, found)]
    skip = header.count_lines(name, rows, options.header)
    found = replace(found, headers=(*found.headers, *lines[:skip]))
    titles = rows[skip - 1] if skip else []
    rows = [row for line, row in zip(lines, rows, strict=True) if line not in found.headers]
    if not rows:
        return None

    format_ = options.format or (
        "edges"
        if options.weighted or header.link_columns(titles)
        else shape.tell_format(name, rows, found.delimiter)
    )
    settings = {**asdict(found), "widest": max(map(len, rows))}
    notes = [f"split on {delimiter.in_words(found.delimiter)}"]
    notes += ["CSV quoting"] * found.quoted + ["a header row"] * bool(skip)
    if format_ == "adjacency":
        # With never two links on a line, it may yet prove to be a damaged edge list.
        settings["most"] = 2 if settings["widest"] <= 2 and not options.format else None
        return Description(format_, ", ".join(["adjacency list", *notes]), settings)
    settings |= _edge_settings(name, titles, rows, found, options)
    notes += _column_notes(settings)
    return Description(format_, ", ".join(["edge list", *notes]), settings)


def _sample(head: str, whole: bool) -> list[str]:
    lines = head.split("\n")
    if not whole and len(lines[-1]) < 4096:  # cut short; a long line still shows its shape
        lines.pop()
    sample = []
    for line in map(trim, lines):
        # Plain comments are left out here, so that any number of them can come first.
        if line.strip() and not is_comment(line, hash_names=True):
            sample.append(line)
            if len(sample) >= SAMPLE_LINES and not line.startswith("#"):
                break
    return sample


def _dialect(name: str, lines: list[str], given: str | None) -> Dialect:
    if given is not None and not re.fullmatch(r"[\x01-\x09 !$-/:-@\[-`{-~]", given):
        raise ParseError(
            f"{name}: --delimiter must be a tab, a space or one ASCII punctuation mark "
            f'other than " and #, not {given!r}'
        )
    hint = re.fullmatch(r"sep=([\t,;|])", lines[0]) if lines else None  # written for Excel
    records = [line for line in lines[bool(hint) :] if not is_comment(line, hash_names=False)]
    # Of lines such as "#a #b" and nothing else, the sign before the second # is the delimiter.
    records = records or [line for line in lines if re.match(r"#\w+[\t ,;|]#\w", line)]
    sign = given or (hint and hint[1]) or (records and delimiter.find(name, records)) or " "
    found = delimiter.dialect_for(records, sign)
    targets = [row[1] for row in delimiter.table(records, found) if len(row) > 1]
    return replace(
        found,
        hash_names=any(re.match(r"#\w", target) for target in targets),
        headers=(hint[0],) if hint else (),
    )


def _edge_settings(
    name: str, titles: list[str], rows: Table, found: Dialect, options: ReadOptions
) -> dict[str, Any]:
    columns = header.link_columns(titles) or (0, 1)
    weight = header.weight_column(titles, columns) if options.weighted else None
    weights = [row[weight] for row in rows if weight is not None and len(row) > weight]
    if weight is not None and not weights:
        raise ParseError(f"{name}: --weighted, but there is no column {weight + 1} to hold weights")
    fewest = max(*columns, weight or 0) + 1
    most = max(fewest, len(titles) or shape.usual_width(rows))
    return {
        "columns": columns,
        "weight": weight,
        "decimal": "," if found.delimiter == ";" and any("," in w for w in weights) else ".",
        # Unless the user vouches for an edge list, a line of another width may show it is none.
        "fewest": fewest if options.format or titles else most,
        "most": None if options.format else most,
    }


def _column_notes(settings: dict[str, Any]) -> list[str]:
    (source, target), weight = settings["columns"], settings["weight"]
    notes = []
    if (source, target) != (0, 1):
        notes.append(f"links from column {source + 1} to column {target + 1}")
    if weight is not None:
        notes.append(f"weights in column {weight + 1}")
    if settings["widest"] > (2 if weight is None else 3):
        notes.append("other columns ignored" + " (see --weighted)" * (weight is None))
    return notes
