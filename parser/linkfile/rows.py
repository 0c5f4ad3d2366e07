"""Split a block of lines into fields with no Python statement per line.

The whole block is cut at every delimiter at once. The few lines for which that is not enough
(comments, a quoted comma, damage) are then found, and handed to the Dialect one by one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from wikirank.parser.linkfile.dialect import END_OF_FILE, Dialect, trim
from wikirank.parser.model import BadRecord, Source, Tally
from wikirank.parser.text import BOM

Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]

WIDTH_CURE = "say --format adjacency if they are links, or --format edges to ignore extra columns"

_LINE_FEED = ord("\n")
_MAY_BEGIN_A_COMMENT = np.isin(np.arange(256), list(b"#%/ \t"))
_FORBIDDEN = {
    "\t": "a tab inside a name; if tabs are what separates the names, see --delimiter",
    "\r": "a carriage return inside the line; use one kind of line end",
    "\0": "a zero byte; the file is damaged, or needs --encoding",
}


@dataclass
class Rows:
    """The records of one block. Row r is fields[firsts[r] : firsts[r] + widths[r]]."""

    fields: pa.StringArray
    firsts: Indexes
    widths: Indexes
    lines: Indexes  # each row's line in the block, from 0
    faults: dict[int, str]  # why a line is malformed

    def column(self, at: int) -> pa.StringArray:
        """One field of every row."""
        return self.fields.take(self.firsts + at)

    def is_empty(self, indexes: Indexes) -> Mask:
        """Which of these fields hold nothing."""
        return _lengths(self.fields)[indexes] == 0

    def reject(self, bad: Mask, cause: str) -> None:
        """Take some rows out as malformed."""
        if bad.any():
            self.faults.update(dict.fromkeys(self.lines[bad].tolist(), cause))
            self.keep(~bad)

    def keep(self, which: Mask | Indexes) -> None:
        """Leave only some of the rows."""
        self.firsts, self.widths = self.firsts[which], self.widths[which]
        self.lines = self.lines[which]


def read_rows(blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Rows]:
    """The rows of each block. They are counted once the caller has rejected those it wants to."""
    dialect = Dialect.of(source.settings)
    for block in blocks:
        text = block.replace(b"\r\n", b"\n") if b"\r" in block else block
        unfinished = not text.endswith(b"\n")
        text += b"\n" * unfinished
        rows, line_ends = _cut(text, dialect)
        odd = _odd_lines(text, line_ends, dialect) | _tidy(rows, text, dialect)
        if odd.any():
            _split_one_by_one(rows, odd, text, line_ends, dialect, tally)
        yield rows
        for line in sorted(rows.faults):
            tally.reject(tally.lines + line + 1, rows.faults[line], _line(text, line_ends, line))
        tally.records += len(rows.lines)
        tally.lines += len(line_ends) - unfinished


def _cut(text: bytes, dialect: Dialect) -> tuple[Rows, Indexes]:
    """Every line as a row, cut at every delimiter, and the position of every line feed."""
    data = np.frombuffer(text, np.uint8)
    cuts = np.flatnonzero((data == ord(dialect.delimiter)) | (data == _LINE_FEED))
    lasts = np.flatnonzero(data[cuts] == _LINE_FEED)
    # With the cuts taken out, the fields lie end to end, which is how Arrow holds strings.
    offsets = np.zeros(len(cuts) + 1, np.int32)
    offsets[1:] = cuts - np.arange(len(cuts))
    letters = text.translate(None, b"\n" + dialect.delimiter.encode())
    fields = pa.StringArray.from_buffers(len(cuts), pa.py_buffer(offsets), pa.py_buffer(letters))
    widths = np.diff(lasts, prepend=-1)
    return Rows(fields, lasts - widths + 1, widths, np.arange(len(lasts)), {}), cuts[lasts]


def _odd_lines(text: bytes, line_ends: Indexes, dialect: Dialect) -> Mask:
    """The lines with bytes that may mean more than a plain cut makes of them."""
    data = np.frombuffer(text, np.uint8)
    odd = _MAY_BEGIN_A_COMMENT[data[np.append(0, line_ends[:-1] + 1)]]
    signs = {*_FORBIDDEN, END_OF_FILE, *dialect.headers} - {dialect.delimiter}
    if dialect.delimiter == " " and b"#" in text:
        signs.add(" # ")
    if not text.isascii():
        signs.add(BOM)
        if not _is_utf8(text):
            odd[np.searchsorted(line_ends, np.flatnonzero(data >= 0x80))] = True
    for sign in map(str.encode, signs):
        if sign in text:
            places = [found.start() for found in re.finditer(re.escape(sign), text)]
            odd[np.searchsorted(line_ends, places)] = True
    return odd


def _tidy(rows: Rows, text: bytes, dialect: Dialect) -> Mask:
    """Strip spaces, simple quotes and empty last fields. Tell which lines need more than that."""
    odd = np.zeros(len(rows.lines), bool)
    if dialect.delimiter != " " and b" " in text:
        rows.fields = pc.ascii_trim(rows.fields, " ")
    if dialect.quoted and b'"' in text:
        simple = pc.match_substring_regex(rows.fields.view(pa.binary()), r'^("[^"]*"|[^"]*)$')
        odd |= ~np.logical_and.reduceat(simple.to_numpy(zero_copy_only=False), rows.firsts)
        rows.fields = pc.ascii_trim(rows.fields, '" ')
    filled = _lengths(rows.fields) > 0
    if not filled.all():
        ends = np.maximum.reduceat(np.arange(1, len(filled) + 1) * filled, rows.firsts)
        rows.widths = ends - rows.firsts
        odd |= ~filled[rows.firsts]
        if dialect.delimiter == " ":  # several spaces are one delimiter
            odd |= np.add.reduceat(filled, rows.firsts, dtype=np.intp) != rows.widths
    return odd


def _split_one_by_one(
    rows: Rows, odd: Mask, text: bytes, line_ends: Indexes, dialect: Dialect, tally: Tally
) -> None:
    """Give the odd lines their true fields, or take them out."""
    fields: list[str] = []
    records = ~odd
    for line in np.flatnonzero(odd).tolist():
        try:
            found = split_line(_line(text, line_ends, line), dialect, tally)
        except BadRecord as cause:
            rows.faults[line] = str(cause)
            continue
        rows.firsts[line], rows.widths[line] = len(rows.fields) + len(fields), len(found)
        records[line] = bool(found)
        fields += found
    rows.fields = pa.concat_arrays([rows.fields, pa.array(fields, pa.string())])
    rows.keep(records)


def split_line(raw: bytes, dialect: Dialect, tally: Tally) -> list[str]:
    """The fields of one line: none if it is skipped."""
    line = trim(raw.decode(errors="replace"))
    # A comment is skipped whatever it holds, unless a carriage return hides a record in it.
    if "\r" not in line and (reason := dialect.reason_to_skip(line)):
        tally.skipped[reason] += 1
        return []
    if not _is_utf8(raw):
        raise BadRecord("not UTF-8; name the file's encoding, for example --encoding cp1252")
    fields = dialect.split(line)
    names = "".join(fields)
    for sign, cause in _FORBIDDEN.items():
        if sign in (names if sign == "\t" else line):
            raise BadRecord(cause)
    if not fields:
        tally.skipped["blank_lines"] += 1
    return fields


def _line(text: bytes, line_ends: Indexes, line: int) -> bytes:
    return text[line_ends[line - 1] + 1 if line else 0 : line_ends[line]]


def _lengths(fields: pa.StringArray) -> NDArray[np.int32]:
    return pc.binary_length(fields).to_numpy()


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
