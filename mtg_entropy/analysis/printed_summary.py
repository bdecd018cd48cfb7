"""An analysis in a screenful of text."""

from __future__ import annotations

from textwrap import fill

import numpy as np

from mtg_entropy.advice.verdict.few_values import HANDFUL
from mtg_entropy.advice.verdict.verdict import Verdict
from mtg_entropy.analysis.results import Results
from mtg_entropy.errors import counted, listing
from mtg_entropy.fitting.model_selection import legend_of
from mtg_entropy.fitting.replication.grades import shown
from mtg_entropy.fitting.replication.result import LEGEND, Replication, graded_overlaps
from mtg_entropy.model.description import aligned, observed_signature, signature, state_table
from mtg_entropy.model.effect_table import effect_words

_WIDEST = 14  # columns of a cross table


def criteria_rows(results: Results) -> list[list[str]]:
    table = results.criteria
    if (found := results.replication) and found.table["across_plants"].notna().any():
        across = found.table["across_plants"]
        table = table.assign(plants=across) if across.index.is_unique else table
    scores = table.columns.intersection(["replication", "plants"])
    heading = ["states", "log-likelihood", "parameters", "entropy", "BIC", "ICL", "NEC", "AIC"]
    rows = [[*heading, *scores.str.replace("plants", "across plants"), ""]]
    for n_states, row in table.iterrows():
        name = f"{n_states}{', edge types' if row.edge_types else ''}"
        name += ", zones" if row.get("semi_markov") else ""
        criteria = [
            f"{row.entropy:.1f}",
            f"{row.bic:.1f}",
            f"{row.icl:.1f}",
            f"{row.nec:.3f}".replace("nan", ""),
            f"{row.aic:.1f}",
            *(shown(x).replace("nan", "") for x in row[scores]),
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
    rows = state_table(model, signatures(results))
    states = table["viterbi_state"].to_numpy()
    sizes = np.bincount(states, minlength=model.n_states)
    entropies = np.bincount(states, table["conditional_entropy"], model.n_states)
    added = [[f"{n:,}", f"{total / n:.2f}" if n else ""] for n, total in zip(sizes, entropies)]
    rows = [row + more for row, more in zip(rows, [["vertices", "mean entropy"], *added])]
    if results.replication is None:
        return rows
    return [[*row, x] for row, x in zip(rows, ["overlap", *overlap_words(results.replication)])]


def signatures(results: Results) -> dict[str, list[str]]:
    """What the vertices of each state show of each variable, where they show enough."""
    _, evidence, probability, _ = results.profile_data
    found, weights = {}, evidence.data.weights_by_variable(probability)
    for (name, law), sample, weight in zip(
        evidence.emissions.items(), evidence.data.samples, weights
    ):
        own, counts = signature(law), weight.sum(axis=1)
        if results.selection is None and len(sample):  # the model's own figures are of other plants
            seen = observed_signature(law, sample, weight)
            own = [f"{x} [{y}]" for x, y in zip(seen, own)]
        found[name] = [
            x if n >= HANDFUL else f"({counted(round(n), 'value')})" for x, n in zip(own, counts)
        ]
    return found


def effect_lines(results: Results) -> list[str]:
    given = "The states are described without these effects. The entropies take them for true."
    return [*effect_words(results.model.emissions), given]


def overlap_words(replication: Replication) -> list[str]:
    lower = graded_overlaps(replication.states)
    return [f"{grade}, {shown(x)}" for grade, x in zip(replication.states["grade"], lower)]


def legend(results: Results) -> str:
    if results.replication is None:
        return legend_of(results.criteria)
    scores, listed = results.replication.table["replication"], set(results.criteria.index)
    others = listing(
        f"{n} states {shown(x)}" for n, x in scores.items() if n > 1 and n not in listed
    )
    more = "" if others == "none" else f" With {others}."
    return f"{legend_of(results.criteria)}\n{fill(LEGEND + more, 100)}"


def verdict_text(verdict: Verdict) -> str:
    lines = [fill(verdict.opening, 100)]
    for finding, remedy in verdict.findings():
        lines.append(fill(finding, 100, initial_indent="- ", subsequent_indent="  "))
        lines += [f"    {remedy}"] if remedy else []
    if verdict.next_command:
        lines.append(f"Next, with every cure:\n  {verdict.next_command}")
    return "\n".join(lines)


def steps_text(results: Results) -> str:
    lines = [
        f"{number}. {change}\n{fill(reason, 100, initial_indent='   ', subsequent_indent='   ')}"
        for number, (change, reason) in enumerate(results.steps, 1)
    ]
    ending = f"The plain command that gives the same model:\n  {results.command}"
    return "\n".join(["The steps of the guided analysis:", *lines, ending])


def printed_summary(results: Results) -> str:
    trees, table, summary = results.trees, results.profiles.table, results.summary
    g, c, m = (summary[f"{name}_entropy"] for name in ("global", "children", "marginal"))
    applied = "" if results.selection else " in these plants [and in the model]"
    parts = [
        *([steps_text(results)] if results.steps else []),
        "\n".join([" ".join([f"{trees.size}.", *trees.notices]), *trees.remarks, *trees.losses]),
        f"{aligned(criteria_rows(results))}\n{legend(results)}",
        f"The states, with their means or main categories{applied}:\n"
        + aligned(state_rows(results)),
        *(["\n".join(fill(x, 100) for x in effect_lines(results))] if results.has_effects else []),
        f"Global entropy G = {g:.1f} nats, {g / len(trees):.3f} a vertex. "
        f"Its upper bounds: C = {c:.1f}, M = {m:.1f}.",
    ]
    entropy = table["conditional_entropy"].to_numpy()
    rows = [row for row in np.argsort(-entropy, kind="stable")[:3] if entropy[row] >= 0.005]
    if rows:
        parts[-1] += f"\nMost uncertain, given {results.given}:"
        parts[-1] += "".join(f"\n  {entropy[row]:.2f}  {trees.place(row)}" for row in rows)
    parts += [
        f"States against {name}:\n{x.rename_axis(columns=None).to_string(max_cols=_WIDEST)}"
        + f"\ncrosstab.csv has all {x.shape[1]:,} columns." * (x.shape[1] > _WIDEST)
        for name, x in results.crosstabs.items()
    ]
    parts += [str(extra) for extra in (results.relevance, results.bootstrap) if extra]
    parts.append(verdict_text(results.verdict))
    return "\n\n".join([*parts, fill(results.conclusion, 100)] if results.comparison else parts)
