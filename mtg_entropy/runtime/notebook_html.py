"""Results as a notebook shows them. A user's text is escaped, and is no formula."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TypeAlias

import pandas as pd

Block: TypeAlias = str | pd.DataFrame | Sequence[Sequence[object]] | None


def as_html(title: str, *blocks: Block) -> str:
    """A block is a paragraph, a frame, rows under their heading, or nothing."""
    parts = [f"<p><b>{escape(title)}</b></p>"]
    for block in blocks:
        if isinstance(block, str):
            parts.append(f"<p>{escape(block)}</p>")
        elif isinstance(block, pd.DataFrame):
            parts.append(
                block.to_html(max_rows=20, max_cols=30, na_rep="", float_format=_short, border=0)
            )
        elif block is not None:
            parts.append(pd.DataFrame(block[1:], columns=block[0]).to_html(index=False, border=0))
    html = "".join(parts).replace("<td>&lt;NA&gt;<", "<td><")
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def _short(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.3g}"
