"""Reasons to doubt that the rows of a table follow one another, as we take them to."""

from __future__ import annotations

import re
from collections.abc import Container

import numpy as np
import pandas as pd

from mtg_entropy.errors import warn
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import NO_PARENT, Roles, identifiers, refers_to
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import is_numeric, is_whole

_KIN = re.compile(r"parent|mother|father|bearer|ancestor|upstream")
_PLANT = re.compile(
    r"plant|tree|indiv|specimen|genotyp|cultivar|variet|clone|accession|shoot|ax[ie]|branch|stem"
    r"|seq|sample|subject|seedling"
)
_MOST_COLUMNS, _LONG_RUN = 40, 5


def doubt_the_sequence(
    table: Table, roles: Roles, parent: np.ndarray, settled: Container[str]
) -> None:
    """`settled` are the roles that the user has given, or denied."""
    for line, row in zip(table.gaps, np.searchsorted(table.lines, table.gaps).tolist()):
        if parent[row] == row - 1:
            message = (
                "this row is skipped, so the rows round it are now linked. If it is a missing "
                "value, write NA, which keeps the position."
            )
            table.doubts.add("gap", line, message)
    columns = [name for name in table.columns if name not in roles][:_MOST_COLUMNS]
    taken = f"{table.name}: the rows are taken as {'sequences' if roles.tree else 'one sequence'}"
    if "parent" not in settled and (name := _likely_parent(table, columns, roles)):
        warn(
            f"{taken}, although {name} looks like a parent. Say which it is with "
            f"--column parent={name} --column vertex=NAME, or parent=none (columns= in a script)."
        )
    elif not (roles.tree or "tree" in settled) and (name := _likely_plant(table, columns)):
        warn(
            f"{taken}, although {name} looks like a plant. Say which it is with "
            f"--column tree={name}, or tree=none (columns= in a script)."
        )


def _likely_parent(table: Table, columns: list[str], roles: Roles) -> str | None:
    """By its name; or because it opens like a root, and then names earlier rows only."""
    for name in columns:
        if _KIN.search(column_names.key(name)):
            return name
    ids = roles.vertex or next(iter(columns), None)
    for name in columns if ids and len(table) > 3 else ():
        above = identifiers(table, name) if _is_discrete(table.values(name)) else pd.Index([1])
        if name != ids and (pd.isna(above[0]) or above[0] in NO_PARENT):
            own = identifiers(table, str(ids))
            if own.is_unique and refers_to(table, name, str(ids), None):
                places = own.get_indexer(above)[1:]
                is_earlier = (places >= 0) & (places < np.arange(1, len(table)))
                if is_earlier.mean() > 0.9 and len(set(places)) > len(table) / 3:
                    return name
    return None


def _likely_plant(table: Table, columns: list[str]) -> str | None:
    """Each of its values holds one run of rows; or its name says so, and its values repeat."""
    for name in columns:
        if not _is_discrete(column := table.values(name)):
            continue
        codes, distinct = pd.factorize(column)
        is_named = bool(_PLANT.search(column_names.key(name)) or column_names.is_id(name))
        is_text, rows = not is_numeric(column), len(codes) / max(len(distinct), 1)
        is_in_runs = np.count_nonzero(np.diff(codes)) + 1 == len(distinct)
        if len(distinct) > 1 and (
            column_names.matching(column_names.TREE, [name])
            or (is_named and rows >= 2 and (is_in_runs or column_names.is_id(name)))
            or (is_text and is_in_runs and rows >= _LONG_RUN)
        ):
            return name
    return None


def _is_discrete(column: np.ndarray) -> bool:
    return not is_numeric(column) or is_whole(column)
