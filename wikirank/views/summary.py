"""What a run read, left out and found, in a few lines."""

from collections import Counter
from decimal import ROUND_UP, Context

from wikirank.runs.record import RunRecord
from wikirank.views.table import printable, size


def facts(record: RunRecord) -> dict[str, str]:
    options = record.options
    kinds = Counter(file["read_as"] for file in record.inputs)
    read = "; ".join(f"{n:,} file{'s' * (n > 1)}: {kind}" for kind, n in kinds.items())
    lines = {"Input": f"{size(sum(file['size'] for file in record.inputs))} in {read}"}
    if record.graph:
        lines["Graph"] = "{nodes:,} nodes, {links:,} links, {dangling:,} dangling".format(
            **record.graph
        )
    settings = [f"method {options.method or 'not yet chosen'}", f"alpha {options.alpha:g}"]
    settings += ["weighted"] * options.weighted + ["personalised"] * bool(record.jump_fingerprint)
    lines["Ranking"] = ", ".join([*settings, f"{len(record.iterations)} iterations"])
    if record.error_bound is not None:
        bound = float(Context(prec=3, rounding=ROUND_UP).create_decimal(record.error_bound))
        lines["Error"] = f"at most {bound:.2e} from the true PageRank (L1 bound)"
    seconds = sum(job.seconds for job in record.jobs)
    lines["Time"] = f"{seconds:.1f} s in {len(record.jobs)} jobs on the {record.runner} runner"
    return lines


def summary(record: RunRecord, folder: str) -> str:
    lines = facts(record)
    skipped = [f"{why.replace('_', ' ')} {count:,}" for why, count in record.skipped.items()]
    lines |= {"Skipped": ", ".join(skipped) or "nothing", "Results": folder}
    rows = [f"{label + ':':9}{text}" for label, text in lines.items()]
    rows += [f"Malformed: {example}" for example in record.bad_records]
    if record.status == "not_converged":
        rows.append(
            f"Did not converge in {len(record.iterations)} iterations. The results are written; "
            "--resume with more --iterations goes on."
        )
    return "\n".join(map(printable, rows))
