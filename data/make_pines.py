"""Make the simulated Aleppo pine branches: pines.mtg, stand.mtg, and their states and model.

Usage: python data/make_pines.py [FOLDER]. README.md says which numbers are the paper's.
"""

from __future__ import annotations

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np

import mtg_entropy as me

N_BRANCHES, YEARS, N_SHOOTS = 7, 7, 836
IN_THE_STAND = 30  # branches
COMMENTS = (
    "# SIMULATED Aleppo pine branches: these are not measurements.\n"
    "# Drawn from the 6-state model of Durand & Guedon (2012), completed with values of our own.\n"
    "# U is an annual shoot. Lengths and coordinates are in cm. See README.md beside this file.\n"
)

MODEL = me.HiddenMarkovTree(
    initial=[1, 0, 0, 0, 0, 0],
    transition=[
        [0.17, 0.14, 0.44, 0.01, 0, 0.24],
        [0, 0.18, 0.18, 0, 0, 0.64],
        [0, 0.07, 0.03, 0.90, 0, 0],
        [0, 0.07, 0.03, 0, 0.76, 0.14],
        [0, 0, 0, 0, 0, 1],
        [0, 0, 0, 0, 0, 1],
    ],
    emissions={
        "length": me.NegativeBinomial(mean=[22, 10, 7, 4.5, 2, 2.6], size=[8] * 6, shift=1),
        "branches": me.Categorical(
            range(9),
            [
                [0.03, 0.06, 0.14, 0.22, 0.22, 0.15, 0.10, 0.05, 0.03],
                [0, 0.55, 0.33, 0.12, 0, 0, 0, 0, 0],
                [0.74, 0.18, 0.06, 0.02, 0, 0, 0, 0, 0],
                [0.94, 0.06, 0, 0, 0, 0, 0, 0, 0],
                [0.98, 0.02, 0, 0, 0, 0, 0, 0, 0],
                [0.98, 0.02, 0, 0, 0, 0, 0, 0, 0],
            ],
        ),
        "extra_cycles": me.Categorical(
            range(3), [[0.11, 0.74, 0.15], [0.96, 0.04, 0], [0.9, 0.1, 0], *[[1, 0, 0]] * 3]
        ),
        "female_cones": me.Categorical([0, 1], [[0.87, 0.13], *[[1, 0]] * 5]),
        "male_cones": me.Categorical(
            [0, 1], [[0.98, 0.02], [1, 0], [1, 0], [1, 0], [0, 1], [0.97, 0.03]]
        ),
    },
)


def simulate() -> me.Simulation:
    """The first seed that gives about as many shoots as the paper has, and no stunted branch."""
    for seed in itertools.count():
        drawn = MODEL.simulate(n_trees=N_BRANCHES, depth=YEARS, branching="branches", seed=seed)
        sizes = drawn.forest.table["tree"].value_counts()
        if abs(sizes.sum() - N_SHOOTS) <= 10 and sizes.min() >= 50:
            return drawn
    raise AssertionError


def add_coordinates(g: me.MTG, rng: np.random.Generator, in_a_row: bool) -> None:
    """Stand each branch up, with its laterals in tiers at the top of their bearer."""
    top: dict[int, np.ndarray] = {}
    heading: dict[int, np.ndarray] = {}
    up, left = np.array([0.0, 0.0, 1.0]), 0.0
    for plant in g.vertices(scale=1):
        shoots = g.components(plant)
        top[plant], heading[shoots[0]] = np.zeros(3), up
        for shoot in shoots:
            direction = heading[shoot] + 0.12 * up + rng.normal(0, 0.06, 3)
            direction /= np.linalg.norm(direction)
            top[shoot] = top[g.parent(shoot) or plant] + g.property("length")[shoot] * direction
            side = np.cross(direction, rng.normal(size=3))
            side /= np.linalg.norm(side)
            tier = [child for child in g.children(shoot) if g.edge_type(child) == "+"]
            heading.update(dict.fromkeys(g.children(shoot), direction))
            for rank, lateral in enumerate(tier):
                turn = 2 * np.pi * rank / len(tier)
                outwards = np.cos(turn) * side + np.sin(turn) * np.cross(direction, side)
                heading[lateral] = 0.55 * direction + 0.83 * outwards
        if not in_a_row:  # all start from one point, and the views lay them out in a grid
            continue
        across = [top[vertex][0] for vertex in (plant, *shoots)]
        for vertex in (plant, *shoots):
            top[vertex] = top[vertex] + [left - min(across), 0, 0]
        left += max(across) - min(across) + 4
    for axis, name in enumerate(("XX", "YY", "ZZ")):
        g.properties()[name] = {v: round(float(point[axis]), 2) for v, point in top.items()}


def save(drawn: me.Simulation, folder: Path, name: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        drawn.save(Path(scratch, "drawn.mtg"))
        g = me.read_mtg(Path(scratch, "drawn.mtg"))
        states = g.properties().pop("true_state")
        add_coordinates(g, np.random.default_rng(0), in_a_row=name == "pines")
        me.write_mtg(g, Path(scratch, "placed.mtg"))
        text = Path(scratch, "placed.mtg").read_text(encoding="utf-8")
    rows = "".join(f"{vertex},{state}\n" for vertex, state in states.items())
    (folder / f"{name}.mtg").write_bytes((COMMENTS + text[text.index("CODE:") :]).encode())
    (folder / f"{name}_states.csv").write_bytes(f"vertex,true_state\n{rows}".encode())


def main(folder: Path) -> None:
    save(simulate(), folder, "pines")
    stand = MODEL.simulate(n_trees=IN_THE_STAND, depth=YEARS, branching="branches", seed=0)
    save(stand, folder, "stand")
    MODEL.save(folder / "pines_model.json")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
