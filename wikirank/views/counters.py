"""`counters DIR`: convergence by iteration, data through each job, and time by stage."""

from dataclasses import asdict
from typing import Any

from wikirank.runners.base import FLOW
from wikirank.runs.record import RunRecord
from wikirank.views.summary import facts
from wikirank.views.table import Table, number, size

STAGES = ("preprocess", "pagerank", "correction", "top-k")
FLOW_HEADS = dict(
    zip(
        FLOW,
        ["read", "map in", "map out", "combine in", "combine out"]
        + ["shuffled", "shuffled bytes", "reduce out", "written"],
        strict=True,
    )
)


def stage_totals(record: RunRecord) -> list[dict[str, Any]]:
    """Each begun stage's jobs, seconds and flow, with None where nothing was measured."""
    totals = []
    for stage in STAGES:
        if jobs := [job for job in record.jobs if job.stage == stage]:
            flows = {name: [job.flow[name] for job in jobs if name in job.flow] for name in FLOW}
            totals.append(
                {"stage": stage, "jobs": len(jobs), "seconds": sum(job.seconds for job in jobs)}
                | {name: sum(values) if values else None for name, values in flows.items()}
            )
    return totals


def as_json(record: RunRecord) -> dict[str, Any]:
    return {
        "status": record.status,
        "error": record.error,
        "graph": record.graph,
        "skipped": record.skipped,
        "error_bound": record.error_bound,
        "iterations": [
            {"iteration": n} | asdict(each) for n, each in enumerate(record.iterations, 1)
        ],
        "jobs": [
            {"name": job.name, "stage": job.stage, "seconds": job.seconds}
            | {name: job.flow.get(name) for name in FLOW}
            | {"counters": job.counters}
            for job in record.jobs
        ],
        "stages": stage_totals(record),
    }


def convergence(record: RunRecord) -> Table:
    margin = ["above margin"] if record.options.margin else []
    mixed = [""] if any(each.mixed for each in record.iterations) else []
    rows = [
        [str(n), number(each.delta, ".13f"), number(each.mass, ".13f")]
        + [number(each.change, ".3e"), number(each.mean_change, ".3e")]
        + [number(each.above_margin)] * len(margin)
        + [number(each.seconds, ".1f")]
        + ["mixed" * each.mixed] * len(mixed)
        for n, each in enumerate(record.iterations, 1)
    ]
    head = ["iteration", "delta", "mass", "change", "mean change", *margin, "seconds", *mixed]
    return Table("Convergence by iteration", head, rows)


def flow(record: RunRecord) -> Table:
    rows = [
        [job.name] + [(size if "bytes" in name else number)(job.flow.get(name)) for name in FLOW]
        for job in record.jobs
    ]
    return Table("Records and bytes through each job", ["job", *FLOW_HEADS.values()], rows)


def time_by_stage(record: RunRecord) -> Table:
    totals = stage_totals(record)
    seconds = sum(each["seconds"] for each in totals)
    rows = [
        [each["stage"], str(each["jobs"]), f"{each['seconds']:.1f}"]
        + [f"{each['seconds'] / seconds:.0%}"]
        for each in totals
    ]
    rows.append(["total", str(len(record.jobs)), f"{seconds:.1f}", ""])
    return Table("Time by stage", ["stage", "jobs", "seconds", "share"], rows)


def as_text(record: RunRecord) -> str:
    status = f"Status: {record.status}" + (f": {record.error}" if record.error else "")
    if record.graph:
        status += f"\nGraph: {facts(record)['Graph']}"
    tables = convergence(record), flow(record), time_by_stage(record)
    return "\n\n".join([status, *map(str, tables)])
