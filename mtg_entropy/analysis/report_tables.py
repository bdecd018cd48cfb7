"""The tables of the report, as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.analysis.printed_summary import criteria_rows, state_rows
from mtg_entropy.analysis.results import Results
from mtg_entropy.description.classes import shares_by
from mtg_entropy.description.words import succession_rows, variable_rows
from mtg_entropy.evaluation.groups.comparison import findings_of
from mtg_entropy.evaluation.groups.findings import (
    Findings,
    is_significant,
    p_number,
)
from mtg_entropy.evaluation.relevance import noise_words
from mtg_entropy.forest.source import vertex_name
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.formats.values.names import labelled
from mtg_entropy.model.profiles import Profiles, data_of
from mtg_entropy.runtime.plain_text import number

_MOST_ROWS = 1000


class Table(NamedTuple):
    name: str
    cells: Sequence[Sequence[object]]  # the heading, then the rows
    selects: Sequence[Sequence[int]] = ()  # the rows of the forest that a click on each row shows


def main_tables(results: Results) -> Iterator[Table]:
    profiles, trees = results.profiles, results.trees
    yield Table("states", state_rows(results, with_n=True))
    yield Table("measured", variable_rows(results.facts, is_brief=results.has_states))
    yield Table("successions", succession_rows(results.facts))
    if results.candidate:
        yield Table("candidate", state_rows(results.candidate))
    yield _transitions(results)
    yield _misfits(results)
    yield _places(results)
    yield _uncertain("uncertain", results, results.most_uncertain(~results.is_unmeasured, 15))
    yield _uncertain("unmeasured", results, results.most_uncertain(results.is_unmeasured, 15))
    yield _patches(results) if results.model.hidden.ranks_restorations else _boundaries(profiles)
    yield _trades(results)
    worst = results.diagnostics.worst()
    cells = [["vertex", "label", "line", "variable", "value", "p-value", "state"]]
    cells += [
        [
            vertex_name(v),
            x.label,
            "" if pd.isna(x.line) else x.line,
            x.variable,
            x.value,
            f"{x.p_value:.1e}",
            labelled(results.profile_data.names)[x.viterbi_state],
        ]
        for v, x in worst.iterrows()
    ]
    yield Table("worst", cells, [[trees.row(vertex)] for vertex in worst.index])
    yield Table("selection", criteria_rows(results))
    shown = profiles.trees.head(_MOST_ROWS)
    cells = [["tree", "vertices", "G", "C", "M", "(C − G) / G", "(M − G) / G", "source", "plant"]]
    plants = trees.plant_table.to_numpy()[trees.plants[trees.roots]]
    for (tree, x), plant in zip(shown.iterrows(), plants):
        sums = [
            f"{value:.2f}" for value in (x.global_entropy, x.children_entropy, x.marginal_entropy)
        ]
        ratios = ["" if pd.isna(r) else f"{r:.1%}" for r in (x.children_ratio, x.marginal_ratio)]
        cells.append([tree, f"{x.n_vertices:,.0f}", *sums, *ratios, *plant])
    if len(shown) < trees.n_trees:
        cells.append(["…", "see trees.csv", *[""] * 7])
    yield Table("trees", cells)
    if comparison := results.comparison:
        yield from (_by_group(findings_of(comparison), test) for test in comparison.tests.index)
        yield _numbers_by_group(results, comparison.plants)
        yield _contrasts(findings_of(comparison))
        yield _frame("plants", comparison.plants.set_index("source"))


def _transitions(results: Results) -> Table:
    """A row for each state that edges leave, in each matrix; a column for the child's state."""
    labels, kinds = labelled(results.profile_data.names), results.model.kinds.named
    children = {kind.name: kind.children for kind in kinds}
    cells: list[list[object]] = [["from", "edges", *(f"to {x}" for x in labels)]]
    for (matrix, state), rows in results.transitions.groupby(["matrix", "state"], sort=False):
        size = f"{children[matrix]}: {rows['n_from'].iloc[0]:,.0f}"
        cells.append([labels[state], size, *map(_transition, rows.itertuples())])
    return Table("transition-counts", cells[: _MOST_ROWS + 1])


def _transition(x: Any) -> str:
    if np.isnan(x.probability):
        return ""
    digits = 3 if x.upper - x.lower < 0.03 else 2
    interval = "" if np.isnan(x.lower) else f"\n[{x.lower:.{digits}f} to {x.upper:.{digits}f}]"
    return f"{x.probability:.2f} ({x.n:,.0f}){interval}"


def _misfits(results: Results) -> Table:
    trees, _, probability, table, names = results.profile_data
    cells: list[list[object]] = [["vertex", "label", "line", "variable", "value", "state"]]
    marks = results.verdict.marks[:_MOST_ROWS]
    for row, variable in marks:
        where = vertex_name(table.index[row]), trees.labels[row], trees.lines[row] or ""
        value = plain(trees.values[variable].iloc[row])
        cells.append([*where, variable, value, labelled(names)[probability[row].argmax()]])
    return Table("misfits", cells, [[row] for row, _ in marks])


def _places(results: Results) -> Table:
    _, _, probability, _, names = results.profile_data
    cells = [["", results.unit.several, *labelled(names)]]
    for title, column in results.places.items():
        values, sizes, shares = shares_by(column, probability)
        for value, size, row in zip(values, sizes, shares.T):
            cells.append([f"{title}: {value}", f"{size:,}", *(f"{x:.0%}" for x in row)])
    return Table("places", cells)


def _numbers_by_group(results: Results, plants: pd.DataFrame) -> Table:
    """Shares add up to 1, so one rises when another falls. Numbers tell which of them moved."""
    counts = plants.filter(like="share_").mul(plants["n_vertices"], axis=0)
    by_group = counts.groupby(plants["group"].to_numpy())
    means, spreads = by_group.mean(), by_group.std()
    cells = [["", *means.index]]
    for label, column in zip(labelled(results.profile_data.names), means):
        pairs = zip(means[column], spreads[column])
        cells.append([label, *(number(m) + f" ± {number(sd)}" * (sd == sd) for m, sd in pairs)])
    return Table("numbers", cells)


def _by_group(found: Findings, test: str) -> Table:
    """A column a group, with the clearest differences first."""
    cells: list[list[object]] = [["", "corrected p", *found.design.groups.levels]]
    for quantity in found.clearest(test)[:_MOST_ROWS]:
        rows = found.means.loc[[quantity]]
        shown = [_with_interval(found, quantity, x.estimate, x) for x in rows.itertuples()]
        cells.append([found.title(quantity), p_number(rows["p_value"].iloc[0]), *shown])
    return Table(test, cells)


def _contrasts(found: Findings) -> Table:
    """The significant ones."""
    rows = found.contrasts[is_significant(found.contrasts["p_value"])]
    cells: list[list[object]] = [["", "group", "minus", "difference", "corrected p"]]
    for quantity in (
        x for test in found.tests.index for x in found.clearest(test) if x in rows.index
    ):
        for x in rows.loc[[quantity]].itertuples():
            gap = _with_interval(found, quantity, x.difference, x, " points")
            cells.append([found.title(quantity), x.group, x.other, gap, p_number(x.p_value)])
    return Table("contrasts", cells[: _MOST_ROWS + 1])


def _with_interval(found: Findings, quantity: int, value: float, row: Any, unit: str = " %") -> str:
    ends = " to ".join(found.amount(quantity, x, "") for x in (row.lower, row.upper))
    return found.amount(quantity, value, unit) + ("" if np.isnan(row.lower) else f" ({ends})")


def extra_tables(results: Results) -> Iterator[tuple[Table, str, str]]:
    """What was computed on request: each with a heading, and a sentence on how to read it."""
    for feature, table in results.crosstabs.items():
        caption = (
            "Vertices by Viterbi state. A feature that the model never saw is an independent check."
        )
        named = table.set_axis(pd.Index(labelled(results.profile_data.names), name="state"))
        yield _frame("crosstab", named), f"States against {feature}", caption
    if results.relevance:
        caption = f"A relevant variable lowers the global entropy. {noise_words(results.relevance)}"
        yield _frame("relevance", results.relevance.table), "Which variables matter", caption
    if results.bootstrap:
        yield (
            _frame("bootstrap", results.bootstrap.parameters),
            "How sure the model is",
            str(results.bootstrap),
        )


def _frame(name: str, table: pd.DataFrame) -> Table:
    rows = table.head(_MOST_ROWS).reset_index().itertuples(index=False)
    cells = [[number(x) if isinstance(x, float) else x for x in row] for row in rows]
    return Table(name, [[table.index.name, *table.columns], *cells])


def _uncertain(title: str, results: Results, rows: list[int]) -> Table:
    trees, _, probability, table, names = results.profile_data
    cells = [["vertex", "label", "line", "entropy", "marginal", "likeliest states"]]
    for row in rows:
        chances = probability[row]
        rivals = [
            f"{labelled(names)[j]} ({chances[j]:.0%})"
            for j in np.argsort(-chances)[:3]
            if chances[j] >= 0.05
        ]
        entropies = [
            f"{table[name].iloc[row]:.2f}" for name in ("conditional_entropy", "marginal_entropy")
        ]
        cells.append(
            [
                vertex_name(table.index[row]),
                trees.labels[row],
                trees.lines[row] or "",
                *entropies,
                "\n".join(rivals),
            ]
        )
    return Table(title, cells, [[row] for row in rows])


def _trades(results: Results) -> Table:
    """For each state that is not firm, the shoots that it trades with its main rival."""
    cells: list[list[object]] = [
        ["state", "grade", "trades with", f"{results.unit.several} traded"]
    ]
    selects, table, labels = [], results.profile_data.table, labelled(results.profile_data.names)
    states = (
        results.replication.states.dropna(subset="trades_with") if results.replication else None
    )
    for x in [] if states is None else states[states["grade"] != "firm"].itertuples():
        pair = [x.Index, x.trades_with]
        rows = np.flatnonzero(table["viterbi_state"].isin(pair) & table["rival_state"].isin(pair))
        if len(rows) and [labels[x.trades_with], labels[x.Index]] not in [
            row[::2] for row in cells
        ]:
            share = len(rows) / table["viterbi_state"].isin(pair).sum()
            cells.append(
                [
                    labels[x.Index],
                    x.grade,
                    labels[x.trades_with],
                    f"{len(rows):,} ({share:.0%} of both)",
                ]
            )
            plants = results.trees.plants[rows]
            selects.append(rows[plants == np.bincount(plants).argmax()].tolist())
    return Table("trades", cells, selects)


def _boundaries(profiles: Profiles) -> Table:
    """The zones whose start is least sure."""
    trees, labels = data_of(profiles).trees, labelled(data_of(profiles).names)
    cells, selects = [["from", "state", "length", "start", "end"]], []
    for x in profiles.segments.nsmallest(15, "start_probability").itertuples():
        chances = f"{x.start_probability:.0%}", f"{x.end_probability:.0%}"
        cells.append([vertex_name(x.first), labels[x.state], x.length, *chances])
        selects.append(trees.path_rows(x.last)[-x.length :])
    return Table("patches", cells, selects)


def _patches(results: Results) -> Table:
    profiles = results.profiles
    cells, selects = [["base", results.unit.several, "entropy", "best restorations"]], []
    for patch in profiles.zones().head(7).itertuples():
        found = profiles.best_trees(3, vertices=patch.vertices)
        # In a large patch, show only the shoots on which the restorations differ.
        differ = found.states.nunique(axis=1) > 1
        states = found.states if len(differ) <= 14 else found.states[differ].head(12)
        dots = "" if len(states) == len(differ) else "… "
        lines = [
            f"{dots}{' '.join(map(str, states[rank]))} {dots} ({p:.2g})"
            for rank, p in found.probability.items()
        ]
        cells.append(
            [
                vertex_name(patch.vertices[0]),
                patch.n_vertices,
                f"{patch.entropy:.2f}",
                "\n".join(lines),
            ]
        )
        selects.append(profiles.table.index.get_indexer(patch.vertices).tolist())
    return Table("patches", cells, selects)
