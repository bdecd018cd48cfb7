"""Values that name something, such as a clone or a plot: which spellings are one name."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from mtg_entropy.errors import listing, warn
from mtg_entropy.formats.values.columns import as_numbers, is_numeric, plain

_A_WORD = 3  # different letters. With fewer, case may tell genotypes apart, as in AA, Aa and aa


def spelt(column: np.ndarray) -> np.ndarray:
    """As text, in which 1.0 is 1, and an accent is the same however it was typed."""
    codes, values = pd.factorize(column)
    texts = (unicodedata.normalize("NFC", str(plain(x))) for x in values)
    found = [re.sub(r"^(-?\d+)[.,]0+$", r"\1", text) for text in texts]
    return np.array([*found, None], object)[codes]


def as_names(values: np.ndarray, typed: np.ndarray, subject: str) -> np.ndarray:
    """The values; but the texts where two names spell one number, as 1.1 and 1.10 or 01 and 1."""
    if is_numeric(typed):
        return values
    texts = spelt(typed)
    texts[pd.isna(values)] = None
    if not is_numeric(values):
        return _in_one_case(texts, subject)
    return values if _count(values) == _count(texts) else texts


def numbered(names: np.ndarray) -> np.ndarray:
    """As numbers, if they all spell numbers and stay as many."""
    numbers = as_numbers(names)
    return numbers if numbers is not None and _count(numbers) == _count(names) else names


def _count(column: np.ndarray) -> int:
    return pd.Series(column).nunique()


def _in_one_case(texts: np.ndarray, subject: str) -> np.ndarray:
    """A word gets its commonest spelling."""
    counts = (
        pd.Series(texts).value_counts().sort_index().sort_values(ascending=False, kind="stable")
    )
    by_word: dict[str, list[str]] = {}
    for text in counts.index:
        by_word.setdefault(" ".join(text.casefold().split()), []).append(text)
    for word, spellings in by_word.items():
        if len(spellings) > 1:
            is_one = len(set(filter(str.isalpha, word))) >= _A_WORD
            outcome = f"All count as {spellings[0]!r}." if is_one else "They are kept apart."
            remedy = (
                "If they differ, rename one." if is_one else "If they are one, spell them alike."
            )
            warn(f"{subject} is spelt {listing(map(repr, spellings))}. {outcome}", remedy)
            texts = np.where(pd.Index(texts).isin(spellings * is_one), spellings[0], texts)
    return texts
