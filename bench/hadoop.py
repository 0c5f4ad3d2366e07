"""On a local YARN cluster: one iteration of the classic Java job, beside ours and a whole run.

python -m bench.hadoop EDGE_LIST [--methods rows]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from cluster import daemons, settings
from cluster.install import environment
from wikirank.runners import hadoop_log
from wikirank.stores.hdfs import HdfsStore
from wikirank.views.table import Table, size

BENCH = Path(__file__).parent
METHODS = ["rows", "columns"]


class Measured(NamedTuple):
    seconds: float
    shuffle_bytes: int
    delta: float  # the dangling pages' rank after one iteration, to show that all agree
    rest: float = 0.0  # seconds of the whole command, less those of its iterations


def main() -> None:
    arguments = argparse.ArgumentParser(prog="python -m bench.hadoop")
    arguments.add_argument("edges", type=Path, metavar="EDGE_LIST", help="source<TAB>target lines")
    arguments.add_argument("--iterations", type=int, choices=range(2, 11), default=3)
    arguments.add_argument(
        "--methods", nargs="+", choices=METHODS, default=METHODS, help="the first reads the input"
    )
    args = arguments.parse_args()

    with tempfile.TemporaryDirectory(prefix="wikirank-bench-") as temporary:
        folder = Path(temporary)
        daemons.start(folder / "hadoop")
        try:
            os.environ.update(environment(folder / "hadoop"))
            results = {"classic Java": classic(args.edges, folder)}
            graph = str(args.edges)
            for method in dict.fromkeys(args.methods):
                results[method] = ours(method, folder, args.iterations, graph)
                graph = f"--graph={folder / method}"
        finally:
            daemons.stop(folder / "hadoop")
    report(results, args.methods[0])


def classic(edges: Path, folder: Path) -> Measured:
    nodes, dangling = write_pages(edges, folder / "pages")
    HdfsStore().upload(folder / "pages", "hdfs:///pages")
    java = settings.container_jvm(folder / "hadoop", tuning="")  # with the optimising compiler
    given = {
        "nodes": nodes,
        "delta": dangling / nodes,
        "mapreduce.job.reduces": os.cpu_count(),
        "mapreduce.job.ubertask.enable": "false",
        "mapreduce.map.java.opts": java,
        "mapreduce.reduce.java.opts": java,
    }
    options = [f"-D{name}={value}" for name, value in given.items()]
    command = ["hadoop", "jar", compile_classic(folder), "Classic", *options, "/pages", "/classic"]
    print("Running the classic iteration", file=sys.stderr)
    started = time.monotonic()
    done = subprocess.run(command, capture_output=True, text=True)
    seconds = time.monotonic() - started
    if done.returncode or not (job := hadoop_log.result(done.stderr)):
        sys.exit(done.stderr)
    return Measured(seconds, job.flow["shuffle_bytes"], job.counters["classic"]["delta"] / 1e18)


def compile_classic(folder: Path) -> str:
    jars, classes, jar = f"{os.environ['HADOOP_HOME']}/lib/*", folder / "classes", folder / "c.jar"
    javac = ["javac", "-proc:none", "-cp", jars, "-d", str(classes), str(BENCH / "Classic.java")]
    subprocess.run(javac, check=True)
    subprocess.run(["jar", "cf", jar, "-C", classes, "."], check=True)
    return str(jar)


def write_pages(edges: Path, pages: Path) -> tuple[int, int]:
    """Write the classic job's input. Returns the numbers of nodes and of dangling ones."""
    links = pyarrow.csv.read_csv(
        edges,
        pyarrow.csv.ReadOptions(column_names=["source", "target"]),
        pyarrow.csv.ParseOptions(delimiter="\t", quote_char=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(["source", "target"], pa.string())),
    )
    names = pc.unique(pa.chunked_array(links["source"].chunks + links["target"].chunks))
    links = links.filter(pc.field("source") != pc.field("target"))
    linking = links.group_by("source").aggregate([("target", "distinct")])
    dangling = names.filter(pc.invert(pc.is_in(names, linking["source"])))
    rank = repr(1 / len(names))
    with open(pages, "w", encoding="utf-8") as out:
        for batch in linking.to_batches(10_000):
            for name, targets in zip(*batch.to_pydict().values(), strict=True):
                out.write("\t".join([name, rank, *targets]) + "\n")
        out.writelines(f"{name}\t{rank}\t\n" for name in dangling.to_pylist())
    return len(names), len(dangling)


def ours(method: str, folder: Path, iterations: int, graph: str) -> Measured:
    """The mean of some iterations, each with all that the driver does between two jobs."""
    options = [f"--method={method}", f"--iterations={iterations}", f"--output={folder / method}"]
    driver = [sys.executable, str(BENCH.parent / "driver.py"), "-r", "hadoop", graph, *options]
    started = time.monotonic()
    subprocess.run(driver, stdout=subprocess.DEVNULL, check=True)
    seconds = time.monotonic() - started
    run = json.loads((folder / method / "run.json").read_text())
    jobs = [job for job in run["jobs"] if job["stage"] == "pagerank"]
    print(
        *(f"{job['name']} {job['seconds']:.1f} s" for job in run["jobs"]), sep=", ", file=sys.stderr
    )
    return Measured(
        mean(iteration["seconds"] for iteration in run["iterations"]),
        max(job["flow"]["shuffle_bytes"] for job in jobs),
        run["iterations"][1]["delta"],
        seconds - sum(iteration["seconds"] for iteration in run["iterations"]),
    )


def report(results: dict[str, Measured], whole: str) -> None:
    base = results["classic Java"]
    if any(abs(each.delta - base.delta) > 1e-9 for each in results.values()):
        sys.exit(f"the jobs disagree: {results}")
    rows = [
        [
            name,
            f"{each.seconds:.1f}",
            f"{base.seconds / each.seconds:.1f}x",
            size(each.shuffle_bytes),
            f"{each.shuffle_bytes / base.shuffle_bytes:.1%}",
        ]
        for name, each in results.items()
    ]
    print(Table("One iteration on YARN", ["", "seconds", "speed-up", "shuffled", "of Java"], rows))
    rest = results[whole].rest
    print(
        f"The rest of the run, by {whole}: {rest:.1f} s, {rest / base.seconds:.2f} Java iterations"
    )


if __name__ == "__main__":
    main()
