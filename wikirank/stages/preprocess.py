"""Input to graph. `jobs.preprocess` says what each job does."""

import logging
from collections import Counter
from itertools import count
from math import ceil

from wikirank.errors import InputError, RunError
from wikirank.jobs.preprocess.chase import Chase
from wikirank.jobs.preprocess.follow import Follow
from wikirank.jobs.preprocess.group import Group
from wikirank.jobs.preprocess.join import Join
from wikirank.jobs.preprocess.number import Number
from wikirank.jobs.preprocess.parse import Parse
from wikirank.jobs.preprocess.redirects import Redirects
from wikirank.planning.inputs import Inputs
from wikirank.runs.record import FinishedJob
from wikirank.stages.chain import Chain
from wikirank.stages.faults import check_input
from wikirank.stages.feeding import run_reading

log = logging.getLogger("wikirank")

# Every link that was read is in the graph, or counted under one of these.
DROPPED_LINKS = (
    *("red_links", "links_to_broken_redirects", "self_links"),
    *("zero_weight_links", "duplicate_links"),
)


def preprocess(chain: Chain, inputs: Inputs) -> None:
    record, options = chain.record, chain.options
    if not chain.has("parse"):
        inputs.enter_in(record)  # a resumed run's may have moved
        chain.keep(run_reading(chain, "parse", Parse, inputs.files))
    parse = record.job("parse")
    check_input(chain, parse, inputs.files)
    options.blocks = options.blocks or block_count(
        max(parse.count("links_read"), parse.count("names_read"))
    )

    names = follow_redirects(chain) if parse.count("redirects_read") else "parse"
    number = chain.once("number", Number, [names], [f"--red-links={options.red_links}"])
    if not number.count("nodes"):
        raise InputError(f"there is no page to rank in the input; skipped: {parse.skipped}")
    self_links = ["--keep-self-links"] if options.keep_self_links else []
    chain.once("join", Join, ["parse", "number"], self_links)
    group = chain.once("group", Group, ["number", "join"])

    skipped = Counter(inputs.skipped | {"malformed_records": parse.count("malformed")})
    for name in record.outputs:
        skipped.update(record.job(name).skipped)
    _reconcile(chain, number, group, parse.count("links_read"), skipped)

    record.skipped = dict(+skipped)
    record.graph = {name: group.count(name) for name in ("nodes", "links", "dangling")}
    chain.keep(group, "graph", free=list(record.outputs))


def block_count(links: int) -> int:
    """Half a million links a block, and up to four million in a large graph, because jobs send
    a record from each block to each."""
    return max(1, min(ceil(links / 500_000), 64), ceil(links / 4_000_000))


def follow_redirects(chain: Chain) -> str:
    table = "redirects"
    still_open = chain.once(table, Redirects, ["parse"]).count("redirects")
    for round_ in count(1):
        chase = chain.once(f"chase-{round_}", Chase, [table])
        table, was_open, still_open = chase.name, still_open, chase.count("open")
        if still_open in (0, was_open):
            break
    return chain.once("follow", Follow, ["parse", table]).name


def _reconcile(
    chain: Chain, number: FinishedJob, group: FinishedJob, read: int, skipped: Counter[str]
) -> None:
    accounted = group.count("links") + sum(skipped[reason] for reason in DROPPED_LINKS)
    if (read, number.count("nodes")) != (accounted, group.count("nodes")):
        chain.forget(*chain.record.outputs)
        raise RunError(
            f"preprocessing lost data: of {read:,} links and {number.count('nodes'):,} nodes, "
            f"it accounts for {accounted:,} and {group.count('nodes'):,}"
        )
    if skipped["red_links"] > read / 2:
        log.warning(
            "%.0f%% of the links lead to pages that are not in the input, and were dropped. "
            "Is this one shard of many? --red-links keep ranks those pages too.",
            100 * skipped["red_links"] / read,
        )
