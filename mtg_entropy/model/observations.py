"""A forest's values, coded so that each density is computed once for each distinct value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from weakref import WeakKeyDictionary

import numpy as np

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.sample import Coded, Sample, coded, paired
from mtg_entropy.errors import InputError, counted, unknown, warn
from mtg_entropy.forest.factors import parse_effects
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import as_numbers, is_numeric, plain
from mtg_entropy.inference.distinct_subtrees import distinct_rows
from mtg_entropy.options.as_command import as_flags

_UNSEEN_REMEDY = (
    "Correct the value, or treat such values as missing with --unseen missing "
    '(unseen="missing" in a script).'
)


@dataclass(frozen=True, eq=False)
class Observations:
    """The known states count as a last variable, which each state emits with certainty."""

    names: tuple[str, ...]
    samples: tuple[Sample, ...]
    known: Sample
    codes: np.ndarray  # (R, V + 1) for each distinct row, the place of each value; -1 if missing
    row: np.ndarray  # (n,)

    @cached_property
    def bounds(self) -> list[int]:
        """All distinct values stand side by side: where each variable starts, then the end."""
        return list(accumulate([0, *map(len, self.samples), len(self.known)]))

    @cached_property
    def places(self) -> np.ndarray:
        """Like `codes`, but among all the values, and one past the end where missing.

        It has no column for known states if there are none.
        """
        places = np.where(self.codes < 0, self.bounds[-1], self.codes + self.bounds[:-1])
        return (places if len(self.known) else places[:, :-1]).astype(np.uint32)

    def known_log_density(self, n_states: int) -> np.ndarray:
        return np.where(np.arange(n_states)[:, None] == self.known.values, 0.0, -np.inf)

    def by_vertex(self, log_densities: Sequence[np.ndarray]) -> np.ndarray:
        """(n, J) The sum over the variables of tables (J, K). A missing value adds 0."""
        n_states = len(log_densities[0])
        tables, nothing = (
            [*log_densities, self.known_log_density(n_states)],
            np.zeros((1, n_states)),
        )
        rows = np.concatenate([*(table.T for table in tables), nothing])
        by_row = np.zeros((len(self.codes), n_states))
        for places in self.places.T:
            by_row += rows.take(places, axis=0)
        return by_row.take(self.row, axis=0)

    def column(self, variable: int) -> Coded:
        """The known states are variable -1."""
        sample = (*self.samples, self.known)[variable]
        return Coded(sample.values, self.codes[:, variable][self.row], sample.factors)

    def part(self, rows: np.ndarray) -> Observations:
        distinct, row = np.unique(self.row[rows], return_inverse=True)
        samples, columns = [], []
        for sample, codes in zip((*self.samples, self.known), self.codes[distinct].T):
            used = np.unique(codes[codes >= 0])
            columns.append(np.where(codes < 0, -1, np.searchsorted(used, codes)))
            samples.append(sample.take(used, np.bincount(columns[-1][row] + 1)[1:]))
        return Observations(
            names=self.names,
            samples=tuple(samples[:-1]),
            known=samples[-1],
            codes=np.column_stack(columns),
            row=row,
        )

    def weights(self, probability: np.ndarray) -> np.ndarray:
        """(K, J) How often each value is seen in each state, given (n, J) probabilities."""
        places, K = self.places, self.bounds[-1]
        by_row = (np.bincount(self.row, p).repeat(places.shape[1]) for p in probability.T)
        return np.column_stack([np.bincount(places.ravel(), x, K + 1)[:K] for x in by_row])

    def weights_by_variable(self, probability: np.ndarray) -> list[np.ndarray]:
        """The same as a (J, K) array for each variable."""
        return np.split(self.weights(probability).T, self.bounds[1:-1], axis=1)[:-1]

    @cached_property
    def without_effects(self) -> Observations:
        columns = {}
        for v, (name, sample) in enumerate(zip(self.names, self.samples)):
            distinct, places = sample.distinct
            columns[name] = Coded(distinct.values, np.append(places, -1)[self.column(v).codes])
        has_effects = any(sample.factors for sample in self.samples)
        return observed(columns, self.column(-1)) if has_effects else self

    def vertices_with(self, variable: int, values: np.ndarray) -> np.ndarray:
        """The vertices whose value of a variable is one of those marked in `values` (K,)."""
        return np.flatnonzero(np.append(values, False)[self.codes[:, variable]][self.row])


_coded: WeakKeyDictionary[Trees, dict[object, Observations]] = WeakKeyDictionary()


def observations_of(
    trees: Trees, laws: Mapping[str, Emission | type[Emission]], to_fit: bool = False
) -> Observations:
    """Code the named variables. The result is kept as long as the forest lives.

    Each comes with the factors of its law's effects; or, `to_fit` it, with all those of the forest.
    """
    cache = _coded.setdefault(trees, {})
    key = tuple(
        (name, law._is_numeric, _factors_for(trees, law, to_fit)) for name, law in laws.items()
    )
    if key not in cache:
        columns = {
            name: paired(
                own := coded(_column(trees, name, numeric)), _factors(trees, name, own, by)
            )
            for name, numeric, by in key
        }
        cache[key] = observed(columns, coded(np.where(trees.known < 0, np.nan, trees.known)))
    return cache[key]


def _factors_for(trees: Trees, law: Emission | type[Emission], to_fit: bool) -> tuple[str, ...]:
    check_factors(trees, law)
    return tuple(trees.factors if to_fit and law._is_numeric else (x.name for x in law._effects))


def check_factors(trees: Trees, law: Emission | type[Emission]) -> None:
    for effect in law._effects:
        factor = trees.factors.get(effect.name)
        if factor is None or (effect.is_slope and not is_numeric(factor.values)):
            asked = f"{effect.name}=EXPR:{effect.kind}"
            raise InputError(
                f"The model has an effect {effect.name}, and {trees.name} gives no values for it.",
                f"Say where they are: {as_flags({'effects': [asked]})} (effects= in a script).",
            )


def _factors(trees: Trees, variable: str, column: Coded, names: Sequence[str]) -> dict[str, Coded]:
    found = {name: coded(trees.factors[name].values) for name in names}
    for name, factor in found.items():
        if len(rows := np.flatnonzero((factor.codes < 0) & (column.codes >= 0))):
            raise InputError(
                f"the effect {name} has no value where {variable} has one ({len(rows):,} in all).",
                f"Fill it in. Or make {variable} missing there: "
                f"{_only_with(trees, variable, name)}.",
                at=trees.place(rows[0]),
            )
    return found


def _only_with(trees: Trees, variable: str, effect: str) -> str:
    given = {x.name: x.expression for x in parse_effects(trees.recipe.get("effects"))}
    definition = trees.recipe.get("variables", {}).get(variable) or variable
    return as_flags({"variables": {variable: f"{definition} if has({given.get(effect, effect)})"}})


def _column(trees: Trees, name: str, numeric: bool) -> np.ndarray:
    if name not in trees.variables:
        raise unknown("variable", name, trees.variables, trees.name)
    column = trees.values[name].to_numpy()
    numbers = as_numbers(column) if numeric else column
    if numbers is None:
        row = next(i for i, x in enumerate(column) if x is not None and not cells.is_number(x))
        raise InputError(
            f"{name} is {column[row]!r}, but its family takes numbers.",
            "Correct the value, or use the family categorical.",
            at=trees.place(row),
        )
    return numbers


def coded_factors(trees: Trees) -> dict[str, Coded]:
    return {name: coded(factor.values) for name, factor in trees.factors.items()}


def observed(columns: Mapping[str, Coded], known: Coded) -> Observations:
    everything = [*columns.values(), known]
    samples = [
        Sample(x.values, np.bincount(x.codes + 1, minlength=len(x.values) + 1)[1:], None, x.factors)
        for x in everything
    ]
    codes = np.column_stack([x.codes for x in everything])
    example, row = distinct_rows(codes)
    return Observations(
        names=tuple(columns),
        samples=tuple(samples[:-1]),
        known=samples[-1],
        codes=codes[example],
        row=row,
    )


def own_log_density(law: Emission, sample: Sample) -> np.ndarray:
    """(J, K) for any values: -inf outside the family's support."""
    table, supported = np.full((law.n_states, len(sample)), -np.inf), law._supports(sample)
    with np.errstate(divide="ignore", over="ignore"):
        table[:, supported] = law._log_density(sample.subset(supported))
    return table


def log_densities(
    trees: Trees,
    data: Observations,
    emissions: Sequence[Emission],
    unseen: str,
    remedy: str = _UNSEEN_REMEDY,
) -> list[np.ndarray]:
    """A (J, K) table a variable. A value that no state can emit is an error, or is left out."""
    if unseen not in ("error", "missing"):
        raise unknown("choice for unseen", unseen, ("error", "missing"))
    tables = []
    for variable, (name, sample, law) in enumerate(zip(data.names, data.samples, emissions)):
        table = own_log_density(law, sample)
        if (strange := ~(table.max(axis=0, initial=-np.inf) > -np.inf)).any():
            rows = data.vertices_with(variable, strange)
            value = data.codes[data.row[rows[0]], variable]
            cause = f"{name} is {plain(sample.values[value])!r}, but "
            cause += (
                "the model gives that value no probability in any state"
                if law._supports(sample)[value]
                else f"the model's {law.family} law takes {law._support()}"
            )
            if unseen == "error":
                raise InputError(f"{cause}.", remedy, at=trees.place(rows[0]))
            outcome = f"Such values of {name} are treated as missing: {len(rows):,} in all."
            warn(f"{cause}. {outcome}", at=trees.place(rows[0]))
            table[:, strange] = 0
        tables.append(table)
    return tables


def check_known_states(trees: Trees, n_states: int) -> None:
    if trees.known.max() >= n_states:
        row = int(trees.known.argmax())
        raise InputError(
            f"the known state is {trees.known[row]}, but a model with "
            f"{counted(n_states, 'state')} numbers them from 0 to {n_states - 1}.",
            "Use more states.",
            at=trees.place(row),
        )
