"""All the checks, as a table and in words. A new check is one file and one line here."""

from __future__ import annotations

import pandas as pd

from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.censoring import censoring
from mtg_entropy.advice.verdict.collapse import collapse
from mtg_entropy.advice.verdict.dependence import dependence
from mtg_entropy.advice.verdict.edge_types import edge_types
from mtg_entropy.advice.verdict.family import family
from mtg_entropy.advice.verdict.missing_code import missing_code
from mtg_entropy.advice.verdict.replication import replication
from mtg_entropy.advice.verdict.siblings import siblings
from mtg_entropy.errors import listing

# In the order in which to cure them: a fault in the data causes others.
_CHECKS = {
    missing_code: "No value looks like a code for a missing one.",
    censoring: "No count of children was found to be cut short by the last year.",
    family: "No other family fits a variable much better.",
    dependence: "No two variables stay strongly correlated within a state.",
    collapse: "No state is empty, or shrunk onto one value.",
    edge_types: "Successors and branches need no more matrices than the model has.",
    replication: "Two halves of the data find the same states.",
    siblings: "Siblings are about as alike as their parent's state explains.",
}


def run_checks(case: CheckInput, with_replication: bool) -> pd.DataFrame:
    """A row for each fault, and one for each check that found none."""
    rows = []
    for check, all_is_well in _CHECKS.items():
        if check is not replication or with_replication:
            name = check.__name__
            faults = [
                (name, x.subject, False, x.finding, x.remedy.format(x.cure.flags(case.options)))
                for x in check(case)
            ]
            rows += faults or [(name, "", True, all_is_well, "")]
    return pd.DataFrame(rows, columns=["check", "subject", "passed", "finding", "remedy"])


def in_words(checks: pd.DataFrame) -> tuple[str, list[tuple[str, str]]]:
    """An opening line, then each finding with its remedy. A check speaks twice at most."""
    failed = checks[~checks["passed"]]
    untested = "" if "replication" in set(checks["check"]) else " It was not replicated."
    if failed.empty:
        return f"Verdict: no check finds a reason to distrust this model.{untested}", []
    shown = failed.groupby("check", sort=False).head(2)
    more = f" checks.csv has {len(failed) - len(shown)} more." if len(shown) < len(failed) else ""
    return (
        f"Verdict: this model fails on {listing(failed['check'].unique())}.{untested}{more}",
        list(zip(shown["finding"], shown["remedy"])),
    )
