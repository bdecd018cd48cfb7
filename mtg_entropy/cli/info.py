"""`mtg-entropy info`."""

from __future__ import annotations

import json
from typing import Annotated, Any

from mtg_entropy.cli import console
from mtg_entropy.cli.flags import (
    READING,
    Files,
    option,
    with_options,
)
from mtg_entropy.errors import counted, listing
from mtg_entropy.options.all_options import Options
from mtg_entropy.runtime.shell_quoting import for_each_shell


@with_options(*READING, "plants")
def info(
    file: Files,
    as_json: Annotated[bool, option("--json", None, "Print the same as JSON.")] = False,
    *,
    options: Options,
) -> None:
    """Look at files, and get a command to try.

    It shows their scales, their features, and any doubts.
    """
    from mtg_entropy.advice.info.file_contents import describe_files

    found, first = describe_files(file, options.read, options.forest.plants)
    console.say(json.dumps(found, indent=1) if as_json else _text(found, first))


def _text(found: dict[str, Any], first: Options) -> str:
    plants = found["plants"]
    if found["kind"] == "table":
        size = counted(found["n_vertices"], "vertex", "vertices")
        trees = counted(len(plants), "tree")
        if found["n_trees"] != len(plants):
            trees = counted(found["n_trees"], "tree" if found["is_branched"] else "sequence")
            trees += f", on {counted(len(plants), 'plant')}"
        parts = [f"{found['file']}: a table of {size} in {trees}."]
    else:
        parts = [f"{found['file']}: {counted(len(plants), 'plant')} ({listing(plants, 12)})."]
        rows = [
            [
                s["scale"],
                f"{s['n_vertices']:,}",
                f"{s['n_trees']:,}",
                listing(f"{c} {n:,}" for c, n in s["classes"].items()),
            ]
            for s in found["scales"]
        ]
        parts.append(_table(["scale", "vertices", "trees", "classes"], rows))
    used = [feature for feature in found["features"] if feature["n_values"]]
    rows = [
        [
            f["name"],
            f["type"],
            f["scale"] or "",
            f"{f['n_values']:,} ({f['coverage']:.0%})",
            _range(f),
        ]
        for f in used
    ]
    parts.append(
        _table(["feature", "type", "scale", "values", "range"], rows)
        if rows
        else "No feature has values."
    )
    if empty := [feature["name"] for feature in found["features"] if not feature["n_values"]]:
        parts[-1] += f"\nDeclared, but without values: {listing(empty)}."
    parts[0] = "\n".join([parts[0], *found["remarks"]])
    if "files" in found:
        differences = found["disagreements"]
        opening = "The files disagree:" if differences else "The files agree with one another."
        parts.append("\n  ".join([opening, *differences]))
    parts.append(
        "\n".join(["Doubts:", *found["doubts"]]).replace("\n", "\n  ")
        if found["doubts"]
        else "No doubts about the file."
    )
    parts.append(f"To see the plants as measured:\n  {for_each_shell(found['describe_command'])}")
    parts += [
        f"For {aim}:\n  {for_each_shell(command)}"
        for aim, command in found["other_commands"].items()
    ]
    merged = ", by annual shoots" if first.forest.group_by == "index()" else ""
    parts += [found["what_else"]] if found["what_else"] else []
    return "\n\n".join([*parts, f"To analyse it{merged}:\n  {for_each_shell(found['command'])}"])


def _range(feature: dict[str, Any]) -> str:
    dates = f"; at {len(feature['dates'])} dates" if feature.get("dates") else ""
    if "min" in feature:
        distinct = f", {feature['n_distinct']:,} distinct" if "n_distinct" in feature else ""
        return f"{feature['min']:g} to {feature['max']:g}{distinct}{dates}"
    shown = [text[:20] for text in feature["categories"][:5]]
    more = feature["n_distinct"] - len(shown)
    return f"{listing(shown)}{f' and {more:,} more' if more else ''}{dates}"


def _table(heading: list[str], rows: list[list[Any]]) -> str:
    cells = [list(map(str, row)) for row in (heading, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
