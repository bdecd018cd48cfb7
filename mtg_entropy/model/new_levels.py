"""A model on plants and years that it has not seen: it estimates them, and keeps all else."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from mtg_entropy.emissions.effects.levels import extended
from mtg_entropy.emissions.effects.with_effects import WithEffects
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.errors import InputError, listing
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.inference.posterior import Impossible
from mtg_entropy.inference.process import Process
from mtg_entropy.model.observations import Observations, own_log_density

_TRIALS = 0, -1, 1, -2, 2  # in spreads
_MOST_ITERATIONS = 200


def refuse_new_fixed_levels(trees: Trees, data: Observations, laws: Sequence[Emission]) -> None:
    for v, (law, sample) in enumerate(zip(laws, data.samples)):
        for effect in law.effects if isinstance(law, WithEffects) else ():
            if effect.kind == "levels" and (is_new := effect.places(sample) < 0).any():
                row = data.vertices_with(v, is_new)[0]
                raise InputError(
                    f"{trees.place(row)}: {effect.name} is "
                    f"{plain(trees.factors[effect.name].values[row])}, and the model has fixed "
                    f"levels for {listing(effect.levels, 12)} alone.\nFit it again with "
                    "these plants (--start), or fit a model in which that effect is random."
                )


def with_new_levels(
    laws: Sequence[Emission],
    data: Observations,
    process_of: Callable[[np.ndarray], Process],
    tolerance: float = 1e-7,
) -> list[Emission]:
    """By EM, until no level moves by `tolerance`. `process_of` takes (n, J) log densities."""
    laws, new = list(laws), {}
    for v, law in enumerate(laws):
        if isinstance(law, WithEffects) and (found := extended(law, data.samples[v]))[1]:
            laws[v], new[v] = found
    if not new:
        return laws
    tables = [_table(law, data, v) for v, law in enumerate(laws)]

    def process(v: int, law: Emission) -> Process:
        laws[v], tables[v] = law, _table(law, data, v)
        return process_of(data.by_vertex(tables))

    with suppress(Impossible):  # the caller will meet it too, and can say where
        for v, places in new.items():
            for name in places:
                _set_out(laws[v], v, name, places[name], data, process)
        current = process_of(data.by_vertex(tables))
        for _ in range(_MOST_ITERATIONS):
            weights, moved = data.weights_by_variable(current.smoothed().probability), 0.0
            for v, places in new.items():
                before = laws[v]
                assert isinstance(before, WithEffects)
                after = _improved(before, data, v, weights[v], places)
                moved, current = max(moved, _distance(before, after)), process(v, after)
            if moved < tolerance:
                break
    return laws


def _table(law: Emission, data: Observations, v: int) -> np.ndarray:
    """A value that no state can emit says nothing of the levels."""
    table = own_log_density(law, data.samples[v])
    return np.where(table.max(axis=0) > -np.inf, table, 0)


def _set_out(
    law: Emission,
    v: int,
    name: str,
    places: np.ndarray,
    data: Observations,
    process: Callable[[int, Emission], Process],
) -> None:
    """Each level from the best of a few values. Or a vigorous plant's states would all slip by one."""
    assert isinstance(law, WithEffects)
    effect = next(x for x in law.effects if x.name == name)
    if not effect.is_random:
        return
    level = np.append(effect.places(data.samples[v]), -1)[data.column(v).codes] + 1

    def tried(z: np.ndarray | float) -> Process:
        estimates = effect.estimates.copy()
        estimates[places] = z * effect.sd
        return process(v, law.with_effect(effect._replace(estimates=estimates)))

    merits = [
        np.bincount(level, tried(z).log_scale, effect.n_rows + 1)[places + 1] - z * z / 2
        for z in _TRIALS
    ]
    tried(np.array(_TRIALS)[np.argmax(merits, axis=0)])


def _improved(
    law: WithEffects, data: Observations, v: int, weights: np.ndarray, places: dict[str, np.ndarray]
) -> WithEffects:
    is_kept = law._supports(sample := data.samples[v])
    packed = law.improved(sample.subset(is_kept), weights[:, is_kept], 2, places)[0]
    for old, (found, _) in zip(law.effects, law.estimates_in(packed)):
        if old.name in places:
            estimates = old.estimates.copy()
            estimates[places[old.name]] = found[places[old.name]]
            law = law.with_effect(old._replace(estimates=estimates))
    return law


def _distance(before: WithEffects, after: WithEffects) -> float:
    return max(
        np.abs(x.estimates - y.estimates).max() / (x.sd if x.is_random else 1)
        for x, y in zip(before.effects, after.effects)
    )
