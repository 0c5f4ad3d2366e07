"""`python -m bench.small [INPUT]`: what starting tasks costs, as `-r local` against `-r inline`."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from bench.measure import wikirank

ROUNDS = 7


def main(*inputs: str) -> None:
    seconds: dict[str, list[float]] = {"inline": [], "local": []}
    paths = [Path(each).resolve() for each in inputs]
    for _ in range(ROUNDS):
        for runner, times in seconds.items():
            with tempfile.TemporaryDirectory(prefix="wikirank-bench-") as folder:
                times.append(wikirank(Path(folder), *paths, "-r", runner).seconds)
    inline, local = map(median, seconds.values())
    print(
        f"{', '.join(inputs) or 'The sample'}, median of {ROUNDS}: "
        f"local {local:.2f} s, inline {inline:.2f} s, ratio {local / inline:.2f}\n"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
