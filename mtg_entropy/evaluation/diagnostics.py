"""Does the model fit? Distributions by state, pseudo-residuals, and cross tables."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import logsumexp, ndtri, softmax

from mtg_entropy import limits
from mtg_entropy.description.classes import levels_of
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.sample import Sample
from mtg_entropy.errors import expect, whole_number
from mtg_entropy.evaluation.distributions import (
    Weighted,
    common_classes,
    distribution_table,
    own_classes,
)
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.forest.identity import classes_by
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.model.observations import own_log_density
from mtg_entropy.model.profiles import Profiles, data_of
from mtg_entropy.options.declared import Definition
from mtg_entropy.runtime.notebook_html import as_html

_RESOLUTION = 1e-15  # of a tail that is computed as 1 minus the rest


class Diagnostics:
    """What `diagnose` returns. Each value is compared with what all other values predict for it.

    Attributes:
        residuals: Normal pseudo-residuals, a column a variable. They are about standard Gaussian
            if the model holds, and NaN for categories and missing values.
        p_values: The probability of a value at least as extreme, on either side; for a category,
            of one no more probable.
        distributions: `observed` and `fitted` shares, by variable, state and value. A vertex counts
            in each state by its probability. Many values are binned, from `value` up to `upper`.
    """

    def __init__(self, profiles: Profiles) -> None:
        profile_data = data_of(profiles)
        emissions, data, tables, _, process = profile_data.evidence
        context = process.log_context()
        residuals, p_values, log_densities, self._weighted = {}, {}, {}, dict[str, Weighted]()
        for v, (name, law) in enumerate(emissions.items()):
            others = [np.zeros_like(table) if i == v else table for i, table in enumerate(tables)]
            log_weights = context + data.by_vertex(others)
            seen = data.vertices_with(
                v, own_log_density(law, data.samples[v]).max(axis=0) > -np.inf
            )
            codes = data.codes[data.row[seen], v]
            found = np.full((3, len(context)), np.nan)
            found[:, seen] = _predict(law, data.samples[v], tables[v], codes, log_weights[seen])
            residuals[name], p_values[name], log_densities[name] = found
            if len(codes):
                probability, sample = profile_data.probability[seen], data.samples[v]
                weights = np.array([np.bincount(codes, x, len(sample)) for x in probability.T])
                self._weighted[name] = Weighted(law, sample, weights)
        index = profiles.table.index
        self.residuals, self.p_values = (
            pd.DataFrame(residuals, index),
            pd.DataFrame(p_values, index),
        )
        self.distributions = distribution_table(self._weighted, common_classes)
        self._profiles, self._log_density = profiles, np.column_stack(list(log_densities.values()))

    def _repr_html_(self) -> str:
        hint = "plot_diagnostics draws the observed and fitted distributions."
        return as_html("The values that the model explains worst", self.worst(), hint)

    def __repr__(self) -> str:
        return f"The values that the model explains worst:\n{self.worst().to_string()}"

    def worst(self, n: int = 10) -> pd.DataFrame:
        """The vertices that the model explains worst, each by its least likely value.

        They are often typing errors, so the line in the file is given.
        """
        trees, p = trees_of(self._profiles.forest), self.p_values.fillna(2).to_numpy()
        rows, variable = np.arange(len(p)), p.argmin(axis=1)
        rows = np.lexsort((self._log_density[rows, variable], p[rows, variable]))[
            : whole_number("n", n, 1)
        ]
        rows = rows[p[rows, variable[rows]] <= 1]
        names = self.p_values.columns[variable[rows]]
        columns = {
            "label": trees.labels[rows],
            "line": pd.array(np.where(trees.lines[rows], trees.lines[rows], np.nan), "Int64"),
            "variable": names,
            "value": np.array(
                [plain(trees.values[x].iloc[row]) for x, row in zip(names, rows)], object
            ),
            "residual": self.residuals.to_numpy()[rows, variable[rows]],
            "p_value": p[rows, variable[rows]],
            "viterbi_state": self._profiles.table["viterbi_state"].to_numpy()[rows],
        }
        return pd.DataFrame(columns, self.p_values.index[rows])

    def crosstab(self, feature: Definition, *, expected: bool = False) -> pd.DataFrame:
        """Viterbi states against a feature of the vertex or its plant, or any expression.

        With `expected`, each vertex is shared among the states by its probabilities.
        """
        return crosstab(self._profiles, feature, expected)


def diagnose(profiles: Profiles) -> Diagnostics:
    """Check a model against the forest that it was profiled on."""
    return Diagnostics(profiles)


def histograms_of(diagnostics: Diagnostics) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Like its `distributions`, but each state has a range of its own; and the states' names."""
    expect(diagnostics, Diagnostics, "Pass diagnose(profiles).")
    weighted, profiles = diagnostics._weighted, diagnostics._profiles  # noqa: SLF001
    return distribution_table(weighted, own_classes), data_of(profiles).names


def levels_to_cross(trees: Trees, feature: Definition) -> tuple[np.ndarray, np.ndarray]:
    codes, names, _ = levels_of(classes_by(trees, feature))
    whole_number(f"The number of values of {feature}", len(names), 0, limits.REPEATS)
    return codes, names


def crosstab(profiles: Profiles, feature: Definition, expected: bool = False) -> pd.DataFrame:
    trees, _, probability, *_ = data_of(profiles)
    codes, names = levels_to_cross(trees, feature)
    states = pd.RangeIndex(probability.shape[1], name="state")
    weights = (
        probability if expected else np.eye(len(states), dtype=int)[profiles.table["viterbi_state"]]
    )
    table = pd.DataFrame(weights, columns=states).groupby(codes % (len(names) + 1)).sum().T
    headings = [*map(plain, names), "no value"][: table.shape[1]]
    return table.set_axis(
        pd.Index(headings, name=feature if isinstance(feature, str) else None), axis=1
    )


def _predict(
    law: Emission, sample: Sample, table: np.ndarray, codes: np.ndarray, log_weights: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Residuals, p-values and log densities under the mixture that the rest of the tree gives."""
    weights = softmax(log_weights, axis=1)
    log_density = logsumexp(log_weights + table.T[codes], axis=1) - logsumexp(log_weights, axis=1)
    mass = np.exp(np.where(law._atoms(sample.values)[codes], log_density, -np.inf))
    if not law._is_numeric:
        chances = weights @ law._arrays()["probabilities"]
        p = (chances * (chances <= mass[:, None] * (1 + 1e-9))).sum(axis=1)
        return np.full(len(codes), np.nan), p.clip(_RESOLUTION, 1), log_density
    at_most = (weights * law._cumulative_of(sample).T[codes]).sum(axis=1)
    p = 2 * np.minimum(at_most, 1 - at_most + mass)
    return (
        ndtri((at_most - mass / 2).clip(_RESOLUTION, 1 - _RESOLUTION)),
        p.clip(_RESOLUTION, 1),
        log_density,
    )
