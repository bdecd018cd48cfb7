"""An analysis in a screenful of text."""

from __future__ import annotations

from textwrap import fill

import numpy as np
import pandas as pd

from mtg_entropy.advice.verdict.checks import in_words
from mtg_entropy.analysis.results import Results
from mtg_entropy.errors import listing
from mtg_entropy.fitting.model_selection import legend_of
from mtg_entropy.fitting.replication.result import Replication
from mtg_entropy.fitting.replication.scores import PASS
from mtg_entropy.model.description import aligned, state_table


def criteria_rows(results: Results) -> list[list[str]]:
    table = results.criteria
    scores = table.columns.intersection(["replication"])
    heading = ["states", "log-likelihood", "parameters", "entropy", "BIC", "ICL", "NEC", "AIC"]
    rows = [[*heading, *scores, ""]]
    for n_states, row in table.iterrows():
        name = f"{n_states}{', edge types' if row.edge_types else ''}"
        name += ", zones" if row.get("semi_markov") else ""
        criteria = [
            f"{row.entropy:.1f}",
            f"{row.bic:.1f}",
            f"{row.icl:.1f}",
            f"{row.nec:.3f}".replace("nan", ""),
            f"{row.aic:.1f}",
            *(f"{x:.2f}".replace("nan", "") for x in row[scores]),
        ]
        remarks = {"chosen": row.best and len(table) > 1, "not converged": row.converged is False}
        rows.append(
            [
                name,
                f"{row.log_likelihood:.2f}",
                str(row.n_parameters),
                *criteria,
                ", ".join(remark for remark, applies in remarks.items() if applies),
            ]
        )
    return rows


def state_rows(results: Results) -> list[list[str]]:
    """Each state's signature, how many vertices it has, and how sure we are of them."""
    model, table = results.model, results.profiles.table
    rows = state_table(model)
    states = table["viterbi_state"].to_numpy()
    sizes = np.bincount(states, minlength=model.n_states)
    entropies = np.bincount(states, table["conditional_entropy"], model.n_states)
    added = [[f"{n:,}", f"{total / n:.2f}" if n else ""] for n, total in zip(sizes, entropies)]
    rows = [row + more for row, more in zip(rows, [["vertices", "mean entropy"], *added])]
    if results.replication is None:
        return rows
    return [[*row, x] for row, x in zip(rows, ["overlap", *overlap_words(results.replication)])]


def overlap_words(replication: Replication) -> list[str]:
    return [f"{'fails, ' if x < PASS else ''}{x:.2f}" for x in replication.states["overlap"]]


def legend(results: Results) -> str:
    if results.replication is None:
        return legend_of(results.criteria)
    scores, shown = results.replication.table["replication"], set(results.criteria.index)
    others = listing(f"{n} states {x:.2f}" for n, x in scores.items() if n > 1 and n not in shown)
    return (
        f"{legend_of(results.criteria)}\n"
        "Replication: the overlap of the worst state between two halves of the data. "
        f"{PASS} passes.{'' if others == 'none' else f' With {others}.'}"
    )


def verdict_text(checks: pd.DataFrame) -> str:
    opening, faults = in_words(checks)
    lines = [
        f"{fill(finding, 100, initial_indent='- ', subsequent_indent='  ')}\n    {remedy}"
        for finding, remedy in faults
    ]
    return "\n".join([opening, *lines])


def printed_summary(results: Results) -> str:
    trees, table, summary = results.trees, results.profiles.table, results.summary
    g, c, m = (summary[f"{name}_entropy"] for name in ("global", "children", "marginal"))
    parts = [
        "\n".join([" ".join([f"{trees.size}.", *trees.notices]), *trees.remarks, *trees.losses]),
        f"{aligned(criteria_rows(results))}\n{legend(results)}",
        f"The states, with their means or main categories:\n{aligned(state_rows(results))}",
        f"Global entropy G = {g:.1f} nats, {g / len(trees):.3f} a vertex. "
        f"Its upper bounds: C = {c:.1f}, M = {m:.1f}.",
    ]
    entropy = table["conditional_entropy"].to_numpy()
    rows = [row for row in np.argsort(-entropy, kind="stable")[:3] if entropy[row] >= 0.005]
    if rows:
        parts[-1] += f"\nMost uncertain, given {results.given}:"
        parts[-1] += "".join(f"\n  {entropy[row]:.2f}  {trees.place(row)}" for row in rows)
    parts += [
        f"States against {name}:\n{x.rename_axis(columns=None).to_string()}"
        for name, x in results.crosstabs.items()
    ]
    parts += [str(extra) for extra in (results.relevance, results.bootstrap) if extra]
    parts.append(verdict_text(results.checks))
    return "\n\n".join([*parts, fill(results.conclusion, 100)] if results.comparison else parts)
