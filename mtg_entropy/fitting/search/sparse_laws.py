"""What the search adds where a state is common, but a variable was hardly ever measured in it.

Such a law settles on the first few values that it meets, and no others can then draw it away.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mtg_entropy.fitting.em.convergence import Run, expected, run_em
from mtg_entropy.fitting.em.python_steps import Counts, EMSteps
from mtg_entropy.fitting.search.starting_points import loosened

_FEW, _RARE = 30, 0.05  # values; and their share of the state's vertices
_TRIALS, _KEPT, _ITERATIONS = 16, 2, 6  # for each variable; then so many go on, for so long
_SETTLED, _GAIN = 1e-3, 0.01


def reseated(steps: EMSteps, run: Run, max_iterations: int, counts: Counts | None) -> Run:
    """Try such a law on a few other values, and keep what gains."""
    problem, run = steps.problem, run_em(steps, run, max_iterations, _SETTLED, counts)
    if run.log_likelihood == -np.inf:
        return run
    found = loosened(problem, expected(steps, run)[1])
    seen = np.array([found.weights[span].sum(axis=0) for span in problem.spans[:-1]])
    is_sparse = (seen < _FEW) & (seen < _RARE * seen.max(axis=0))
    is_sparse &= np.array([law._is_numeric for law in problem.laws])[:, None]
    first, last = (min(run.iterations + n, max_iterations) for n in (1, _ITERATIONS))
    rivals = [
        run_em(steps, run._replace(gain=np.inf), first, _SETTLED, start)
        for state in np.flatnonzero(is_sparse.any(axis=0)).tolist()
        for start in _starts(steps, run, found, state, np.flatnonzero(is_sparse[:, state]).tolist())
    ]
    for rival in sorted(rivals, key=lambda x: -x.log_likelihood)[:_KEPT]:
        rival = run_em(steps, rival, last, _SETTLED)
        run = rival if rival.log_likelihood > run.log_likelihood + _GAIN else run
    return run


def _starts(
    steps: EMSteps, run: Run, counts: Counts, state: int, variables: list[int]
) -> Iterator[Counts]:
    """On the values whose vertices could best be in the state, but for these variables."""
    problem, parameters = steps.problem, steps.unpack(run.estimate, run.n_states)
    data, tables = problem.data, problem.tables(parameters)
    tables = [np.zeros_like(x) if v in variables else x for v, x in enumerate(tables)]
    chances = problem.process(parameters, data.by_vertex(tables)).smoothed().probability[:, state]
    codes = {v: data.column(v).codes for v in variables}
    for v in variables:
        rows, sizes = np.flatnonzero(codes[v] >= 0), data.samples[v].counts
        values = codes[v][rows]
        promise = np.bincount(values, np.log1p(chances[rows] * sizes.sum() / sizes[values]))
        for value in np.argsort(-promise, kind="stable")[:_TRIALS]:
            weights, own = counts.weights.copy(), rows[values == value]
            for other in variables:
                tally = np.bincount(
                    codes[other][own] + 1, chances[own], len(data.samples[other]) + 1
                )
                weights[problem.spans[other], state] = tally[1:] + 1e-12
            yield counts._replace(weights=weights)
