"""Help that lists the flags under the questions that they answer."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand

from mtg_entropy.options.declared import GROUPS, START

_FIRST = ("files", "guided", "variables", "n_states", "scale")


class GroupedHelp(TyperCommand):
    """For `analyze`, which has too many flags for one list."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters: dict[Any, Any] = {x.name: x for x in self.get_params(ctx)}
        rows: dict[str, list[tuple[str, str]]] = {group: [] for group in GROUPS}
        for name in dict.fromkeys([*_FIRST, *parameters]):
            flags, help = parameters[name].get_help_record(ctx)
            flags = "FILE..." if name == "files" else flags
            group = getattr(parameters[name], "rich_help_panel", None) or START
            rows[group].append((flags.ljust(28), help))
        for group, own in rows.items():
            with formatter.section(group):
                formatter.write_dl(own)
