"""An analysis in a screenful of text."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mtg_entropy.fitting.selection import LEGEND
from mtg_entropy.model.description import aligned, state_table

if TYPE_CHECKING:
    from mtg_entropy.analysis.analysis import Analysis


def criteria_rows(analysis: Analysis) -> list[list[str]]:
    table = analysis._criteria
    rows = [["states", "log-likelihood", "parameters", "entropy", "BIC", "ICL", "NEC", "AIC", ""]]
    for n_states, row in table.iterrows():
        name = f"{n_states}{', edge types' if row.edge_types else ''}"
        criteria = [
            f"{row.entropy:.1f}",
            f"{row.bic:.1f}",
            f"{row.icl:.1f}",
            f"{row.nec:.3f}".replace("nan", ""),
            f"{row.aic:.1f}",
        ]
        remarks = ["chosen"] * (row.best and len(table) > 1) + ["not converged"] * (
            row.converged is False
        )
        rows.append(
            [
                name,
                f"{row.log_likelihood:.2f}",
                str(row.n_parameters),
                *criteria,
                ", ".join(remarks),
            ]
        )
    return rows


def state_rows(analysis: Analysis) -> list[list[str]]:
    """Each state's signature, how many vertices it has, and how sure we are of them."""
    model, table = analysis.model, analysis.profiles.table
    rows = state_table(model._matrices, analysis.profiles._evidence.emissions)
    states = table["viterbi_state"].to_numpy()
    sizes = np.bincount(states, minlength=model.n_states)
    entropies = np.bincount(states, table["conditional_entropy"], model.n_states)
    added = [[f"{n:,}", f"{total / n:.2f}" if n else ""] for n, total in zip(sizes, entropies)]
    return [row + more for row, more in zip(rows, [["vertices", "mean entropy"], *added])]


def digest(analysis: Analysis) -> str:
    forest, table, summary = analysis.forest, analysis.profiles.table, analysis.summary
    g, c, m = (summary[f"{name}_entropy"] for name in ("global", "children", "marginal"))
    parts = [
        " ".join([f"{forest._size}.", *forest._notices]),
        f"{aligned(criteria_rows(analysis))}\n{LEGEND}",
        f"The states, with their means or main categories:\n{aligned(state_rows(analysis))}",
        f"Global entropy G = {g:.1f} nats, {g / len(forest):.3f} a vertex. "
        f"Its upper bounds: C = {c:.1f}, M = {m:.1f}.",
    ]
    entropy = table["conditional_entropy"].to_numpy()
    rows = [row for row in np.argsort(-entropy, kind="stable")[:3] if entropy[row] >= 0.005]
    if rows:
        parts[-1] += "\nMost uncertain, given the parent's state:"
        parts[-1] += "".join(f"\n  {entropy[row]:.2f}  {forest._place(row)}" for row in rows)
    parts += [
        f"States against {name}:\n{x.rename_axis(columns=None).to_string()}"
        for name, x in analysis.crosstabs.items()
    ]
    parts += [str(extra) for extra in (analysis.relevance, analysis.bootstrap) if extra]
    return "\n\n".join(parts)
