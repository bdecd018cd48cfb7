"""Observed against fitted shares of each variable's values, state by state."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.sample import Sample
from mtg_entropy.formats.values.columns import plain

_MOST_COUNTS, _MOST_MEASURES = 40, 20  # classes
_COLUMNS = ["variable", "state", "value", "upper", "observed", "fitted"]


class Weighted(NamedTuple):
    law: Emission
    sample: Sample
    weights: np.ndarray  # (J, K) how often each value is seen in each state


Classes = Callable[[Weighted, int], np.ndarray]  # their edges, for one state


def common_classes(x: Weighted, _: int) -> np.ndarray:
    values = x.sample.values[x.weights.sum(axis=0) > 0]
    low, span = values.min(), np.ptp(values)
    if not x.law._is_discrete:
        return np.linspace(low, low + (span or 1) * (1 + 1e-9), _MOST_MEASURES + 1)
    step = np.ceil((span + 1) / _MOST_COUNTS)
    return np.arange(low, low + span + step + 0.5, step)


def own_classes(x: Weighted, state: int) -> np.ndarray:
    """Over 99 % of the state's values. Each holds as many measuring steps as the next."""
    below, step = x.weights[state].cumsum(), 1 if x.law._is_discrete else x.sample.step
    low, high = x.sample.values[np.searchsorted(below, below[-1] * np.array([0.002, 0.992]))]
    step = max(step, (high - low) * 1e-6, abs(low) * 1e-9) or 1
    low = max(low - step, x.sample.values[0])  # a law may expect values just below
    width = step * np.ceil((high - low + step) / step / _MOST_MEASURES)
    return low - step / 2 + width * np.arange(max(np.ceil((high - low + step) / width), 3) + 1)


def distribution_table(variables: Mapping[str, Weighted], classes: Classes) -> pd.DataFrame:
    rows = [(name, *row) for name, x in variables.items() for row in _rows(x, classes)]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _rows(x: Weighted, classes: Classes) -> Iterator[tuple[Any, ...]]:
    law, sample, weights = x
    mixture = law._mixture(sample, weights)
    for state, own in enumerate(weights):
        if law._is_numeric:
            edges = classes(x, state)
            names, uppers = edges[:-1], edges[1:]
            bins = np.searchsorted(edges, sample.values, "right") - 1
            below = np.ceil(edges) - 1 if law._is_discrete else np.nextafter(edges, -np.inf)
            shares = np.diff(mixture._cumulative(below), axis=1)
            fitted = shares.reshape(law.n_states, -1, len(names))[state].mean(axis=0)
        else:
            names, fitted = vars(law)["categories"], law._arrays()["probabilities"][state]
            uppers, bins = np.full(len(names), np.nan), sample.positions(tuple(names))
        observed = np.bincount(bins + 1, own, len(names) + 1)[1:] / max(own.sum(), 1e-300)
        yield from ((state, *row) for row in zip(map(plain, names), uppers, observed, fitted))
