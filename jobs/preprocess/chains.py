"""Chains of redirects, followed to their ends in a task's memory."""

from collections.abc import Iterable

from wikirank.jobs.shared.names import as_names
from wikirank.jobs.shared.records import Column, Record

LOOP = b"\n"  # where a chain has no end; no name holds a line feed


def chain_ends(middles: Iterable[Record]) -> tuple[Column, Column]:
    """The names of the redirects in the middle of a chain, and where each chain ends."""
    steps: dict[bytes, bytes] = {}
    for record in middles:
        steps.update(zip(record["name"].to_pylist(), record["target"].to_pylist(), strict=True))

    ends: dict[bytes, bytes] = {}
    for name in steps:
        walked = []
        while name in steps and name not in ends:
            ends[name] = LOOP  # for now: to meet it again is to have gone round
            walked.append(name)
            name = steps[name]
        ends.update(dict.fromkeys(walked, ends.get(name, name)))
    return as_names(list(ends)), as_names(list(ends.values()))
