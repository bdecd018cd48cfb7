"""A lone value far from the rest, which probably means that nothing was measured."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mtg_entropy.advice.cure import as_missing
from mtg_entropy.advice.verdict.case import CheckInput, Fault
from mtg_entropy.errors import listing
from mtg_entropy.forest.lookup import measures_behind
from mtg_entropy.formats.values.missing_codes import likely_codes


def missing_code(case: CheckInput) -> Iterator[Fault]:
    for name in case.model.emissions:
        measures = measures_behind(case.trees, name)
        if codes := likely_codes(measures):
            is_code = np.isin(measures, codes)
            rest = measures[~is_code]
            yield Fault(
                name,
                f"{name} takes {listing(codes)} for a measure ({is_code.sum():,} in all), although "
                f"the rest run from {np.nanmin(rest):g} to {np.nanmax(rest):g}.",
                as_missing(case.trees, name, codes),
            )
