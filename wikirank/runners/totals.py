"""The counters' second way to the driver, which needs no log: each task stores its own.

`jobs.launch` writes a file a task, named by phase and partition, so a retry replaces its
forerunner and counts once.
"""

import json
import re
import tempfile
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from wikirank.jobs.shared.job import TASKS
from wikirank.runners.base import FLOW, Counters, JobFailed, JobResult
from wikirank.stores.base import Store

LINE = re.compile(r"^reporter:counter:([^,\n]*),([^,\n]*),(-?\d+)$", re.MULTILINE)
NAME_LENGTH = 63  # Hadoop cuts a longer one


def stored(store: Store, folder: str) -> Counters | None:
    """The sums over a job's tasks, or None unless every one of them has stored its own."""
    with suppress(OSError, ValueError), tempfile.TemporaryDirectory(prefix="wikirank-") as local:
        store.download(folder, Path(local))
        tasks = [json.loads(file.read_bytes()) for file in Path(local).glob("part-*")]
        if tasks and len(tasks) == tasks[0]["tasks"]:
            return _sum(tasks)
    return None


def reconcile(logged: JobResult | None, totals: Counters | None) -> JobResult | None:
    """The job's result from whichever way has worked. Where both have, they must agree."""
    if totals is None:
        return logged
    if logged is None:
        flow = dict(totals.get(TASKS, {}))
        flow["shuffle_records"] = flow.get("reduce_input_records", 0)
        return JobResult(totals, {name: flow[name] for name in FLOW if name in flow})
    for group, counters in totals.items():
        for name, total in counters.items():
            if (theirs := logged.counters.get(group, {}).get(name, 0)) != total:
                raise JobFailed(
                    f"Hadoop gives {theirs} for the counter {name} of {group}, but the tasks "
                    f"stored {total}; --resume runs the job again"
                )
    return logged


def _sum(tasks: list[Any]) -> Counters:
    sums: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for task in tasks:
        counted = [(group, name, int(n)) for group, name, n in LINE.findall(task["counters"])]
        # Streaming drops all that a reducer without input says, its output as well.
        if (TASKS, "reduce_input_records", 0) not in counted:
            for group, name, amount in counted:
                sums[group][name[:NAME_LENGTH]] += amount
    return {group: {name: _as_long(n) for name, n in sums[group].items()} for group in sums}


def _as_long(total: int) -> int:
    return (total + 2**63) % 2**64 - 2**63
