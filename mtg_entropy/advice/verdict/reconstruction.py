"""States that were fitted to a scan belong to its reconstruction as much as to the plant."""

from __future__ import annotations

from collections.abc import Iterator

from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Caveat, Check
from mtg_entropy.forest.reconstructions import is_reconstruction
from mtg_entropy.formats.mtg.flat_graph import flatten


def is_of_a_scan(case: CheckInput) -> bool:
    sources = case.trees.sources
    return bool(sources) and is_reconstruction(flatten(sources[0].graph))


def reconstruction(case: CheckInput) -> Iterator[Caveat]:
    yield Caveat(
        "reconstruction",
        "states",
        "The states and their entropies depend on the reconstruction: another skeleton of the same "
        "wood may give others.",
        "Compare only plants that were reconstructed in the same way.",
    )


CHECK = Check(
    "reconstruction",
    reconstruction,
    all_is_well="",
    looks_for="",
    rank=105,
    applies=lambda case: case.has_several_states and is_of_a_scan(case),
)
