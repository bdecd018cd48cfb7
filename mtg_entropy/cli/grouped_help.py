"""Help that lists the flags under the questions that they answer."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand

_GROUPS = {
    "To start with": "files guided var states scale out help",
    "What to read": "missing group_by where date within axes plants skip_unreadable columns "
    "encoding sheet",
    "Which model": "effects edge_types semi_markov transitions_by left_right stationary "
    "known_states model unseen start fixed",
    "How to choose": "criterion compare_edge_types compare_semi_markov replicate restarts "
    "max_iterations tolerance seed",
    "What to add": "compare unit blocks state_names crosstab check_predictions bootstrap "
    "relevance alternatives diagnose no_views",
    "Where to compute": "n_jobs scheduler",
}


class GroupedHelp(TyperCommand):
    """For `analyze`, which has too many flags for one list."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows: Any = {param.name: param.get_help_record(ctx) for param in self.get_params(ctx)}
        for title, names in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(rows[x][0].ljust(28), rows[x][1]) for x in names.split()])
