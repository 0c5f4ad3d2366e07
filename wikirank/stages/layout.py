"""Graph to first state: pick the method, find the jump vector's pages, run the layout jobs."""

import json
import logging

from wikirank.jobs.layout.lookup import Lookup
from wikirank.planning.jump import Jump
from wikirank.runs.record import LASTING, state_name
from wikirank.stages import methods
from wikirank.stages.chain import Chain

log = logging.getLogger("wikirank")


def lay_out(chain: Chain, jump: Jump | None) -> None:
    record, options = chain.record, chain.options
    if not options.method:
        options.method = methods.choose(record.graph["nodes"])
        fits = "fits" if options.method == "rows" else "is too large for"
        log.info("Method: %s, as the rank vector %s a task", options.method, fits)

    side = {}
    if jump and not chain.has("start"):
        wanted = {"wanted": chain.put("wanted", json.dumps(jump.candidates()).encode())}
        job = chain.run(
            "lookup", Lookup, [chain.path("graph")], size=chain.graph_bytes, side=wanted
        )
        known = {name for line in chain.lines_of(job) for name in json.loads(line)}
        side = {"jump": chain.put("jump", json.dumps(jump.shares(known, chain.folder)).encode())}

    first = methods.METHODS[options.method].lay_out(chain, side)
    chain.keep(first, state_name(0), free=record.outputs.keys() - LASTING)
