"""Places from which EM sets out. Each is an M-step on made-up counts, so it suits any family."""

from __future__ import annotations

import numpy as np

from mtg_entropy.fitting.problem import Parameters
from mtg_entropy.fitting.stationary import tied
from mtg_entropy.fitting.steps import Steps


def random_start(steps: Steps, rng: np.random.Generator) -> Parameters:
    """Each state leans towards the values of one vertex, chosen at random."""
    data, n_states = steps.problem.data, steps.n_states
    # Half the starts choose among distinct rows, which gives the rare ones a chance.
    rows = rng.choice(data.row if rng.random() < 0.5 else len(data.codes), n_states)
    if len(data.known):
        for code, state in enumerate(data.known.values.astype(int)):
            rows[state] = rng.choice(np.flatnonzero(data.codes[:, -1] == code))
    weights = []
    for sample, blank, codes in zip(data.samples, steps.problem.blanks, data.codes[rows].T):
        centres = np.where(codes < 0, rng.integers(len(sample), size=n_states), codes)
        if blank._is_numeric:
            distance = sample.ranks - sample.ranks[centres, None]
            leaning = np.exp(-0.5 * (distance / rng.uniform(0.05, 0.3, (n_states, 1))) ** 2) + 1e-3
        else:
            leaning = rng.exponential(0.3, (n_states, len(sample)))
            leaning[np.arange(n_states), centres] += sample.counts.sum() / sample.counts[centres]
        weights.append(leaning * sample.counts)
    flows = rng.exponential(size=steps.problem.constraints.allowed(n_states).shape) + 0.1
    flows[0] = 1
    return _from_counts(steps, flows, weights)


def split_start(
    steps: Steps, rng: np.random.Generator, smaller: Parameters, state: int
) -> Parameters:
    """One state of a smaller model becomes two, which differ a little in values and transitions."""
    problem, last = steps.problem, smaller.n_states
    # Known states have their numbers; in a left-right model, the twins must be neighbours.
    twin = last if problem.has_known_states else state + 1
    flows, weights = _counts_under(steps, smaller, np.insert(np.arange(last), twin, state))
    flows[:, :, [state, twin]] /= 2
    flows[:, [state, twin]] *= rng.lognormal(0, 1, flows[:, :2].shape)
    flows[:, :, [state, twin]] *= rng.lognormal(0, 1, flows[:, :, :2].shape)
    for weight, sample, blank in zip(weights, problem.data.samples, problem.blanks):
        if blank._is_numeric:
            ranks = (weight[state].cumsum() - weight[state] / 2) / weight[state].sum()
            tilt = (ranks - 0.5) * rng.normal(0, 3)
        else:
            tilt = rng.normal(0, 1, len(sample))
        weight[[state, twin]] *= 1 / (1 + np.exp([tilt, -tilt]))
    return _from_counts(steps, flows, weights)


def drop_start(
    steps: Steps, rng: np.random.Generator, larger: Parameters, state: int
) -> Parameters:
    """A larger model loses one state."""
    kept = np.delete(np.arange(larger.n_states), state)
    return _from_counts(steps, *_counts_under(steps, larger, kept))


def carried_over(steps: Steps, model: Parameters) -> Parameters:
    """A model of part of the data, loosened so that no value of the whole is impossible."""
    problem, tables = steps.problem, []
    for law, sample in zip(model.emissions, problem.data.samples):
        tables.append(np.maximum(law._log_density(sample), -1e6))
    transition = model.transition + 1e-3 * problem.constraints.allowed(model.n_states)
    counts = steps.blank_counts()
    steps.expect_in_logarithms(transition, tables, counts)
    return _from_counts(steps, *_lifted(steps, counts, np.arange(model.n_states), 1e-6))


def loosened(steps: Steps, model: Parameters) -> Parameters:
    """The same model, with estimates lifted off the boundary, which EM leaves only slowly."""
    counts = steps.expect(model)[1]
    flows, weights = steps.parts(counts)
    flows += 1e-3
    weights += 1e-3 * steps.problem.counts / steps.problem.counts.sum()
    return steps.maximise(counts, model)


def _counts_under(
    steps: Steps, model: Parameters, states: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    other = Steps(steps.problem, model.n_states)
    return _lifted(other, other.expect(model)[1], states, 1e-3)


def _lifted(
    steps: Steps, counts: np.ndarray, states: np.ndarray, lift: float
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The flows and each variable's weights, for some states, lifted off their zeros."""
    (flows, weights), problem = steps.parts(counts), steps.problem
    flows[0] = flows[0, 0]
    flows, weights = flows[:, states][:, :, states], weights[states]
    flows += 20 * lift * flows.mean(axis=2, keepdims=True) + 1e-6
    shares = problem.counts / problem.counts.sum()
    weights += (lift * weights.sum(axis=1, keepdims=True) + 1e-6) * shares
    return flows, np.split(weights, problem.bounds[1:-1], axis=1)[:-1]


def _from_counts(steps: Steps, flows: np.ndarray, weights: list[np.ndarray]) -> Parameters:
    problem, n_states = steps.problem, steps.n_states
    flows = flows * problem.constraints.allowed(n_states)
    flows[0] = flows[0, 0]
    transition = np.ascontiguousarray(flows / flows.sum(axis=2, keepdims=True))
    emissions = tuple(
        blank._take([0] * n_states)._reestimate(sample, weight)
        for blank, sample, weight in zip(problem.blanks, problem.data.samples, weights)
    )
    return Parameters(
        tied(transition[1]) if problem.constraints.stationary else transition, emissions
    )
