"""On HDFS and YARN. A job costs up to 20 s here, so each run has to show several things."""

import json
import re
import signal
import subprocess
import time
import uuid

import pytest

import wikirank
from tests.cluster.driving import assert_published, await_line, drive, ranks, record, start
from tests.wikirank.stores.contract import StoreContract
from wikirank.runners.hadoop import YARN_CLIENT
from wikirank.stores.hdfs import HdfsStore

pytestmark = [pytest.mark.hadoop, pytest.mark.usefixtures("yarn"), pytest.mark.xdist_group("yarn")]

# A task's first attempt handles one record, reports its counters, and is killed.
DYING_PYTHON = """\
#!/bin/sh
ps -ww -o args= $PPID >> "$0.parents"
case $mapreduce_job_name/$mapreduce_task_attempt_id in
    *number/*_r_000000_0 | *iteration-10/*_m_000000_0)
        head -n 1 | python3 "$@"
        kill -9 $$ ;;
esac
exec python3 "$@"
"""


class TestHdfsStore(StoreContract):
    @pytest.fixture
    def store(self):
        return HdfsStore()

    @pytest.fixture
    def root(self):
        return f"hdfs:///{uuid.uuid4().hex}"


def test_the_published_ranks_despite_dying_tasks_and_a_killed_driver(data, tmp_path):
    graph, folder = data / "simple-2006" / "as-published.adj.tsv", "hdfs:///run"
    HdfsStore().upload(graph, "hdfs:///simple, 2006 [é].tsv")
    python = tmp_path / "python"
    python.write_text(DYING_PYTHON)
    python.chmod(0o755)
    sizes = ["--blocks=4", "--mappers=2", "--reducers=2"]
    args = ["hdfs:///simple*", "-r", "hadoop", "-o", folder, *sizes, f"--task-python-bin={python}"]

    with start(*args) as first:
        await_line(first, "iteration 8 of 10")
        while len(counters(folder)["iterations"]) < 9:
            assert first.poll() is None
        first.kill()
    # Tasks that run inside their job's master are never retried.
    printed = drive(*args, "--resume", "-D", "mapreduce.job.ubertask.enable=false").stdout

    run = json.loads(HdfsStore().read(f"{folder}/run.json"))
    assert_published(data, printed, run)
    jobs = {job["name"]: job for job in run["jobs"]}
    assert jobs["number"]["counters"]["Job Counters"]["Failed reduce tasks"] == 1
    assert jobs["iteration-10"]["counters"]["Job Counters"]["Failed map tasks"] == 1
    assert jobs["group"]["counters"]["Job Counters"]["Launched reduce tasks"] >= 2
    assert (
        jobs["group"]["flow"]["shuffle_bytes"] > 0 == jobs["iteration-1"]["flow"]["shuffle_bytes"]
    )

    # The site's -Xmx820m has given way to half of the container, and its other options have not.
    tasks = [line for line in (tmp_path / "python.parents").open() if "YarnChild" in line]
    assert {heap for line in tasks for heap in re.findall(r"-Xmx\w+", line)} == {"-Xmx512m"}
    assert all("UseSerialGC" in line for line in tasks)

    local = drive(graph, "-o", tmp_path / "local", *sizes).stdout
    assert ranks(printed) == pytest.approx(ranks(local), rel=1e-12, abs=0)
    assert run["graph"] == record(tmp_path / "local")["graph"]
    for job in record(tmp_path / "local")["jobs"]:
        if job["name"] in ("number", "iteration-10"):
            ours = jobs[job["name"]]["counters"]["wikirank"]
            assert ours == pytest.approx(job["counters"]["wikirank"], rel=1e-12, abs=0)
    page = wikirank.open_run(folder).explain(next(iter(ranks(printed))))
    assert (page["position"], page["missing"]) == (1, None) and page["sources"]
    parts = HdfsStore().glob(f"{folder}/ranks/part-*")
    assert sum(HdfsStore().read(part.path).count(b"\n") for part in parts) == 18_616


def test_one_bz2_of_html_is_split_and_sigterm_kills_the_job(data, yarn, tmp_path):
    pages, folder = data / "static-html" / "enwiki-2008.lines.bz2", tmp_path / "run"
    log = yarn / "logs" / "ResourceManager.log"

    def accepted():
        return log.read_text().count("Accepted application")

    with start(pages, "-r", "hadoop", "-o", folder, "--mappers=3") as driver:
        assert await_line(driver, "Graph:") == "Graph: 176,457 nodes, 270,543 links\n"
        before = accepted()
        while accepted() == before and driver.poll() is None:
            time.sleep(0.1)
        driver.send_signal(signal.SIGTERM)
        application = await_line(driver, "Killing").split()[1]
        driver.communicate()

    assert record(folder)["jobs"][0]["counters"]["Job Counters"]["Launched map tasks"] >= 3
    status = ["hadoop", YARN_CLIENT, "application", "-status", application]
    assert "State : KILLED" in subprocess.run(status, capture_output=True, text=True).stdout


def counters(folder):
    return json.loads(drive("counters", folder, "--json").stdout)
