"""`python -m bench.methods GRAPH [METHOD ...]`: what an iteration costs by each method."""

import json
import sys
import tempfile
from pathlib import Path
from statistics import median

from bench.graphs import edge_list
from bench.measure import wikirank
from wikirank.options import METHODS
from wikirank.views.table import Table, size

ITERATIONS = 3


def main(graph: str, *methods: str) -> None:
    rows = []
    with tempfile.TemporaryDirectory(prefix="wikirank-bench-") as folder:
        source: list[object] = [edge_list(graph)]
        for method in methods or METHODS:
            run = Path(folder, method)
            cost = wikirank(run, *source, "--method", method, "--iterations", ITERATIONS)
            source = source if "--graph" in source else ["--graph", run]

            record = json.loads((run / "run.json").read_text())
            last = [job for job in record["jobs"] if job["stage"] == "pagerank"][-1]
            shuffled = None if method == "spark" else last["flow"].get("shuffle_bytes", 0)
            task = cost.peaks["java" if method == "spark" else "iteration"]
            seconds = median(each["seconds"] for each in record["iterations"])
            rows.append([method, f"{seconds:.1f}", size(shuffled), size(task), size(cost.largest)])
    head = ["method", "seconds", "shuffled", "task memory", "largest process of the run"]
    print(Table(f"One iteration on the {graph} graph (median of {ITERATIONS})", head, rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
