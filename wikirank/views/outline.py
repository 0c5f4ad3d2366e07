"""What a dry run would do."""

from wikirank.planning.plan import Plan
from wikirank.stages.methods import METHODS
from wikirank.views.summary import facts


def outline(plan: Plan) -> str:
    """The steps of a run that has not started. How many there are may depend on the data."""
    record, options = plan.record, plan.record.options
    if not record.inputs:  # a wiki that is still to be fetched, as the log has said
        return "Dry run: nothing was fetched or started."
    steps = []
    if "graph" not in record.outputs:
        steps.append("parse")
        if record.is_wiki_dump:
            steps.append("redirects")
        steps += ["vertices"] * bool(options.vertices) + ["number", "group"]
    done = len(record.iterations)
    if not done:
        layout = METHODS[options.method or "rows"].layout
        steps += ["lookup"] * bool(plan.jump)
        steps += ["reverse"] * (record.ranked_graph not in ("graph", *record.outputs))
        steps += [n for n in layout if n not in record.outputs]
    if options.method == "spark":
        steps.append(f"spark (a Spark step, up to iteration {options.iterations})")
    elif done < options.iterations:
        until = ", or until converged" if options.goal.is_set else ""
        steps.append(f"iteration-{done + 1} to iteration-{options.iterations}{until}")
    steps += ["correction", "sort" if options.top == "all" else "top-k"]

    lines = [plan.runner.describe(), f"Input: {facts(record)['Input']}", f"Output: {plan.folder}"]
    lines.append(
        f"Steps, by the method {options.method or 'rows, if the rank vector fits a task'}:"
    )
    return "\n".join(lines + [f"  {step}" for step in steps] + ["Dry run: nothing was started."])
