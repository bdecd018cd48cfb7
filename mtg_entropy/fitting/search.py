"""The search for the best optimum, for several numbers of states at once.

On real trees, one random start in sixty may find it. Good models of neighbouring sizes are far
better guides. So after the random starts, each size tries splitting a state of the best smaller
model and dropping a state of the best larger one, until no size gains any more.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy.fitting.em import Run, run_em
from mtg_entropy.fitting.problem import Parameters, Problem
from mtg_entropy.fitting.starts import drop_start, random_start, split_start
from mtg_entropy.fitting.steps import Steps
from mtg_entropy.fitting.tasks import Workers

_HEATS = ((25, 10), (125, 3))  # after so many iterations, so many runs of each size go on
_SPLITS = 4  # of each state
_SIZES_BELOW = 4
_MOST_ROUNDS = 8
_GAIN = 0.01  # a smaller one is the same optimum again


class Effort(NamedTuple):
    restarts: int
    max_iterations: int
    tolerance: float
    seed: int


class _Start(NamedTuple):
    """A start that is yet to be made, by the worker that runs it."""

    n_states: int
    seed: tuple[int, ...]
    make: Callable[..., Parameters]
    arguments: tuple[Any, ...] = ()


def search(
    problem: Problem, sizes: Sequence[int], effort: Effort, workers: Workers
) -> dict[int, Run]:
    """The best run for each of `sizes`, and for the neighbours that served as guides."""
    lowest = max(min(sizes) - _SIZES_BELOW, problem.fewest_states)
    ladder = [
        n for n in range(lowest, max(sizes) + 2) if any(-1 <= s - n <= _SIZES_BELOW for s in sizes)
    ]
    ladder = [1] if max(sizes) == 1 else ladder
    starts = [
        _Start(n, (effort.seed, 0, n, i), random_start)
        for n in ladder
        for i in range(effort.restarts if n > 1 else 1)
    ]
    best: dict[int, Run] = {}
    for round_ in range(1, _MOST_ROUNDS + 1):
        improved = []
        for n, run in _race(problem, starts, effort, workers, f"Search, round {round_}").items():
            gain = run.log_likelihood - best[n].log_likelihood if n in best else np.inf
            if gain > 0:
                best[n] = run
            if gain > _GAIN and run.log_likelihood > -np.inf:
                improved.append(run.parameters)
        starts = [
            s for guide in improved for s in _neighbours(guide, ladder, (effort.seed, round_))
        ]
        if not starts:
            break
    return best


def _neighbours(guide: Parameters, ladder: list[int], seed: tuple[int, ...]) -> list[_Start]:
    n = guide.n_states
    return [
        _Start(size, (*seed, size, state, i, n), make, (guide, state))
        for size, make, times in ((n + 1, split_start, _SPLITS), (n - 1, drop_start, 1))
        if size in ladder and size > 1
        for state in range(n)
        for i in range(times)
    ]


def _race(
    problem: Problem, starts: list[_Start], effort: Effort, workers: Workers, title: str
) -> dict[int, Run]:
    """Run all starts briefly, the better ones for longer, and the best to convergence."""
    runs: Sequence[Run | _Start] = starts
    for iterations, kept in (*_HEATS, (effort.max_iterations, 1)):
        tasks = [(run, min(iterations, effort.max_iterations), effort.tolerance) for run in runs]
        by_size: dict[int, list[Run]] = {}
        for run in sorted(
            workers.map(advance, problem, tasks, title), key=lambda r: -r.log_likelihood
        ):
            by_size.setdefault(run.parameters.n_states, []).append(run)
        # The largest models first, so that the workers finish together.
        runs = [run for n in sorted(by_size, reverse=True) for run in by_size[n][:kept]]
    return {n: by_size[n][0] for n in sorted(by_size)}


def advance(problem: Problem, run: Run | _Start, max_iterations: int, tolerance: float) -> Run:
    if isinstance(run, Run) and run.converged:
        return run
    with np.errstate(all="ignore"):
        steps = Steps(problem, run.parameters.n_states if isinstance(run, Run) else run.n_states)
        if isinstance(run, _Start):
            run = Run(run.make(steps, np.random.default_rng(run.seed), *run.arguments))
        return run_em(steps, run, max_iterations, tolerance)
