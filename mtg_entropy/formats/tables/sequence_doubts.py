"""Reasons to doubt that the rows of a table follow one another, as we take them to."""

from __future__ import annotations

import re
from collections.abc import Container

import numpy as np
import pandas as pd

from mtg_entropy.errors import warn
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles, discrete_columns, groups_of, n_runs
from mtg_entropy.formats.tables.sequence_evidence import is_shuffled, rises, times_in
from mtg_entropy.formats.tables.skipped_years import sequences_of
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import is_numeric
from mtg_entropy.runtime.shell_quoting import command_line

_KIN = re.compile(r"parent|mother|father|bearer|ancestor|upstream")
_SIZE = re.compile(r"len|dist|diam|rank|angle|height|age|pos")  # of the parent, or along it
_PLANT = re.compile(
    r"plant|tree|indiv|specimen|genotyp|cultivar|variet|clone|accession|shoot|ax[ie]|branch|stem"
    r"|seq|sample|subject|seedling"
)
_LONG_RUN = 5


def doubt_the_sequence(table: Table, roles: Roles, stated: Container[str]) -> None:
    """`stated` are the roles that the user has given, or denied."""
    before = sequences_of(table, roles)[0] if table.gaps and not roles.time else None
    for line, row in zip(table.gaps, np.searchsorted(table.lines, table.gaps).tolist()):
        if before is not None and before[row] == row - 1:
            cause = "this row is skipped, so the rows round it are now linked."
            remedy = "If it is a missing value, write NA, which keeps the position."
            table.doubts.add("gap", line, cause, remedy)
    free = roles.free(table)
    columns = discrete_columns(table, free)
    kin = [
        name
        for name in columns
        if _KIN.search(key := column_names.key(name)) and not _SIZE.search(key)
    ]
    if "parent" not in stated and kin:
        role, name, what = "parent", kin[0], "looks like a parent"
    elif "tree" not in stated and (name := _likely_key(table, roles, columns)):
        role, what = "tree", f"looks like a {'shoot' if roles.tree else 'plant'}"
    elif "time" not in stated and not roles.time and (name := _disordered(table, roles, free)):
        role, what = "time", "is out of order, or repeats"
    else:
        return
    value = ",".join([*roles.tree, name]) if role == "tree" else name
    denial = ",".join(roles.tree) if role == "tree" and roles.tree else "none"
    option = command_line(["--column", f"{role}={value}"])
    warn(
        f"the rows are taken as {'sequences' if roles.tree else 'one sequence'}, although {name} "
        f"{what}.",
        f"Say which it is with {option}{' --column vertex=NAME' if role == 'parent' else ''}, or "
        f"{role}={denial} (columns= in a script).",
        at=table.name,
    )


def _likely_key(table: Table, roles: Roles, columns: list[str]) -> str:
    if roles.time:  # which runs on through all the rows of a sequence
        return ""
    if not roles.tree:
        return _likely_plant(table, columns)
    n_plants = groups_of(table, roles.tree).max() + 1
    for name in column_names.matching(column_names.PART, columns):
        groups = groups_of(table, [*roles.tree, name])
        is_apart = n_plants > 1 and groups_of(table, [name]).max() + 1 == len(
            table
        )  # a row a shoot
        if is_apart or n_plants < n_runs(groups) == groups.max() + 1 <= len(table) / 2:
            return name
    return ""


def _disordered(table: Table, roles: Roles, free: list[str]) -> str:
    for name in column_names.matching(column_names.TIME, free) if len(free) > 1 else ():
        time = times_in(table, name)
        if time is not None and (rises(time, groups_of(table, roles.tree)) < 0).any():
            return name
    for name in discrete_columns(table, free) if len(free) > 1 else ():
        time = times_in(table, name)
        if time is not None and is_shuffled(time, groups_of(table, roles.tree)):
            return name
    return ""


def _likely_plant(table: Table, columns: list[str]) -> str:
    """Each of its values holds one run of rows; or its name says so, and its values repeat."""
    for name in columns:
        codes, distinct = pd.factorize(column := table.values(name))
        is_named = bool(_PLANT.search(column_names.key(name)) or column_names.is_id(name))
        is_text, rows = not is_numeric(column), len(codes) / max(len(distinct), 1)
        is_in_runs = n_runs(codes) == len(distinct)
        if len(distinct) > 1 and (
            column_names.matching(column_names.TREE, [name])
            or (is_named and rows >= 2 and (is_in_runs or column_names.is_id(name)))
            or (is_text and is_in_runs and rows >= _LONG_RUN)
        ):
            return name
    return ""
