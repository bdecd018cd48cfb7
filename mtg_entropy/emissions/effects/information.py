"""What the data say of the effects: their standard errors, and whether they can be told apart."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse

from mtg_entropy.emissions.effects.effect import Effect
from mtg_entropy.emissions.effects.with_effects import WithEffects
from mtg_entropy.emissions.sample import Sample

_NEGLIGIBLE = 1e-9  # of the information that a column would have alone


def left_information(law: WithEffects, sample: Sample, weights: np.ndarray) -> np.ndarray:
    """(J, K) The doubt on the states takes some away, by Louis's formula for each value alone."""
    score, information = (np.where(weights > 1e-12, x, 0) for x in law.derivatives(sample)[1:])
    pull = (weights * score).sum(axis=0) / sample.counts.clip(min=1)
    lost, information = (weights * (score - pull) ** 2).sum(), weights * information
    return information * max(1 - lost / (information.sum() + 1e-300), 0.1)


def with_errors(law: WithEffects, sample: Sample, weights: np.ndarray) -> WithEffects:
    """From (J, K) weights. A level's is that of its distance from the mean of the levels."""
    information, J = left_information(law, sample, weights), law.n_states
    effects = sorted(law.effects, key=lambda x: -len(x.levels))
    blocks = [*(_columns(x, sample, J) for x in effects), _by_state(np.ones(len(sample)), J)]
    spans = [slice(*x) for x in pairwise(accumulate([0, *(x.shape[1] for x in blocks)]))]
    prior = np.zeros(spans[-1].stop)
    for effect, span in zip(effects, spans):
        prior[span] = effect.sd**-2 if effect.is_random else 0
    pivots, ties, rest = _reduced(blocks, information.ravel(), prior, len(effects[0].levels))
    scale = np.sqrt(rest.diagonal() + pivots @ ties**2 + 1e-300)
    inverse = np.linalg.pinv(rest / np.outer(scale, scale), _NEGLIGIBLE, hermitian=True)
    inverse /= np.outer(scale, scale)
    # The whole inverse is diag(1 / pivots, 0) + carried × inverse × carried′.
    own, carried = np.append(1 / pivots, 0 * scale), np.vstack([-ties, np.eye(len(rest))])
    found = {}
    for effect, span in zip(effects, spans):
        alone, shared = own[span], carried[span]
        if effect.levels:
            alone = alone * (1 - 2 / len(alone)) + alone.mean() / len(alone)
            shared = shared - shared.mean(axis=0)
        variance = alone + (shared @ inverse * shared).sum(axis=1)
        found[effect.name] = np.where(variance < 1e200, np.sqrt(variance.clip(min=0)), np.nan)
    return law._with(effects=tuple(x._replace(errors=found[x.name] / x.unit) for x in law.effects))


def is_confounded(effect: Effect, others: Sequence[Effect], sample: Sample) -> bool:
    """Whether the fixed ones among the others, with a mean, could do some of what it does.

    For a random effect: all of what it does. Or another random one has just its levels.
    """
    twins = (x for x in others if x.is_random and len(x.levels) == len(effect.levels))
    if effect.is_random and any(_is_spanned(effect, [x], sample) for x in twins):
        return True
    fixed = [x for x in others if not x.is_random]
    if effect.kind != "levels":
        return _is_spanned(effect, fixed, sample)
    return _rank([effect, *fixed], sample) < _rank(fixed, sample) + effect.n_parameters


def _is_spanned(effect: Effect, others: Sequence[Effect], sample: Sample) -> bool:
    """If one arbitrary choice of its levels' values lies in their span, all do."""
    column = _columns(effect, sample, 1)
    column = sparse.csr_array(column @ np.random.default_rng(0).normal(size=(column.shape[1], 1)))
    return _rank(others, sample, column) == _rank(others, sample)


def _rank(effects: Sequence[Effect], sample: Sample, *more: sparse.csr_array) -> int:
    effects, ones = sorted(effects, key=lambda x: -len(x.levels)), np.ones(len(sample))
    blocks = [*(_columns(x, sample, 1) for x in effects), *more, _by_state(ones, 1)]
    blocks = [x @ sparse.diags_array((x.power(2).sum(axis=0) + 1e-300) ** -0.5) for x in blocks]
    P = len(effects[0].levels) if effects else 0
    rest = _reduced(blocks, ones, np.zeros(sum(x.shape[1] for x in blocks)), P)[2]
    return P + int((np.linalg.eigvalsh(rest) > _NEGLIGIBLE).sum())


def _columns(effect: Effect, sample: Sample, J: int) -> sparse.csr_array:
    """A row for each state and value."""
    if effect.is_by_state:
        return _by_state(effect.covariate(sample) / effect.unit, J)
    if effect.is_slope:
        return sparse.csr_array(np.tile(effect.covariate(sample) / effect.unit, J)[:, None])
    return sparse.eye_array(len(effect.levels), format="csr")[np.tile(effect.places(sample), J)]


def _by_state(covariate: np.ndarray, J: int) -> sparse.csr_array:
    return sparse.kron(sparse.eye_array(J), sparse.csr_array(covariate[:, None]), "csr")


def _reduced(
    blocks: Sequence[sparse.csr_array], weights: np.ndarray, prior: np.ndarray, P: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first P columns never meet. Their pivots, their ties to the rest, and what that keeps."""
    columns = sparse.hstack(blocks, "csr")
    whole = (columns.T @ sparse.diags_array(weights) @ columns + sparse.diags_array(prior)).tocsr()
    pivots, cross = whole.diagonal()[:P] + 1e-300, whole[:P, P:].toarray()
    ties = cross / pivots[:, None]
    return pivots, ties, whole[P:, P:].toarray() - cross.T @ ties
