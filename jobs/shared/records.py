"""The binary record: a few named arrays on one line of text.

    key <TAB> kind <TAB> field:type:base64 <TAB> field:type:base64 ...

Streaming moves lines, and Python is slow per line, so a line holds a whole block of the graph.
Base64 keeps tabs, carriage returns and byte-order marks out of Hadoop's sight.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pybase64
from numpy.typing import NDArray

Array = NDArray[Any]
Column = Any  # an Array, or an Arrow array of names
NAMES = "names"  # the type of such a field: their number, their offsets, their bytes


class Record:
    """A field is decoded when it is read, so a task pays nothing for what it only passes on."""

    def __init__(self, kind: str, **fields: Column | None) -> None:
        self.kind = kind
        self._fields: dict[str, Column | tuple[str, memoryview]] = {
            name: array for name, array in fields.items() if array is not None
        }

    def __getitem__(self, name: str) -> Column:
        field = self._fields[name]
        if not isinstance(field, tuple):
            return field
        dtype, data = field[0], pybase64.b64decode(field[1], validate=True)
        return _decode_names(data) if dtype == NAMES else np.frombuffer(data, dtype)

    def get(self, name: str) -> Column | None:
        return self[name] if name in self._fields else None

    def columns(self) -> dict[str, Column]:
        return {name: self[name] for name in self._fields}

    def replace(self, **fields: Column | None) -> "Record":
        """A new record with other values for some fields, and without those that are None."""
        return self.keep(
            self.kind, *(name for name in self._fields if name not in fields), **fields
        )

    def keep(self, kind: str, *names: str, **more: Column | None) -> "Record":
        """A new record: those of the named fields that this one has, and some more."""
        record = Record(kind)
        record._fields = {name: self._fields[name] for name in names if name in self._fields}
        record._fields |= Record(kind, **more)._fields
        return record


class RecordProtocol:
    """mrjob's view of a line: (a block's or a chunk's number, a Record)."""

    @staticmethod
    def read(line: bytes) -> tuple[int, Record]:
        key, kind, *fields = _split(line)
        record = Record(str(kind, "ascii"))
        for field in fields:
            name, dtype, _ = bytes(field[:64]).decode().split(":")
            record._fields[name] = dtype, field[len(name) + len(dtype) + 2 :]
        return int(key), record

    @staticmethod
    def write(key: int, record: Record) -> bytes:
        pieces: list[bytes | memoryview] = [f"{key}\t{record.kind}".encode()]
        for name, field in record._fields.items():
            dtype, text = field if isinstance(field, tuple) else _encode(field)
            pieces += [f"\t{name}:{dtype}:".encode(), text]
        return b"".join(pieces)


def by_kind(records: Iterable[Record]) -> dict[str, list[Record]]:
    """A reducer's values, sorted out: they arrive in any order."""
    kinds = defaultdict(list)
    for record in records:
        kinds[record.kind].append(record)
    return kinds


def text_of(names: Column) -> tuple[Any, Array]:
    """The names' bytes end to end, not copied; and where in them each begins, and the last ends."""
    _, offsets, text = names.buffers()
    bounds = np.frombuffer(offsets, "<i4", len(names) + 1, 4 * names.offset)
    return (text or b"")[bounds[0] : bounds[-1]], bounds - bounds[0]


def _encode(column: Column) -> tuple[str, bytes]:
    if isinstance(column, np.ndarray):
        return column.dtype.str, pybase64.b64encode(
            np.ascontiguousarray(column).view(np.uint8).data
        )
    text, bounds = text_of(column)
    head = len(column).to_bytes(4, "little"), bounds.tobytes()
    return NAMES, pybase64.b64encode(b"".join([*head, text]))


def _decode_names(data: bytes) -> Column:
    import pyarrow as pa  # here, since no iteration reads a name

    count, buffer = int.from_bytes(data[:4], "little"), pa.py_buffer(data)
    names = pa.Array.from_buffers(pa.binary(), count, [None, buffer[4:], buffer[4 * count + 8 :]])
    names.validate()
    return names


def _split(line: bytes) -> Iterator[memoryview]:
    """As `line.split(b"\\t")`, without copying megabytes."""
    view, start = memoryview(line)[: len(line) - line.endswith(b"\n")], 0
    while (end := line.find(b"\t", start)) >= 0:
        yield view[start:end]
        start = end + 1
    yield view[start:]
