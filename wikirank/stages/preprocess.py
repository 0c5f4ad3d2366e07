"""Input to graph. `jobs.preprocess` says what each job does."""

import logging
from collections import Counter
from math import ceil

from wikirank.errors import InputError, RunError
from wikirank.jobs.preprocess.group import Group
from wikirank.jobs.preprocess.join import Join
from wikirank.jobs.preprocess.number import Number
from wikirank.jobs.preprocess.parse import Parse
from wikirank.planning.inputs import Inputs
from wikirank.runs.record import FinishedJob
from wikirank.stages.chain import MAX_SIDE_BYTES, Chain
from wikirank.stages.faults import check_input
from wikirank.stages.feeding import run_reading
from wikirank.stages.naming import resolve_names

log = logging.getLogger("wikirank")

# Every link that was read is in the graph, or counted under one of these.
DROPPED_LINKS = (
    *("red_links", "links_to_broken_redirects", "self_links"),
    *("zero_weight_links", "duplicate_links", "links_of_old_revisions"),
)


def preprocess(chain: Chain, inputs: Inputs) -> None:
    record, options = chain.record, chain.options
    parse = _parse(chain, inputs)
    names = resolve_names(chain, parse)
    args = [f"--red-links={options.red_links}"] + ["--chains"] * bool(names.side)
    number = chain.once("number", Number, [names.requests], args, names.side)
    if not number.count("nodes"):
        raise InputError(f"there is no page to rank in the input; skipped: {parse.skipped}")
    group = _group(chain, names.chunks, number)

    skipped = Counter(inputs.skipped | {"malformed_records": parse.count("malformed")})
    for name in record.outputs:
        skipped.update(record.job(name).skipped)
    _reconcile(chain, number, group, parse.count("links_read"), skipped)
    keep_graph(chain, group, skipped)


def check_accounts(chain: Chain, read: tuple[int, int], accounted: tuple[int, int]) -> None:
    """Each is a number of links, and one of nodes."""
    if read != accounted:
        chain.forget(*chain.record.outputs)
        raise RunError(
            f"preprocessing lost data: of {read[0]:,} links and {read[1]:,} nodes, "
            f"it accounts for {accounted[0]:,} and {accounted[1]:,}"
        )


def keep_graph(chain: Chain, group: FinishedJob, skipped: Counter[str]) -> None:
    """In place of all that it was made from."""
    record = chain.record
    record.skipped = dict(+skipped)
    record.graph = {name: group.count(name) for name in ("nodes", "links", "dangling")}
    chain.keep(group, "graph", free=list(record.outputs))


def block_count(links: int) -> int:
    """Half a million links a block, and up to four million in a large graph, because jobs send
    a record from each block to each."""
    return max(1, min(ceil(links / 500_000), 64), ceil(links / 4_000_000))


def _parse(chain: Chain, inputs: Inputs) -> FinishedJob:
    if not chain.has("parse"):
        inputs.enter_in(chain.record)  # a resumed run's may have moved
        chain.keep(run_reading(chain, "parse", Parse, inputs.files))
    parse = chain.record.job("parse")
    check_input(chain, parse, inputs.files)
    read = max(parse.count(f"{what}_read") for what in ("links", "names", "vertices"))
    chain.options.blocks = chain.options.blocks or block_count(read)
    return parse


def _group(chain: Chain, chunks: str, number: FinishedJob) -> FinishedJob:
    args = ["--keep-self-links"] if chain.options.keep_self_links else []
    if number.flow["written_bytes"] <= MAX_SIDE_BYTES:
        return chain.once("group", Group, [chunks, "number"], args, {"ids": chain.path("number")})
    chain.once("join", Join, [chunks, "number"], args)
    return chain.once("group", Group, ["number", "join"])


def _reconcile(
    chain: Chain, number: FinishedJob, group: FinishedJob, read: int, skipped: Counter[str]
) -> None:
    accounted = group.count("links") + sum(skipped[reason] for reason in DROPPED_LINKS)
    check_accounts(chain, (read, number.count("nodes")), (accounted, group.count("nodes")))
    if skipped["red_links"] > read / 2:
        log.warning(
            "%.0f%% of the links lead to pages that are not in the input, and were dropped. "
            "That is usual in a small wiki. Otherwise, is this one shard of many? "
            "--red-links keep ranks those pages too.",
            100 * skipped["red_links"] / read,
        )
