"""A state that holds no vertex, or that has shrunk onto one value of a measure."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mtg_entropy.advice.cure import Cure
from mtg_entropy.advice.verdict.case import CheckInput, Fault
from mtg_entropy.formats.values.columns import plain

_EMPTY, _ONE_VALUE = 1.5, 0.7  # vertices, and a share of a state's


def collapse(case: CheckInput) -> Iterator[Fault]:
    fewer = Cure(settings={"n_states": max(case.model.n_states - 1, 1)})
    sizes = case.probability.sum(axis=0)
    for state in np.flatnonzero(sizes < _EMPTY).tolist():
        held = "a single vertex" if sizes[state] > 0.5 else "no vertex"
        yield Fault(f"state {state}", f"State {state} holds {held}.", fewer)
    variables = zip(case.model.emissions.items(), case.evidence.data.samples, case.weights)
    for (name, law), sample, weights in variables:
        if law._is_discrete or len(sample) < 2:  # a count may well be the same on every shoot
            continue
        for state, weight in enumerate(weights * ~law._atoms(sample.values)):
            if weight.sum() < max(_EMPTY, 0.05 * weights[state].sum()):
                continue
            shares = weight / weight.sum()
            spread = np.sqrt((shares * (sample.values - (shares * sample.values).sum()) ** 2).sum())
            value = plain(sample.values[shares.argmax()])
            if shares.max() >= _ONE_VALUE:
                finding = (
                    f"sits on one value of {name}, {value}, for {shares.max():.0%} of its vertices"
                )
                cure = Cure(missing=(value,))
                remedy = f"{{}} if that is a filler; or else {fewer.flags(case.options)}"
                if value == 0 == sample.values[0]:
                    cure, remedy = Cure(families={name: "zero_inflated_gamma"}), "{}"
            elif spread < sample.least_sd:
                finding = (
                    f"is narrower in {name} than its measuring step of {sample.step:g} can show"
                )
                cure = Cure(families={name: "categorical"})
                remedy = f"{{}}, or {fewer.flags(case.options)}"
            else:
                continue
            yield Fault(f"state {state}, {name}", f"State {state} {finding}.", cure, remedy)
