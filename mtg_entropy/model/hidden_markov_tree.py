"""The model: a law for the root's state, transitions from parent to child, and emissions."""

from __future__ import annotations

import copy
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtg_entropy.emissions.checks import laws
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.errors import InputError, counted, expect, listing
from mtg_entropy.files import limits
from mtg_entropy.files.output import write_text
from mtg_entropy.files.text import PathLike
from mtg_entropy.forest.forest import Forest
from mtg_entropy.forest.recipe import Recipe
from mtg_entropy.forest.values import plain
from mtg_entropy.inference.global_entropy import global_entropy
from mtg_entropy.inference.posterior import Impossible, Posterior, upward
from mtg_entropy.model import observations
from mtg_entropy.model.description import describe
from mtg_entropy.model.profiles import Profiles
from mtg_entropy.model.simulation import Simulation, simulate

FORMAT, VERSION = "mtg-entropy-model", 1


class HiddenMarkovTree:
    """A hidden Markov tree whose children are independent given their parent's state.

    It is an immutable value. Printing it describes the states.

    Args:
        initial: The law of a root's state.
        transition: Row j is the law of a child's state when its parent is in state j.
            One matrix, or `{"<": matrix, "+": matrix}` for successors and branches.
        emissions: For each variable, by name, its law in each state.
    """

    def __init__(
        self,
        initial: ArrayLike,
        transition: ArrayLike | Mapping[str, ArrayLike],
        emissions: Mapping[str, Emission],
    ) -> None:
        first = laws("initial", initial, 1)
        n_states = len(first)
        if n_states > limits.STATES:
            raise InputError(f"A model has at most {limits.STATES} states, not {n_states}.")
        if isinstance(transition, Mapping) and set(transition) != {"<", "+"}:
            raise InputError(f"transition needs the keys < and +, not {listing(transition)}.")
        given = [transition[e] for e in "<+"] if isinstance(transition, Mapping) else [transition]
        matrices = [laws("transition", matrix, 2) for matrix in given]
        if any(matrix.shape != (n_states, n_states) for matrix in matrices):
            raise InputError(f"transition must be {n_states} by {n_states}, to go with initial.")
        self._matrices = np.stack([np.tile(first, (n_states, 1)), *matrices])
        self._matrices.flags.writeable = False
        self._emissions = checked_emissions(emissions, n_states)
        self._source = Recipe()
        self._is_positional = False  # a legacy model has no names for its variables

    @property
    def n_states(self) -> int:
        return self._matrices.shape[1]

    @property
    def initial(self) -> np.ndarray:
        return self._matrices[0, 0]

    @property
    def transition(self) -> Any:
        """A matrix, or a dict of two."""
        return dict(zip("<+", self._matrices[1:])) if self._has_edge_types else self._matrices[1]

    @property
    def emissions(self) -> dict[str, Any]:
        return dict(self._emissions)

    @property
    def source(self) -> dict[str, Any]:
        """The scale, expressions, `group_by` and `where` of the forest that it was fitted to."""
        return copy.deepcopy(dict(self._source))

    def log_likelihood(self, forest: Forest, *, unseen: str = "error") -> float:
        """log P(x), summed over the trees. See `profiles` for `unseen`."""
        return float(self._posterior(forest, unseen)[0].log_scale.sum())

    def entropy(self, forest: Forest, *, unseen: str = "error") -> float:
        """The global entropy H(S | x), summed over the trees, by a single upward recursion."""
        return global_entropy(self._posterior(forest, unseen)[0])

    def profiles(self, forest: Forest, *, unseen: str = "error", seed: int = 0) -> Profiles:
        """State probabilities, entropies and Viterbi states of every vertex.

        A value that no state can emit is an error; `unseen="missing"` leaves it out instead.
        `seed` serves only where a children entropy must be estimated.
        """
        return Profiles(self, forest, *self._posterior(forest, unseen), seed)

    def simulate(
        self,
        forest: Forest | None = None,
        *,
        n_trees: int = 1,
        depth: int | None = None,
        branching: str | None = None,
        seed: int = 0,
    ) -> Simulation:
        """Draw states and values, on the shape of `forest` or on new trees.

        New trees grow for `depth` generations. Each vertex bears a successor, and as many
        branches as its value of the variable `branching`; without that, they are sequences.
        """
        return simulate(self._matrices, self._emissions, forest, n_trees, depth, branching, seed)

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, which `load_model` reads back exactly."""
        write_text(path, [_json(self._document()), "\n"])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HiddenMarkovTree) and self._document() == other._document()

    def __repr__(self) -> str:
        return f"<HiddenMarkovTree with {self.n_states} states, for {listing(self._emissions)}>"

    def __str__(self) -> str:
        return describe(self._matrices, self._emissions)

    @property
    def _has_edge_types(self) -> bool:
        return len(self._matrices) == 3

    def _document(self) -> dict[str, Any]:
        _, *matrices = self._matrices.tolist()
        return {
            "format": FORMAT,
            "version": VERSION,
            "initial": self.initial.tolist(),
            "transition": dict(zip("<+", matrices)) if self._has_edge_types else matrices[0],
            "emissions": {name: law._document() for name, law in self._emissions.items()},
            **({"source": self._source} if self._source else {}),
            **({"match_variables": "by_position"} if self._is_positional else {}),
        }

    def _laws_for(self, forest: Forest) -> dict[str, Emission]:
        """The emissions under the names that the forest uses."""
        check_forest(forest)
        if not self._is_positional:
            return self._emissions
        if len(forest.variables) != len(self._emissions):
            raise InputError(
                f"The model has {counted(len(self._emissions), 'unnamed variable')}, but "
                f"{forest._name} gives {len(forest.variables)}: {listing(forest.variables)}.\n"
                "Choose as many with --var (variables= in a script), in the model's order."
            )
        return dict(zip(forest.variables, self._emissions.values()))

    def _posterior(
        self, forest: Forest, unseen: str = "error"
    ) -> tuple[Posterior, np.ndarray, observations.Evidence]:
        """The upward pass, the (n, J) log densities that it started from, and their parts."""
        emissions = self._laws_for(forest)
        observations.check_known_states(forest, self.n_states)
        data = observations.observations_of(
            forest, {n: e._is_numeric for n, e in emissions.items()}
        )
        tables = observations.log_densities(forest, data, list(emissions.values()), unseen)
        log_density = data.by_vertex(tables)
        edge = observations.edge_kinds(forest, self._has_edge_types)
        try:
            posterior = upward(forest._parent, edge, self._matrices, log_density)
        except Impossible as error:
            raise _impossible(forest, error.vertex, list(emissions), log_density) from None
        return posterior, log_density, observations.Evidence(emissions, data, tables)


def model_from(
    matrices: np.ndarray, emissions: Mapping[str, Emission], source: Recipe | None = None
) -> HiddenMarkovTree:
    """A model from the stack of matrices that the recursions use."""
    transition = dict(zip("<+", matrices[1:])) if len(matrices) == 3 else matrices[1]
    model = HiddenMarkovTree(matrices[0, 0], transition, emissions)
    model._source = source or Recipe()
    return model


def checked_emissions(emissions: Mapping[str, Emission], n_states: int) -> dict[str, Emission]:
    if not isinstance(emissions, Mapping) or not emissions:
        raise InputError('emissions must name each variable, as in {"count": Poisson([2, 9])}.')
    for name, law in emissions.items():
        if not isinstance(name, str) or not isinstance(law, Emission) or law.n_states != n_states:
            raise InputError(f"The emission {name!r} must be a law with {n_states} states.")
    return {name: law._checked() for name, law in emissions.items()}


def check_forest(forest: object) -> None:
    expect(forest, Forest, "Make one with Forest.from_mtg(g) or Forest.from_table(data).")


def check_model(model: object) -> None:
    expect(
        model, HiddenMarkovTree, "Pass the `model` of a fit or an analysis, or load_model(path)."
    )


def _impossible(
    forest: Forest, row: int, names: Sequence[str], log_density: np.ndarray
) -> InputError:
    values = [f"{name} = {plain(forest._values[name].iloc[row])}" for name in names]
    values += [f"known state {forest._known[row]}"] if forest._known[row] >= 0 else []
    states = np.flatnonzero(log_density[row] > -np.inf)
    cause = (
        f"That needs state {listing(states)}, which zeros in the model rule out, given "
        f"{'that it is a root and ' if forest._parent[row] < 0 else ''}what grows from it"
        if len(states)
        else "No state gives all of that together"
    )
    return InputError(
        f"{forest._place(row)} has {', '.join(values)}. {cause}: the tree is impossible.\n"
        "Correct the values, or fit a model without those zeros."
    )


def _json(value: Any, indent: str = "") -> str:
    """JSON with each row of numbers on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        items = [f"{inner}{_json(key)}: {_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + _json(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False, ensure_ascii=False)
