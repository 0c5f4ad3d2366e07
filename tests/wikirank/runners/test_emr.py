"""The life of a cluster, on the emulator. Jobs that succeed need Hadoop: see tests/cluster."""

import json
import signal
import subprocess
import sys
import time

import boto3
import pytest

import driver
from tests.conftest import ROOT
from tests.emulator import BUCKET
from wikirank.jobs.pagerank.spark import Spark
from wikirank.jobs.top.topk import TopK
from wikirank.runners import make_runner
from wikirank.runners.base import JobFailed, JobSpec
from wikirank.runners.emr_cluster import EmrCluster

INPUT, OUTPUT = f"s3://{BUCKET}/links.tsv", f"s3://{BUCKET}/run"
QUICK = ["--check-cluster-every=0.05"]
ARGS = ["-r", "emr", INPUT, "-o", OUTPUT, *QUICK]


@pytest.fixture(autouse=True)
def links(emr):
    boto3.client("s3").put_object(Bucket=BUCKET, Key="links.tsv", Body=b"a\tb\nb\tc\n")
    emr.install("hadoop-streaming", "echo ERROR no Hadoop on this node; exit 5")


def states(emr):
    return [cluster.state for cluster in emr.clusters]


def start_own_cluster():
    machines = {
        "MasterInstanceType": "m5.xlarge",
        "InstanceCount": 1,
        "KeepJobFlowAliveWhenNoSteps": True,
    }
    return boto3.client("emr").run_job_flow(Name="mine", Instances=machines)["JobFlowId"]


def interrupt_first_step(emr, sign, *args):
    emr.paused = True
    command = [sys.executable, ROOT / "driver.py", *ARGS, *args]
    # A shell starts background commands with SIGINT ignored, and the driver would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        signal.signal(signal.SIGINT, before)
        while process.poll() is None and not any(getattr(c, "steps", ()) for c in emr.clusters):
            time.sleep(0.05)
        process.send_signal(sign)
        assert "Interrupted" in process.communicate()[1]


def test_the_shipped_configuration(emr):
    driver.main(ARGS)

    [request] = emr.requests
    assert request["ReleaseLabel"] == "emr-7.14.0"
    assert request["Applications"] == [{"Name": "Hadoop"}]
    assert request["ServiceRole"] == "EMR_DefaultRole_V2"
    assert request["Tags"] == [{"Key": "for-use-with-amazon-emr-managed-policies", "Value": "true"}]
    assert request["AutoTerminationPolicy"] == {"IdleTimeout": 900}
    assert request["BootstrapActions"][-1]["ScriptBootstrapAction"]["Args"] == ["900"]
    assert request["LogUri"] == f"s3://{BUCKET}/wikirank-logs/"
    installed = (emr.home / "sudo.log").read_text()
    assert all(name in installed for name in ("mrjob", "numpy", "pyarrow", "pybase64", "lxml"))


def test_the_users_options_and_configuration_win(emr, tmp_path):
    conf = tmp_path / "mrjob.conf"
    conf.write_text(json.dumps({"runners": {"emr": {"release_label": "emr-7.9.0"}}}))
    driver.main([*ARGS, "-c", str(conf), "--num-core-instances=5", "--instance-type=r5.2xlarge"])

    [request] = emr.requests
    [core] = [g for g in request["Instances"]["InstanceGroups"] if g["InstanceRole"] == "CORE"]
    assert (core["InstanceCount"], core["InstanceType"]) == (5, "r5.2xlarge")
    assert request["ReleaseLabel"] == "emr-7.9.0"


@pytest.mark.parametrize(
    ("args", "cause"),
    [([], "no Hadoop on this node"), (["--bootstrap=false"], "bootstrap action 1 returned")],
)
def test_a_failure_gives_its_cause_and_ends_the_cluster(emr, capsys, args, cause):
    assert driver.main([*ARGS, *args]) == 1
    assert cause in capsys.readouterr().err
    assert states(emr) == ["TERMINATED"]


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_cluster(emr, sign):
    interrupt_first_step(emr, sign)
    assert states(emr) == ["TERMINATED"]


def test_a_cluster_whose_id_never_came_back_is_ended(emr, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    mine = start_own_cluster()
    monkeypatch.setattr(EmrCluster, "_add_tags", interrupt)
    assert driver.main(ARGS) == 1
    assert [(c.id == mine, c.state == "TERMINATED") for c in emr.clusters] == [
        (True, False),
        (False, True),
    ]


def test_a_named_cluster_stays_and_our_step_on_it_is_cancelled(emr):
    interrupt_first_step(emr, signal.SIGTERM, f"--cluster-id={start_own_cluster()}")

    [cluster] = emr.clusters
    assert cluster.state != "TERMINATED"
    assert [step.state for step in cluster.steps] == ["CANCELLED"]


@pytest.mark.parametrize("output", [OUTPUT, "local"])
def test_a_dry_run_creates_nothing(emr, capsys, monkeypatch, tmp_path, output):
    monkeypatch.chdir(tmp_path)
    assert driver.main([*ARGS, "-o", output, "--dry-run", "--region=eu-west-1"]) == 0

    printed = capsys.readouterr().out
    assert "emr-7.14.0 cluster in eu-west-1" in printed
    assert "2 m5.xlarge (CORE)" in printed
    s3 = boto3.client("s3")
    assert len(s3.list_buckets()["Buckets"]) == s3.list_objects_v2(Bucket=BUCKET)["KeyCount"] == 1
    assert not emr.clusters


def test_a_local_folder_gets_a_bucket_for_its_jobs(emr, tmp_path):
    driver.main([*ARGS, "-o", str(tmp_path / "run")])

    assert emr.requests[0]["LogUri"].startswith("s3://mrjob-")
    assert "no Hadoop" in json.loads((tmp_path / "run" / "run.json").read_text())["error"]


@pytest.mark.parametrize(
    ("unset", "args", "cure"),
    [
        ("AWS_ACCESS_KEY_ID", [], "aws configure"),
        ("AWS_DEFAULT_REGION", [], "--region"),
        ("", [f"s3://{BUCKET}/missing"], f"s3://{BUCKET}/missing"),
        ("", ["hdfs:///links"], "takes local paths and s3://"),
        ("", ["-o", "s3://other/run"], "aws s3 mb s3://other"),
        ("", ["--cloud-tmp-dir=/tmp"], "must be an s3:// folder"),
        ("", ["--iam-service-role=none"], "--iam-service-role"),
        ("", ["--iam-instance-profile=none"], "--iam-instance-profile"),
        ("", ["--cluster-id=j-NONE"], "--cluster-id"),
        ("", ["--pool-clusters"], "pool_clusters"),
    ],
)
def test_refusals_come_before_any_cluster(emr, capsys, monkeypatch, unset, args, cure):
    monkeypatch.delenv(unset, raising=False)
    assert driver.main([*ARGS, *args]) == 2
    assert cure in capsys.readouterr().err
    assert not emr.clusters


def run_failing(emr, program, spec, spark=False):
    """The arguments that a job's step gave to `program`."""
    emr.install(program, f'printf "%s\\n" "$@" > "{emr.home}/arguments"; exit 1')
    runner = make_runner("emr", QUICK, spark)
    with runner.session(f"{OUTPUT}/scratch"), pytest.raises(JobFailed):
        runner.run(spec)
    return (emr.home / "arguments").read_text().splitlines()


def test_thousands_of_inputs_fit_a_step_and_stay_text(emr):
    inputs = [f"s3://{BUCKET}/it's $(file) {n}" for n in range(3000)]
    args = run_failing(emr, "hadoop-streaming", JobSpec("top", TopK, ["--top=1"], inputs, OUTPUT))
    assert [args[n + 1] for n, arg in enumerate(args) if arg == "-input"] == inputs


def test_a_spark_job_is_a_spark_step(emr):
    job_args = ["--nodes=3", "--alpha=0.15", "--blocks=1", "--iterations=1"]
    spec = JobSpec("spark", Spark, job_args, [INPUT], OUTPUT)
    args = run_failing(emr, "spark-submit", spec, spark=True)

    assert {"Name": "Spark"} in emr.requests[0]["Applications"]
    options = dict(zip(args, args[1:], strict=False))
    assert (options["--master"], options["--deploy-mode"]) == ("yarn", "cluster")
    assert options["--py-files"] == f"{OUTPUT}/scratch/code/wikirank-code.zip"
    assert args[-2:] == [INPUT, OUTPUT]
