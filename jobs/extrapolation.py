"""Fewer passes: now and then, go on from a mix of the last ranks (reduced-rank extrapolation).

An iteration's residual is the ranks after it less the ranks before it. Of all mixes of three plain
iterations, with weights that sum to 1, we take the one whose residual is least. To find it takes
only the residuals' inner products, and they travel as delta does: tasks count them, and the driver
hands the weights to the next job. By then the ranks are a step further, but a step is linear, so
the weights fit the later ranks as well.

A mix may dip below zero. It is cut off there, and the next job divides by what it then summed to.
So every iteration is still one plain step from ranks that sum to 1, and the error bound holds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from wikirank.jobs.formula import UNITS
from wikirank.jobs.shared.records import Array, Record

DEPTH = 3
PRODUCTS = {f"product_{i}{j}": (i, j) for i, j in combinations_with_replacement(range(DEPTH), 2)}
# A mix must promise a residual of at most this share of the plain one, or it is not worth the risk.
GAIN = 0.8
ROUNDING = 1e-13  # a smaller change is mostly noise


@dataclass(frozen=True)
class Mixing:
    """What one job's counters tell the next."""

    mass: float = 1.0  # of the ranks that the last job spread
    weights: Sequence[float] = ()  # for this job, if it is to mix
    changes: Sequence[float] = ()  # the last two; the first is the unit of the products

    # In a task. A state's `earlier` holds the ranks before `previous`, back to the last mix.

    def rescaled(self, state: Record) -> Record:
        if self.mass == 1:
            return state
        return state.replace(**{name: state[name] / self.mass for name in ("previous", "incoming")})

    def mixed(self, state: Record, ranks: Array) -> Array:
        """The ranks to go on from."""
        if not self.weights or not len(ranks):
            return ranks
        last = zip(self.weights, [*_past(state), ranks][-DEPTH:], strict=True)
        return np.maximum(sum(weight * each for weight, each in last), 0)

    def earlier(self, state: Record) -> Array | None:
        past = [] if self.weights else _past(state)
        return np.concatenate(past[1 - DEPTH :]) if past else None

    def counters(self, state: Record, ranks: Array, mixed: Array) -> dict[str, int]:
        if self.weights:
            return {"mixed_mass": round(float(mixed.sum()) * UNITS)}
        if len(past := _past(state)) < DEPTH or self.changes[0] < ROUNDING:
            return {}
        # Changes shrink, so in units of the first no product is above 1, or a counter's limit.
        residuals = np.diff([*past, ranks], axis=0) / self.changes[0]
        products = {name: (residuals[i] * residuals[j]).sum() for name, (i, j) in PRODUCTS.items()}
        return {name: round(float(product) * UNITS) for name, product in products.items()}

    # In the driver.

    def after(self, counters: Mapping[str, int]) -> "Mixing":
        """For the next job, from the counters of one that was run with this."""
        changes = [*self.changes, counters["change"] / UNITS][1 - DEPTH :]
        if self.weights:
            return Mixing(counters["mixed_mass"] / UNITS, (), changes)
        measured = PRODUCTS.keys() <= counters.keys()
        return Mixing(1.0, _best_weights(counters, changes[-1]) if measured else (), changes)


def _past(state: Record) -> list[Array]:
    if (previous := state.get("previous")) is None:
        return []
    if not len(previous):
        return []
    earlier = state.get("earlier")
    return [*(() if earlier is None else earlier.reshape(-1, len(previous))), previous]


def _best_weights(counters: Mapping[str, int], change: float) -> Sequence[float]:
    gram = np.zeros((DEPTH, DEPTH))
    for name, (i, j) in PRODUCTS.items():
        gram[i, j] = gram[j, i] = counters[name]
    if not gram[-1, -1]:
        return ()
    gram /= gram[-1, -1]
    weights = np.linalg.lstsq(gram + 1e-12 * np.eye(DEPTH), np.ones(DEPTH))[0]
    with np.errstate(all="ignore"):
        weights /= weights.sum()
        gains, stays_near = weights @ gram @ weights < GAIN**2, np.abs(weights).sum() * change < 1
    return tuple(weights.tolist()) if gains and stays_near else ()
