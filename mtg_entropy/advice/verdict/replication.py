"""Do two halves of the data find these states?"""

from __future__ import annotations

from collections.abc import Iterator

from mtg_entropy import limits
from mtg_entropy.advice.cure import Cure
from mtg_entropy.advice.verdict.case import CheckInput, Fault
from mtg_entropy.errors import listing
from mtg_entropy.fitting.replication.scores import PASS


def replication(case: CheckInput) -> Iterator[Fault]:
    n_states = case.model.n_states
    if case.replication is None:
        yield Fault(
            "states",
            f"{len(case.trees)} vertices are too few to split in two, so the states are untested.",
            Cure(),
            f"Add plants: replication needs {limits.TO_SPLIT} vertices.",
        )
        return
    table, overlap = case.replication.table, case.replication.states["overlap"]
    if "edge_types" in table:
        table = table[table["edge_types"] == case.model.kinds.edge_types]
    if "semi_markov" in table:
        table = table[table["semi_markov"] == (case.model.occupancy is not None)]
    scores = table["replication"]
    if scores[n_states] >= PASS:
        return
    failing = overlap.index[overlap < PASS].tolist() or [overlap.idxmin()]
    holding = [n for n, x in scores.items() if n > 1 and x >= PASS]
    cure = Cure()
    if holding:
        cure = Cure(settings={"n_states": max(holding)})
        remedy = f"{max(holding)} states do: {{}}, or --criterion replication"
    elif len(scores) > 1:
        remedy = "No fewer states do either: add plants, or a variable that tells the states apart."
    else:
        remedy = "Search without a start, by --criterion replication"
    subject = f"state{'s' if len(failing) > 1 else ''} {listing(failing)}"
    yield Fault(
        subject,
        f"The {n_states} states do not replicate ({scores[n_states]:.2f}, where {PASS} is asked): "
        f"two halves of the data disagree on {subject}.",
        cure,
        remedy,
    )
