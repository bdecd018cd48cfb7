"""Drawing states and values from a model, on given trees or on trees that grow meanwhile."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.proportions import draw
from mtg_entropy.emissions.sample import Coded
from mtg_entropy.errors import InputError, listing, unknown, warn, whole_number
from mtg_entropy.forest.defaults import LEVEL
from mtg_entropy.forest.factors import Factor, parse_effects
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.to_graph import graph_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.files.csv_writer import write_csv
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.mtg.flat_graph import BRANCH, ROOT, SUCCESSOR
from mtg_entropy.formats.mtg.writer import write_mtg
from mtg_entropy.formats.values.columns import as_column, is_numeric, is_whole
from mtg_entropy.inference.posterior import Impossible
from mtg_entropy.model.effects.known_levels import on_these_plants
from mtg_entropy.model.effects.new_levels import refuse_new_fixed_levels
from mtg_entropy.model.observations import check_factors, coded_factors
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.runtime.notebook_html import as_html


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated trees.

    Attributes:
        forest: The trees with their simulated values.
        states: The true state of each vertex, indexed like the forest.
    """

    forest: Forest
    states: pd.Series

    def _repr_html_(self) -> str:
        title = f"{trees_of(self.forest).size}, simulated"
        return as_html(title, self.forest.table.join(self.states))

    def save(self, path: PathLike) -> None:
        """Write a table (.csv) or an MTG (.mtg), with the states as `true_state`."""
        suffix, trees, added = (
            Path(path).suffix.lower(),
            trees_of(self.forest),
            self.states.to_frame(),
        )
        if trees.level is not None:
            added[LEVEL] = trees.level
        for name in (x for x in trees.factors if x not in self.forest.table):
            added[name] = trees.factors[name].values
        if suffix == ".csv":
            write_csv(path, self.forest.table.join(added).reset_index())
        elif suffix == ".mtg":
            values = trees.values.join(added)
            write_mtg(graph_of(trees, values, "# Simulated data, drawn by mtg-entropy."), path)
        else:
            raise unknown("format of simulated data", suffix, (".csv", ".mtg"), str(path))


def simulate(
    model: ModelParts,
    forest: Forest | None,
    n_trees: int,
    depth: int | None,
    branching: str | None,
    seed: int,
) -> Simulation:
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    emissions, drawn = model.emissions, {}
    if isinstance(forest, Forest) and depth is None and branching is None and n_trees == 1:
        trees = trees_of(forest)
        states = _states(model, trees.parent, model.kinds_on(trees), rng)
        laws = on_these_plants(emissions, trees)
        emissions = {name: _on_forest(law, trees, rng) for name, law in laws.items()}
    elif forest is None and (depth is not None or model.hidden.complete):
        n_trees = whole_number("n_trees", n_trees, 1)
        has_depth, depth = (
            depth is not None,
            whole_number("depth", 1 if depth is None else depth, 1),
        )
        _check_size(n_trees * depth)
        plants = _plant_effects(model)
        emissions = {name: _on_new(law, plants, n_trees, rng) for name, law in emissions.items()}
        if branching is None and has_depth:
            parent, edge = _chains(np.full(n_trees, depth))
            states = _states(model, parent, model.kinds.of_edges(edge), rng)
        elif branching is None:
            sizes, states = _to_their_end(model, n_trees, rng)
            parent, edge = _chains(sizes)
        elif not model.hidden.can_branch:
            raise InputError("A semi-Markov chain draws sequences only.", "Leave out branching.")
        elif branching in emissions:
            whole_number("With branching, depth", depth, 1, limits.REPEATS)
            parent, edge, states, drawn[branching] = _grow(
                model, emissions[branching], n_trees, depth, rng
            )
        else:
            raise unknown("variable", branching, emissions)
        n = len(parent)
        blank = pd.DataFrame(index=pd.RangeIndex(n, name="vertex"))
        trees = Trees(
            values=blank,
            parent=parent,
            edge=edge,
            labels=np.full(n, "", object),
            lines=np.zeros(n, int),
            known=np.full(n, -1),
        )
        names = _new_plants(n_trees)[trees.tree]
        trees = replace(trees, factors=dict.fromkeys(plants, Factor("random", names)))
    else:
        raise InputError(
            "Say what to simulate on: either a Forest, whose shape is kept, or the depth of new "
            "trees, with n_trees and branching if wished."
        )
    index, values, factors = trees.values.index, {}, coded_factors(trees)
    for name, law in emissions.items():
        own = drawn[name] if name in drawn else law._draw_at(states, factors, rng)
        column = as_column(own)
        values[name] = pd.Series(column, index, column.dtype)
    trees = replace(trees.with_values(pd.DataFrame(values)), known=np.full(len(index), -1))
    return Simulation(Forest(trees), pd.Series(states, index, name="true_state"))


def branching_variable(model: ModelParts) -> str | None:
    """The one that is named or defined as the number of branches, if the model can grow any."""
    definitions = model.source.get("variables", {})
    for name in model.emissions if model.hidden.can_branch else ():
        if name == "branches" or definitions.get(name) in ("branches", "branches()"):
            return name
    return None


def _on_forest(law: Emission, trees: Trees, rng: np.random.Generator) -> Emission:
    check_factors(trees, law)
    refuse_new_fixed_levels(trees, law, np.ones(len(trees), bool))
    return law._with_drawn_levels(coded_factors(trees), rng)


def _plant_effects(model: ModelParts) -> list[str]:
    """The only ones that new trees can have."""
    asked = parse_effects(model.source.get("effects"))
    found = [x.name for x in asked if x.is_plant and x.kind == "random"]
    others = {x.name for law in model.emissions.values() for x in law._effects} - set(found)
    if others:
        warn(
            f"New trees have no {listing(sorted(others))}, so they are drawn without that effect.",
            "To keep it, simulate on the shape of your plants (--like).",
        )
    return found


def _new_plants(n_trees: int) -> np.ndarray:
    return np.array([f"simulated {tree}" for tree in range(n_trees)], object)


def _on_new(law: Emission, plants: list[str], n_trees: int, rng: np.random.Generator) -> Emission:
    if not (kept := [x for x in law._effects if x.name in plants]):
        return law._plain
    names, blank = tuple(_new_plants(n_trees)), np.full(n_trees, np.nan)
    drawn = (
        x._replace(levels=names, estimates=rng.normal(0, x.sd, n_trees), errors=blank) for x in kept
    )
    return law._with(effects=tuple(drawn))


def _states(
    model: ModelParts, parent: np.ndarray, edge: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A draw from the model, which is its posterior where nothing was observed."""
    nothing = np.zeros((len(parent), model.n_states))
    try:
        return model.infer(parent, edge, nothing).draw(rng)
    except Impossible:
        raise InputError(
            "The zones of this model cannot make up a complete sequence of such a length.",
            "Give neither a depth nor a shape, and each sequence is drawn to its own end.",
        ) from None


def _chains(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The parents and edges of sequences of these lengths."""
    parent = np.arange(sizes.sum()) - 1
    parent[sizes.cumsum() - sizes] = -1
    return parent, np.where(parent < 0, ROOT, SUCCESSOR)


def _to_their_end(
    model: ModelParts, n_trees: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The lengths and the states of complete sequences, which all gain a zone in each round."""
    ending, J = np.asarray(model.hidden.ending), model.n_states
    trees, edge, states = np.arange(n_trees), ROOT, np.zeros(n_trees, int)
    rounds, size = list[tuple[np.ndarray, ...]](), 0
    while len(trees):
        rows = model.kinds.of_edges(np.full(len(trees), edge)) * J + states
        states = draw(model.matrices.reshape(-1, J), rows, rng)
        lengths = np.zeros(len(trees), int)
        for state, law in model.hidden.length_laws.items():
            is_own = states == state
            lengths[is_own] = law._draw_at(np.zeros(is_own.sum(), int), {}, rng)
        rounds.append((trees, states, lengths))
        size += lengths.sum()
        if size > limits.VERTICES or len(rounds) > limits.REPEATS:
            raise InputError(
                "The sequences of this model end too seldom for so many to be drawn.",
                "Draw fewer, or give a depth.",
            )
        goes_on = rng.random(len(trees)) >= ending[states]
        trees, edge, states = trees[goes_on], SUCCESSOR, states[goes_on]
    trees, states, lengths = map(np.concatenate, zip(*rounds))
    order = np.argsort(trees, kind="stable")
    return np.bincount(trees, lengths).astype(int), states[order].repeat(lengths[order])


def _grow(
    model: ModelParts, branching: Emission, n_trees: int, depth: int, rng: np.random.Generator
) -> tuple[np.ndarray, ...]:
    """Parents, edges, states and numbers of branches. Those of the last generation stay buds."""
    parent, edge, above = np.full(n_trees, -1), np.full(n_trees, ROOT), np.zeros(n_trees, int)
    generations, size, plant = [], 0, Coded(_new_plants(n_trees), np.arange(n_trees))
    for generation in range(1, depth + 1):
        rows = model.kinds.of_edges(edge) * model.n_states + above
        states = draw(model.matrices.reshape(-1, model.n_states), rows, rng)
        factors = {effect.name: plant for effect in branching._effects}
        branches = as_column(branching._draw_at(states, factors, rng))
        if not (is_numeric(branches) and is_whole(branches) and branches.min() >= 0):
            raise InputError("The variable for branching must be a count.", "Choose another.")
        generations.append((parent, edge, states, branches))
        if generation < depth:
            _check_size(size + 2 * len(states) + branches.sum())
            bearer = np.repeat(np.arange(len(states)), branches.astype(int) + 1)
            edge = np.where(np.diff(bearer, append=-1), SUCCESSOR, BRANCH)
            parent, above, size = bearer + size, states[bearer], size + len(states)
            plant = plant._replace(codes=plant.codes[bearer])
    return tuple(map(np.concatenate, zip(*generations)))


def _check_size(n_vertices: float) -> None:
    if n_vertices > limits.VERTICES:
        raise InputError(
            f"The simulation would pass the limit of {limits.VERTICES:,} vertices.",
            "Lower the depth.",
        )
