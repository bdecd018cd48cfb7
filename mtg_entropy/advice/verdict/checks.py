"""All the checks. A new check is one file and one line here."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from mtg_entropy.advice.verdict.case import Caveat, CheckInput, Fault
from mtg_entropy.advice.verdict.censoring import censoring
from mtg_entropy.advice.verdict.collapse import collapse
from mtg_entropy.advice.verdict.dependence import dependence
from mtg_entropy.advice.verdict.edge_types import edge_types
from mtg_entropy.advice.verdict.effects import effects
from mtg_entropy.advice.verdict.family import family
from mtg_entropy.advice.verdict.few_values import few_values
from mtg_entropy.advice.verdict.missing_code import missing_code
from mtg_entropy.advice.verdict.new_data import new_data
from mtg_entropy.advice.verdict.replication import replication
from mtg_entropy.advice.verdict.restates import restates
from mtg_entropy.advice.verdict.siblings import siblings

Check = Callable[[CheckInput], Iterable[Fault | Caveat]]

# In the order in which to cure them: a fault in the data causes others.
ALL_IS_WELL: dict[Check, str] = {
    missing_code: "No value looks like a code for a missing one.",
    new_data: "The values are like those that the model expects.",
    censoring: "No count of children was found to be cut short by the last year.",
    restates: "The states do not repeat a category, the file, the year, the order or the plant.",
    family: "No other family fits a variable much better.",
    effects: "Neither the year nor the plant explains much of what the states leave.",
    dependence: "No two variables stay strongly correlated within a state.",
    collapse: "No state is empty, or shrunk onto one value.",
    edge_types: "Successors and branches need no more matrices than the model has.",
    replication: "Two halves of the data find the same states, and each is firm.",
    few_values: "Every law rests on more than a handful of values.",
    siblings: "Siblings are about as alike as their parent's state explains.",
}


def run_checks(case: CheckInput) -> dict[Check, list[Fault | Caveat]]:
    if case.why_no_states:  # the rest would judge a model that only stands in for none
        return {replication: list(replication(case))}
    applies: dict[Check, bool] = {new_data: case.is_applied, replication: case.is_to_replicate}
    return {check: list(check(case)) for check in ALL_IS_WELL if applies.get(check, True)}


def faults_before_replication(case: CheckInput) -> list[Fault]:
    checks = (check for check in ALL_IS_WELL if check not in (new_data, replication))
    return [x for check in checks for x in check(case) if isinstance(x, Fault)]
