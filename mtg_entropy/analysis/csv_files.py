"""The CSV files of the folder of results."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from mtg_entropy.analysis.results import Results
from mtg_entropy.fitting.criteria import SIGNS
from mtg_entropy.forest.source import vertex_name
from mtg_entropy.model.rival_restorations import Restorations

NAMES = (
    *("vertices", "trees", "selection", "relevance", "crosstab", "zones", "best_trees"),
    *("bootstrap_parameters", "bootstrap_vertices", "residuals", "distributions"),
    *("checks", "replication", "plants", "comparison", "segments", "steps", "effects"),
    *("tests", "contrasts", "measures", "totals", "states", "transitions", "predictions"),
    *("description", "zone_lengths", "zones_by_group"),
)


def tables(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each of `NAMES` that applies, with its index as columns."""
    profiles, values = results.profiles, results.trees.table()
    clashes = values.columns.intersection(
        [*results.profile_data.table.columns, *values.index.names]
    )
    values = values.rename(columns={name: f"{name}_value" for name in clashes})
    trees, values = results.trees, pd.concat([values, results.profile_data.table], axis=1)
    taken = {*values, *values.index.names}
    factors = {name: x.values for name, x in trees.factors.items() if name not in taken}
    names = np.array(results.profile_data.names, object)[profiles.table["viterbi_state"]]
    ours = {"state_name": names} | ({"misfit_in": results.misfits} if results.verdict.marks else {})
    for name, column in ours.items():
        while name in taken | factors.keys():
            name += "_"
        factors[name] = column
    yield "vertices", values.join(pd.DataFrame(factors, values.index)).reset_index()
    yield "states", results.states
    yield "transitions", results.transitions
    yield "description", results.facts.table
    if results.predictions:
        yield "predictions", results.predictions.table
    if results.has_effects:
        yield "effects", profiles.effects
    plants = trees.plant_table.iloc[trees.plants[trees.roots]].reset_index(drop=True)
    yield "trees", profiles.trees.reset_index().join(plants)
    if results.zone_lengths is not None:
        found = profiles.segments
        yield "segments", found.assign(**{x: found[x].map(vertex_name) for x in ("first", "last")})
        yield "zone_lengths", results.zone_lengths
    if results.comparison and results.comparison.zones is not None:
        yield "zones_by_group", results.comparison.zones
    if results.comparison:
        yield "plants", results.comparison.plants
        parts = {"share": results.comparison.shares, "transition": results.comparison.transitions}
        both = pd.concat(parts, names=["quantity"]).astype({"parent_state": "Int64"})
        yield "comparison", both[list(parts["transition"])].reset_index(0)
        yield "tests", results.comparison.tests.reset_index()
        yield from (
            (x, getattr(results.comparison, x)) for x in ("contrasts", "measures", "totals")
        )
    # Other software minimises what the paper maximises, so the table says which way is up.
    better = " ".join(f"{name}:{'higher' if sign > 0 else 'lower'}" for name, sign in SIGNS.items())
    criteria = results.criteria.reset_index()
    criteria.insert(list(criteria).index("best") + 1, "better", better)
    yield "selection", criteria
    yield "checks", results.verdict.checks
    if results.steps:
        yield "steps", results.step_table
    if results.replication:
        yield "replication", results.replication.table.reset_index()
    if results.relevance:
        noise = results.relevance.noise[1]
        yield (
            "relevance",
            results.relevance.table.assign(
                noise_min=noise.min(), noise_mean=noise.mean(), noise_max=noise.max()
            ).reset_index(),
        )
    if results.bootstrap:
        yield "bootstrap_parameters", results.bootstrap.parameters.reset_index()
        yield "bootstrap_vertices", results.bootstrap.vertices.reset_index()
    if results.crosstabs:
        cells = [
            {"feature": feature, "value": value, "state": state, "n_vertices": count}
            for feature, table in results.crosstabs.items()
            for value, counts in table.items()
            for state, count in counts.items()
        ]
        yield "crosstab", pd.DataFrame(cells)
    if k := results.options.extras.alternatives:
        patches = profiles.zones()
        found = {i: profiles.best_trees(k, vertices=ids) for i, ids in patches["vertices"].items()}
        yield "zones", patches.drop(columns="vertices").join(_ranked(found, "zone")).reset_index()
        found = {tree: profiles.best_trees(k, tree=tree) for tree in profiles.trees.index}
        yield "best_trees", _ranked(found, "tree").reset_index()
    if results.options.extras.diagnose:
        checks = results.diagnostics
        worst_first = checks.worst(len(values))[["label", "line", "variable", "value", "p_value"]]
        residuals = worst_first.join(
            checks.residuals.dropna(axis=1, how="all").add_prefix("residual_")
        )
        yield "residuals", residuals.reset_index()
        yield "distributions", checks.distributions


def _ranked(found: dict[Hashable, Restorations], name: str) -> pd.DataFrame:
    """A row a restoration. The best lists each `vertex:state`; the others, where they differ."""
    keys, rows = [], []
    for key, restorations in found.items():
        states = restorations.states.set_axis(restorations.states.index.get_level_values(-1))
        for rank, log_p in restorations.log_probability.items():
            listed = states[rank] if not rank else states[rank][states[rank] != states[0]]
            is_viterbi = (
                name == "tree" and not rank
            )  # vertices.csv has those, and a cell is too small
            text = (
                ""
                if is_viterbi
                else " ".join(f"{vertex}:{state}" for vertex, state in listed.items())
            )
            keys.append(key)
            rows.append([rank, restorations.probability[rank], log_p, text])
    return pd.DataFrame(
        rows, pd.Index(keys, name=name), ["rank", "probability", "log_probability", "states"]
    )
