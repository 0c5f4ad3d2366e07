"""A request asks a name's block for its id. Its `ticket` is the chunk and the index there."""

import numpy as np

from wikirank.jobs.shared.blocks import ID, gather, pack, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import block_of, gather_names
from wikirank.jobs.shared.records import Array, Column, Record


def send_requests(chunk: int, record: Record, blocks: int) -> Pairs:
    """Deal out a chunk's `names`, or `requests` that a redirect has renamed."""
    name, ticket = record["name"], record.get("ticket")
    if ticket is None:
        ticket = pack(np.full(len(name), chunk, ID), np.arange(len(name), dtype=ID))
    keys = block_of(name, blocks)
    return scatter(keys, "requests", name=name, is_page=record["is_page"], ticket=ticket)


def read_requests(records: list[Record]) -> tuple[Column, Array, Array]:
    """The columns `name`, `is_page` and `ticket` of all the requests to a block."""
    is_page, ticket = gather(records, "is_page", bool), gather(records, "ticket", np.uint64)
    return gather_names(records), is_page, ticket
