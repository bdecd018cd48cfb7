"""Ten million simulated points on the bark of a simulated tree, from the file to a coloured PLY."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import command

_CYLINDERS, _POINTS = 10_000, 10_000_000


def main() -> None:
    import laspy

    random = np.random.default_rng(0)
    wood = _tree(random)
    start, end = (wood.filter(like=x).to_numpy() for x in ("start", "end"))
    at = random.integers(_CYLINDERS, size=_POINTS)
    aside = np.cross((end - start)[at], random.normal(size=(_POINTS, 3)))
    aside *= (wood["radius"].to_numpy()[at] / np.linalg.norm(aside, axis=1))[:, None]
    points = start[at] + random.random((_POINTS, 1)) * (end - start)[at] + aside
    points += random.normal([40, 25, 3], 0.003, points.shape)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wood.to_csv(folder / "tree.csv", index=False)
        np.savetxt(folder / "cloud.txt", points, "%.4f")
        header = laspy.LasHeader()
        header.scales = np.full(3, 1e-4)
        las = laspy.LasData(header)
        las.x, las.y, las.z = points.T
        las.write(folder / "cloud.laz")
        for cloud in ("cloud.txt", "cloud.laz"):
            files = folder / "tree.csv", "--cloud", folder / cloud, "--out", folder / "out.ply"
            time, megabytes, _ = command("view", *files, "--color", "radius")
            print(f"  {cloud}: {time:.0f} s, {megabytes:,.0f} MB")


def _tree(random: np.random.Generator) -> pd.DataFrame:
    ids = np.arange(_CYLINDERS)
    is_branch = random.random(_CYLINDERS) < 0.15
    parent = np.where(is_branch, (ids * random.random(_CYLINDERS)).astype(int), ids - 1)
    parent[0] = -1
    end, way = np.zeros((_CYLINDERS + 1, 3)), np.tile([0, 0, 1.0], (_CYLINDERS + 1, 1))
    for v, p in enumerate(parent):
        turned = way[p] + random.normal(0, 0.8 if is_branch[v] else 0.15, 3)
        way[v] = turned / np.linalg.norm(turned)
        end[v] = end[p] + 0.15 * way[v]
    ends = {"start": end[parent], "end": end[:-1]}
    columns = {f"{name}_{axis}": x for name in ends for axis, x in zip("xyz", ends[name].T)}
    return pd.DataFrame({"id": ids, "parent": parent, **columns, "radius": 0.2 / (ids + 1) ** 0.4})
