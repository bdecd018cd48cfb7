"""report.html: the page that an analysis is read and explored in."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from mtg_entropy.analysis import report_tables
from mtg_entropy.analysis.candidate_in_words import candidate_in_words
from mtg_entropy.analysis.methods import methods
from mtg_entropy.analysis.methods_data import data_in_words
from mtg_entropy.analysis.plant_views import Plants
from mtg_entropy.analysis.printed_summary import effect_lines, legend
from mtg_entropy.analysis.report_data import report_data
from mtg_entropy.analysis.results import Results
from mtg_entropy.description.words import remarks
from mtg_entropy.errors import listing
from mtg_entropy.forest.unit_names import sequence_name
from mtg_entropy.formats.values.names import labelled
from mtg_entropy.model.model_in_words import what_follows
from mtg_entropy.runtime.shell_quoting import for_each_shell
from mtg_entropy.views import web_page
from mtg_entropy.views.colors import state_colors
from mtg_entropy.views.geometry.whole_forest import has_plants


def report_html(results: Results, plants: Plants, figures: Mapping[str, Figure]) -> Iterator[str]:
    trees, model = results.trees, results.model
    probability = results.profile_data.probability
    colors = [to_hex(color) for color in state_colors(model.n_states)]
    return web_page.render(
        "report.html",
        report_data(results, plants),
        title=listing((Path(x.name).name for x in trees.sources), 4)
        if trees.sources
        else "A forest",
        trees=trees,
        unit=results.unit,
        size=results.in_brief,
        intervals=results.intervals,
        has_states=results.has_states,
        as_measured=remarks(results.facts),
        candidate=results.candidate
        and (candidate_in_words(results.candidate), for_each_shell(results.candidate.command)),
        has_blocks=results.options.extras.blocks is not None,
        has_plants=has_plants(trees),
        for_each_shell=for_each_shell,
        hidden=model.hidden,
        is_replicated=results.replication is not None,
        n_values=int(results.diagnostics.p_values.notna().sum().sum()) or 1,
        summary=results.summary,
        verdict=results.verdict,
        steps=results.steps,
        given=results.given,
        legend=legend(results),
        what_follows=what_follows(model),
        effects=effect_lines(results),
        conclusion=results.conclusion,
        predictions=str(results.predictions or ""),
        methods=methods(results).split("\n\n"),
        data_in_words=data_in_words(results),
        sure_share=(probability.max(axis=1) >= 0.9).mean(),
        n_unmeasured=int(results.is_unmeasured.sum()),
        colors=colors,
        figures={name: web_page.picture(figure) for name, figure in figures.items()},
        tables={table.name: table for table in report_tables.main_tables(results)},
        extras=list(report_tables.extra_tables(results)),
        sequence=sequence_name(results.unit) if trees.is_sequences else None,
        state_sizes=zip(labelled(results.profile_data.names), probability.sum(axis=0)),
    )
