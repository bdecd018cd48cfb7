"""One effect on one variable, with its estimates."""

from __future__ import annotations

from collections.abc import Mapping
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy.emissions.checks import per_state
from mtg_entropy.emissions.emission import Domain, EstimateKey
from mtg_entropy.emissions.sample import Sample, places_among
from mtg_entropy.errors import InputError, listing
from mtg_entropy.forest.factors import KINDS, SLOPES
from mtg_entropy.formats.values.columns import plain


class Effect(NamedTuple):
    name: str
    kind: str
    estimates: np.ndarray  # one a level; or one a state; or one slope
    errors: np.ndarray  # their standard errors, or NaN
    levels: tuple[Any, ...] = ()
    sd: float = nan  # of a random effect
    centre: float = 0.0  # the value of the covariate at which a slope adds nothing
    span: tuple[float, float] = (-1.0, 1.0)  # its least and greatest values
    fingerprints: Mapping[str, str] = {}  # where the levels are plants: of each one's values

    @property
    def unit(self) -> float:
        """What fitting measures the covariate by."""
        return max(abs(end - self.centre) for end in self.span) or 1.0

    @property
    def is_slope(self) -> bool:
        return self.kind in SLOPES

    @property
    def is_random(self) -> bool:
        return self.kind == "random"

    @property
    def is_by_state(self) -> bool:
        return self.kind == "slope_by_state"

    @property
    def n_rows(self) -> int:
        """In a packed law."""
        return 1 if self.is_slope else len(self.levels)

    @property
    def n_parameters(self) -> int:
        """A random effect has only its spread, and the states' means stand in for one level."""
        return 1 if self.is_random else len(self.estimates) - (self.kind == "levels")

    @property
    def estimate_keys(self) -> list[EstimateKey]:
        if self.is_random:
            return [EstimateKey(f"{self.name}.sd", domain=Domain.POSITIVE)]
        if self.is_by_state:
            return [EstimateKey(f"{self.name}.slope", j) for j in range(len(self.estimates))]
        if self.is_slope:
            return [EstimateKey(f"{self.name}.slope")]
        return [EstimateKey(self.name, category=level) for level in self.levels]

    def with_estimates(self, estimates: np.ndarray) -> Effect:
        return self._replace(estimates=estimates, errors=np.full(len(estimates), nan))

    def levels_in(self, sample: Sample) -> tuple[Any, ...]:
        names, codes, _ = sample.factors[self.name]
        return () if self.is_slope else tuple(map(plain, names[np.unique(codes)]))

    def with_levels(self, levels: tuple[Any, ...]) -> Effect:
        """Those that it has keep their estimates, and the others are 0."""
        if self.is_slope:
            return self
        places = places_among(self.levels, levels)
        return self._replace(
            levels=levels,
            estimates=np.append(self.estimates, 0)[places],
            errors=np.append(self.errors, nan)[places],
        )

    def places(self, sample: Sample) -> np.ndarray:
        """(K,) Each value's level among ours, or -1."""
        names, codes = sample.factors[self.name][:2]
        return places_among(self.levels, names)[codes]

    def covariate(self, sample: Sample) -> np.ndarray:
        values, codes = sample.factors[self.name][:2]
        return values[codes] - self.centre

    def shifts(self, sample: Sample) -> np.ndarray:
        """(1, K) or (J, K) What it adds for each value. A level that it has not seen adds 0."""
        if self.is_slope:
            return self.estimates[:, None] * self.covariate(sample)
        return np.append(self.estimates, 0)[None, self.places(sample)]

    def document(self) -> dict[str, Any]:
        marks = [self.fingerprints.get(str(level), "") for level in self.levels]
        where = {"centre": self.centre, "range": list(self.span)}
        return {
            "name": self.name,
            "kind": self.kind,
            **(where if self.is_slope else {"levels": list(self.levels)}),
            "estimates": self.estimates.tolist(),
            "standard_errors": [None if isnan(x) else x for x in self.errors.tolist()],
            **({"sd": self.sd} if self.is_random else {}),
            **({"fingerprints": marks} if any(marks) else {}),
        }


def effect_from(document: Any, n_states: int) -> Effect:
    """The reverse of `Effect.document`, checked."""
    given = document if isinstance(document, dict) else {}
    name, kind, levels = given.get("name"), given.get("kind"), given.get("levels", [])
    if not (isinstance(name, str) and kind in KINDS):
        raise InputError(f"each effect needs a name, and a kind among {listing(KINDS)}.")
    is_listed = isinstance(levels, list) and all(isinstance(x, str | int | float) for x in levels)
    if not is_listed or len(set(map(str, levels))) < len(levels):
        raise InputError(f"the levels of the effect {name} must be distinct numbers or texts.")
    estimates = per_state(f"The estimate of {name}", given.get("estimates"))
    errors = given.get("standard_errors") or [None] * len(estimates)
    size = {"slope": 1, "slope_by_state": n_states}.get(str(kind), len(levels))
    if not (isinstance(errors, list) and len(estimates) == len(errors) == size):
        raise InputError(f"the effect {name} needs {size} estimates, and as many standard errors.")
    marks = given.get("fingerprints", [])
    if not (isinstance(marks, list) and len(marks) in (0, len(levels))):
        raise InputError(f"the effect {name} needs a fingerprint for each level.", "Remove them.")
    known = per_state(f"The error of {name}", [0 if x is None else x for x in errors], 0)
    is_random, span = (
        kind == "random",
        per_state(f"The range of {name}", given.get("range", [-1, 1])),
    )
    return Effect(
        name=name,
        kind=str(kind),
        estimates=estimates,
        errors=np.where([x is None for x in errors], nan, known),
        levels=() if kind in SLOPES else tuple(levels),
        sd=per_state(f"The sd of {name}", [given.get("sd")], positive=True).item()
        if is_random
        else nan,
        centre=per_state(f"The centre of {name}", [given.get("centre", 0)]).item(),
        fingerprints=dict(zip(map(str, levels), map(str, marks))),
        span=(span[0].item(), span[-1].item()),
    )
