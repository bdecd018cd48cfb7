"""An analysis in a screenful of text."""

from __future__ import annotations

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.advice.verdict.verdict import Verdict
from mtg_entropy.analysis.candidate_in_words import candidate_in_words
from mtg_entropy.analysis.results import Results
from mtg_entropy.description.words import how_it_was_read, printed
from mtg_entropy.errors import listing
from mtg_entropy.fitting.model_selection import legend_of
from mtg_entropy.fitting.replication.grades import shown
from mtg_entropy.fitting.replication.result import LEGEND, graded_overlaps
from mtg_entropy.model.effects.effect_table import effect_words
from mtg_entropy.model.model_in_words import main_categories, state_table, too_few_values
from mtg_entropy.model.state_counts import HANDFUL, SEEN
from mtg_entropy.runtime.plain_text import aligned, number
from mtg_entropy.runtime.shell_quoting import for_each_shell

_WIDEST = 14  # columns of a cross table


def criteria_rows(results: Results) -> list[list[str]]:
    table = results.criteria
    if (found := results.replication) and found.table["across_plants"].notna().any():
        across = found.table["across_plants"]
        table = table.assign(**{"across plants": across}) if across.index.is_unique else table
    scores = table.columns.intersection(["replication", "across plants"])
    heading = ["states", "log-likelihood", "parameters", "entropy", "BIC", "ICL", "NEC", "AIC"]
    rows = [[*heading, *scores, ""]]
    for n_states, row in table.iterrows():
        name = f"{n_states}{', edge types' if row.edge_types else ''}"
        name += ", zones" if row.get("semi_markov") else ""
        criteria = [
            f"{row.entropy:.1f}",
            *("" if np.isnan(x) else f"{x:.1f}" for x in (row.bic, row.icl)),
            "" if np.isnan(row.nec) else f"{row.nec:.3f}",
            "" if np.isnan(row.aic) else f"{row.aic:.1f}",
            *("" if np.isnan(x) or n_states == 1 else shown(x) for x in row[scores]),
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


def state_rows(results: Results, with_n: bool = False) -> list[list[str]]:
    """The table of states in words, with how many vertices each has and how sure we are of them."""
    _, _, probability, table, _ = results.profile_data
    sizes = probability.sum(axis=0)
    entropies = np.einsum("uj,u->j", probability, table["conditional_entropy"]) / sizes.clip(1e-300)
    is_graded = results.replication is not None and results.has_states
    columns = [
        [results.unit.several, *(f"{n:,.0f} ({n / len(table):.0%})" for n in sizes)],
        ["mean entropy", *(f"{x:.2f}" if n >= SEEN else "" for x, n in zip(entropies, sizes))],
        *([["overlap", *_overlap_words(results)]] if is_graded else []),
    ]
    signatures = _signatures(results, with_n)
    if results.model.hidden.length_laws and results.zone_lengths is not None:
        signatures["zones seen"] = list(map(_zones_seen, results.zone_lengths.itertuples()))
    rows = state_table(results.model, signatures)
    return [[*row, *more] for row, more in zip(rows, zip(*columns))]


def _zones_seen(row: Any) -> str:
    """How many, and how long."""
    if not row.n:
        return "none"
    spread = f" ± {row.sd:,.1f}" if row.n > 1 else ""
    return f"{row.n:,} of {row.mean:,.1f}{spread}"


def _signatures(results: Results, with_n: bool) -> dict[str, list[str]]:
    """By variable, and then by state."""
    found = {name: [""] * results.model.n_states for name in results.model.emissions}
    largest = results.states["mean"].abs().groupby(results.states["variable"]).max()
    for (state, name), rows in results.states.groupby(["state", "variable"]):
        n, mean, sd = rows.iloc[0][["n", "mean", "sd"]]
        if n < HANDFUL:
            found[name][state] = too_few_values(n)
        elif np.isnan(mean):
            categories = results.model.glossary.categories(str(name), rows["category"])
            found[name][state] = main_categories(categories, rows["share"].to_numpy())
        else:
            shown = (number(x if abs(x) > 1e-6 * largest[name] else 0) for x in (mean, sd))
            found[name][state] = " ± ".join(shown)
        if with_n and n >= HANDFUL:
            found[name][state] += f"\n{_interval(rows)}n = {n:,.0f}"
    return found


def _interval(rows: pd.DataFrame) -> str:
    """Of the mean, or of the main category's share, on a line of its own."""
    is_share = rows["share"].notna().any()
    lower, upper = rows.loc[rows["share"].fillna(0).idxmax(), ["lower", "upper"]]
    if np.isnan(lower):
        return ""
    if not is_share:
        return f"[{number(lower)} to {number(upper)}]\n"
    digits = 1 if upper - lower < 0.03 else 0
    return f"[{lower:.{digits}%} to {upper:.{digits}%}]\n"


def effect_lines(results: Results) -> list[str]:
    """None for a model without effects."""
    lines = effect_words(results.model.emissions)
    given = (
        "The table of states has the values as measured. The entropies take the effects for true."
    )
    return [*lines, given] if lines else []


def _overlap_words(results: Results) -> list[str]:
    replication = results.replication
    assert replication
    lower = graded_overlaps(replication.states)
    return [f"{grade}, {shown(x)}" for grade, x in zip(replication.states["grade"], lower)]


def legend(results: Results) -> str:
    if results.replication is None:
        return legend_of(results.criteria)
    scores, listed = results.replication.table["replication"], set(results.criteria.index)
    others = [f"{n} states {shown(x)}" for n, x in scores.items() if n > 1 and n not in listed]
    more = f" With {listing(others)}." if others else ""
    return f"{legend_of(results.criteria)}\n{fill(LEGEND + more, 100)}"


def verdict_text(verdict: Verdict) -> str:
    lines = [fill(verdict.opening, 100)]
    for finding, remedy in verdict.findings():
        lines.append(fill(finding, 100, initial_indent="- ", subsequent_indent="  "))
        lines += [f"    {remedy}"] if remedy else []
    if verdict.next_command:
        lines.append(f"Next, with every cure:\n  {for_each_shell(verdict.next_command)}")
    return "\n".join(lines)


def steps_text(results: Results) -> str:
    lines = []
    for place, step in enumerate(results.steps, 1):
        lines.append(f"{place}. {step.change}")
        reason = f"{step.reason} {step.hint}".strip()
        lines.append(
            fill(reason, 100, initial_indent="   ", subsequent_indent="   ", break_on_hyphens=False)
        )
    ending = f"The plain command that gives the same model:\n  {for_each_shell(results.command)}"
    return "\n".join(["The steps of the guided analysis:", *lines, ending])


def printed_summary(results: Results) -> str:
    """The answer comes first, and then how it was reached."""
    parts = _with_states(results) if results.has_states else _without_states(results)
    conclusion = [fill(x, 100) for x in results.conclusion]
    return "\n\n".join(filter(None, [*parts, *conclusion, *_how_it_was_fitted(results)]))


def _without_states(results: Results) -> list[str]:
    """The plants come first, since a model of one state says nothing more of them."""
    parts = [printed(results.facts), verdict_text(results.verdict), *_extras(results)]
    if candidate := results.candidate:
        parts.append(
            f"{fill(candidate_in_words(candidate), 100)}\n{aligned(state_rows(candidate))}\n"
            f"To fit it:\n  {for_each_shell(candidate.command)}"
        )
    return [*parts, _effects_text(results)]


def _how_it_was_fitted(results: Results) -> list[str]:
    trees = results.trees
    without_states = [] if results.has_states else [*trees.notices, *trees.losses]
    return [
        steps_text(results) if results.steps else "",
        "\n".join([f"{trees.size}.", *how_it_was_read(results.facts), *without_states]),
        f"{aligned(criteria_rows(results))}\n{legend(results)}",
    ]


def _effects_text(results: Results) -> str:
    return "\n".join(fill(line, 100) for line in effect_lines(results))


def _with_states(results: Results) -> list[str]:
    trees, table, summary = results.trees, results.profiles.table, results.summary
    g, c, m = (summary[f"{name}_entropy"] for name in ("global", "children", "marginal"))
    parts = [
        "\n".join([" ".join([f"{results.in_brief}.", *trees.notices]), *trees.losses]),
        verdict_text(results.verdict),
        "The states in these plants, with their mean ± standard deviation or main categories:\n"
        f"{aligned(state_rows(results))}\n"
        f"Each {results.unit.one} counts in a state by its probability. The entropy is given "
        f"{results.given}.",
        _effects_text(results),
        f"Global entropy G = {g:.1f} nats, {g / len(trees):.3f} for each {results.unit.one}. "
        f"Its upper bounds: C = {c:.1f}, M = {m:.1f}.",
    ]
    entropy = table["conditional_entropy"].to_numpy()
    rows = [
        row for row in results.most_uncertain(~results.is_unmeasured, 3) if entropy[row] >= 0.005
    ]
    if rows:
        among = " of those with a value" * bool(results.is_unmeasured.any())
        parts[-1] += f"\nMost uncertain{among}, given {results.given}:"
        parts[-1] += "".join(f"\n  {entropy[row]:.2f}  {trees.place(row)}" for row in rows)
    return [*parts, *_extras(results)]


def _extras(results: Results) -> list[str]:
    parts = [
        f"States against {name}:\n{x.rename_axis(columns=None).to_string(max_cols=_WIDEST)}"
        + f"\ncrosstab.csv has all {x.shape[1]:,} columns." * (x.shape[1] > _WIDEST)
        for name, x in results.crosstabs.items()
    ]
    parts += [str(extra) for extra in (results.relevance, results.bootstrap) if extra]
    if results.intervals and results.has_states and not results.bootstrap:
        parts.append(fill(f"{results.intervals.scope} See states.csv and transitions.csv.", 100))
    parts += [fill(str(results.predictions), 100)] if results.predictions else []
    return parts
