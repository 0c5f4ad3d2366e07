"""Links that a program holds or makes, to a Parquet file, a batch at a time."""

from __future__ import annotations

import itertools
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, Sized
from contextlib import suppress
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from wikirank.errors import InputError
from wikirank.parser.chunks import blaming_the_temporary_folder
from wikirank.parser.declare import PATH

if TYPE_CHECKING:
    import pyarrow as pa

BATCH_ROWS = 1 << 17
COLUMNS = ("source", "target", "weight")

_ALONE = (str, bytes, os.PathLike)
_WANTED = "inputs must be paths, (source, target) pairs, triples with a weight, or a table"


def paths_or_links(inputs: Any) -> list[str] | Iterator[Any] | pa.RecordBatchReader:
    """A list of paths, an iterator of links, or a table."""
    if hasattr(inputs, "__arrow_c_stream__") and (table := _table(inputs)) is not None:
        return table
    alone = isinstance(inputs, _ALONE) or not isinstance(inputs, Iterable)
    items = iter([inputs] if alone else inputs)
    if not (first := list(itertools.islice(items, 1))):
        raise InputError("the list of inputs is empty")
    # A dict's values would be lost. networkx's view of edges is a mapping too, and a set.
    if isinstance(inputs, dict):
        raise InputError(f"{_WANTED}, not a dict")
    if _is_link(type(first[0])):
        return itertools.chain(first, items)
    return list(map(_path, itertools.chain(first, items)))


def _path(item: Any) -> str:
    try:
        return str(PATH.accept(item))
    except (TypeError, ValueError):
        raise InputError(f"{_WANTED}, not {item!r}") from None


def _is_link(kind: type) -> bool:
    return issubclass(kind, Sized) and not issubclass(kind, (*_ALONE, Mapping, Set))


def _table(inputs: Any) -> pa.RecordBatchReader | None:
    """None for one column, such as a Series, which may hold paths or pairs."""
    import pyarrow as pa

    if isinstance(inputs, pa.ChunkedArray) or getattr(inputs, "ndim", 2) == 1:
        return None
    try:
        return pa.RecordBatchReader.from_stream(inputs)
    except (pa.ArrowException, ValueError) as error:
        if "non-struct" in str(error):
            return None
        raise InputError(f"the table cannot be read as Arrow's: {error}") from error


def as_table(links: Any, options: dict[str, Any]) -> Iterator[pa.RecordBatch]:
    """Batches of one schema. Triples set `weighted` in `options`, unless it was given."""
    import pyarrow as pa

    if isinstance(links, pa.RecordBatchReader):
        return _storable(links)
    first = next(links)
    if len(first) == 3:
        options.setdefault("weighted", True)
    width = 3 if len(first) == 3 else 2
    return _batches(itertools.chain([first], links), width, options.get("weighted", False))


def write_table(batches: Iterator[pa.RecordBatch], path: str, name: str) -> None:
    import pyarrow.parquet as pq

    writer = None
    try:
        for batch in batches:  # whose errors are the caller's own
            with blaming_the_temporary_folder(name):
                writer = writer or pq.ParquetWriter(path, batch.schema, use_dictionary=False)
                writer.write_batch(batch)
        with blaming_the_temporary_folder(name):
            if writer:
                writer.close()
    finally:
        if writer:
            writer.is_open = False


def _storable(table: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
    import pyarrow as pa

    from wikirank.parser.parquet.values import plain

    try:
        for batch in table:
            for at in range(0, len(batch), BATCH_ROWS):
                columns = batch.slice(at, BATCH_ROWS).columns
                yield pa.record_batch(list(map(plain, columns)), names=batch.schema.names)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"the table could not be read to its end: {error}") from error


def _batches(links: Iterator[Any], width: int, weighted: bool) -> Iterator[pa.RecordBatch]:
    import pyarrow as pa

    done = 0
    while rows := list(itertools.islice(links, BATCH_ROWS)):
        if not all(map(_is_link, set(map(type, rows)))) or set(map(len, rows)) != {width}:
            at = next(n for n, r in enumerate(rows) if not _is_link(type(r)) or len(r) != width)
            raise InputError(
                f"link {done + at + 1:,} is {rows[at]!r}: links must be all (source, target) "
                "pairs, or all triples with a weight"
            )
        sources, targets, *third = (list(map(itemgetter(at), rows)) for at in range(width))
        columns = [_names(sources), _names(targets), *map(_weights, third * weighted)]
        yield pa.record_batch(columns, names=COLUMNS[: len(columns)])
        done += len(rows)


def _names(values: Sequence[Any]) -> pa.Array:
    import pyarrow as pa

    kinds = set(map(type, values))
    try:
        if kinds == {int}:
            with suppress(OverflowError):
                return pa.array(values, pa.int64()).cast(pa.large_string())
        return pa.array(values if kinds == {str} else map(_name, values), pa.large_string())
    except UnicodeError as error:
        raise InputError(f"a name is not valid Unicode: {error}") from None


def _name(value: Any) -> str | None:
    """None for a missing value, which the reading job reports as a malformed record."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        if value != value:
            return None
        if value % 1 == 0:
            return str(int(value))  # type: ignore[call-overload]
    raise InputError(f"a name must be text or a whole number, not {value!r}")


def _weights(values: Sequence[Any]) -> pa.Array:
    import pyarrow as pa

    with suppress(pa.ArrowException, OverflowError):
        return pa.array(values, pa.float64())
    return pa.array(map(_weight, values), pa.float64())


def _weight(value: Any) -> float | None:
    if isinstance(value, Mapping):  # networkx's attributes, with its default
        value = value.get("weight", 1)
    try:
        return None if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"a triple's third part must be a weight, not {value!r}; weighted=False ignores it"
        ) from None
