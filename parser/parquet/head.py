"""From a Parquet file's footer, and the folders above it, to the columns that tasks read."""

from __future__ import annotations

import re
from typing import IO, Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from wikirank.parser.formats import parquet
from wikirank.parser.head import refuse_idle_options
from wikirank.parser.linkfile import columns
from wikirank.parser.linkfile.draft import SAMPLE_LINKS
from wikirank.parser.model import Description, ParseError, Source, Tally
from wikirank.parser.options import ReadOptions
from wikirank.parser.parquet import rows

HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
PANDAS_INDEX = "__index_level_"
OURS = b"wikirank"  # in the metadata of an export, where a row with no target is a lone page


def describe(name: str, file: IO[bytes], options: ReadOptions, vertices: bool) -> Source | None:
    """How to read a file of links or of `vertices`, or None if it has no rows."""
    with rows.opened(file, name) as table:
        if not table.metadata.num_rows:
            return None
        own = table.schema_arrow.names
        partition = {key: value for key, value in partition_of(name).items() if key not in own}
        schema = pa.schema([*table.schema_arrow, *((key, pa.string()) for key in partition)])
        found = _of_vertices(name, schema) if vertices else _of_links(name, schema, options)
        found.settings["parquet"]["partition"] = list(partition.values())
        found.settings["lone_pages"] = OURS in (table.schema_arrow.metadata or {})
        sample = [] if vertices else _sample(table, found.settings)
    return Source(
        *(name, found.format, None, "utf-8", False, found.summary, found.settings),
        *(found.warnings, sample, found.options),
    )


def partition_of(path: str) -> dict[str, str | None]:
    """Hive's way: the folders `key=value` right above a file are columns of all its rows."""
    found: list[tuple[str, str | None]] = []
    for folder in reversed(path.split("/")[:-1]):
        key, is_partition, value = map(unquote, folder.partition("="))
        if not (key and is_partition):
            break
        found.append((key, None if value == HIVE_NULL else value))
    return dict(reversed(found))


def _of_links(name: str, schema: pa.Schema, options: ReadOptions) -> Description:
    refuse_idle_options(name, "parquet", options)
    if options.format not in (None, "edges"):
        raise ParseError(f"{name}: this is Parquet, not {options.format}; leave out --format")
    titles = schema.names
    chosen = columns.choose(name, titles, options)
    weights = [] if chosen.weight is None else [chosen.weight]
    used = [chosen.source, chosen.target, *weights, *(at for at, _ in chosen.where)]
    _refuse_nested(name, schema, used)
    settings = {
        "parquet": {"columns": used},
        "weighted": bool(weights),
        "where": [value for _, value in chosen.where],
        "undirected": bool(options.undirected),
    }
    ends = f"from column {titles[chosen.source]!r} to {titles[chosen.target]!r}"
    notes = ["Parquet", f"links {ends}", *(f"weights in {titles[at]!r}" for at in weights)]
    notes += [f"rows where {titles[at]!r} is {value!r}" for at, value in chosen.where]
    notes += ["undirected"] * bool(options.undirected)
    warnings = []
    unused = (title for at, title in enumerate(titles) if at not in used)
    if ignored := [title for title in unused if not title.startswith(PANDAS_INDEX)]:
        notes.append("other columns ignored" + " (see --weighted)" * (not weights))
        told = (options.source and options.target) or columns.link_columns(titles)
        if not told:
            warnings.append(
                f"no titles say which columns hold the links, so they are read {ends}, and not "
                f"from {', '.join(map(repr, ignored[:8]))}; say it with --source and --target"
            )
    words = chosen.as_options() + ["--undirected"] * bool(options.undirected)
    return Description("parquet", ", ".join(notes), settings, warnings, options=words)


def _of_vertices(name: str, schema: pa.Schema) -> Description:
    if columns.link_columns(schema.names):
        raise ParseError(f"{name}: --vertices takes one row a node, and this looks like links")
    own = [at for at, title in enumerate(schema.names) if not title.startswith(PANDAS_INDEX)]
    words = columns.words(schema.names)
    id_ = next((at for at in own if re.fullmatch("(node|vertex|page)?id", words[at])), 0)
    named = [at for at in own if words[at] in ("name", "label", "title", "url")]
    label = next((at for at in named + own * (len(own) == 2) if at != id_), id_)
    _refuse_nested(name, schema, [id_, label])
    summary = f"vertices in Parquet, ids in {schema.names[id_]!r}, names in {schema.names[label]!r}"
    return Description("vertices", summary, {"parquet": {"columns": [id_, label]}})


def _refuse_nested(name: str, schema: pa.Schema, used: list[int]) -> None:
    for field in map(schema.field, used):
        if pa.types.is_nested(field.type) or pa.types.is_null(field.type):
            raise ParseError(
                f"{name}: the column {field.name!r} holds no single names or numbers; choose "
                "others with --source and --target, or explode it into one link a row"
            )


def _sample(table: pq.ParquetFile, settings: dict[str, Any]) -> list[str]:
    groups, chosen = range(table.num_row_groups), settings["parquet"]
    first = next(rows.batches(table, groups, chosen["columns"], chosen["partition"]))
    links = parquet.links_of(first[:1000], settings, Tally())
    ends = (column[:SAMPLE_LINKS].to_pylist() for column in (links.sources, links.targets))
    return [f"{source} -> {target}" for source, target in zip(*ends, strict=True)]
