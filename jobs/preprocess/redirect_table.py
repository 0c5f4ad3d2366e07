"""The `redirects` record: `name`, `target`, and `settled` once the target is no redirect."""

from collections.abc import Mapping

import numpy as np

from wikirank.jobs.shared.blocks import gather, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import as_names, block_of, gather_names
from wikirank.jobs.shared.records import Record

Table = Mapping[bytes, tuple[bytes, bool]]  # name -> (target, settled)


def write_table(table: Table) -> Record:
    return Record(
        "redirects",
        name=as_names(list(table)),
        target=as_names([target for target, _ in table.values()]),
        settled=np.array([settled for _, settled in table.values()], bool),
    )


def read_table(records: list[Record]) -> Table:
    names, targets = (gather_names(records, field).to_pylist() for field in ("name", "target"))
    settled = gather(records, "settled", bool).tolist()
    return dict(zip(names, zip(targets, settled, strict=True), strict=True))


def send_table(record: Record, kind: str, by: str, blocks: int) -> Pairs:
    """Deal the entries out to the blocks of their names, or of their targets."""
    columns = {field: record.get(field) for field in ("name", "target", "settled")}
    return scatter(block_of(columns[by], blocks), kind, **columns)
