"""The bundled data."""

from __future__ import annotations

from pathlib import Path

from mtg_entropy.errors import unknown


def example_path(name: str) -> Path:
    """The path of a bundled file, such as "pines.mtg" (simulated) or "earthquakes.csv"."""
    package = Path(__file__).parent
    folder = package / "data" if (package / "data").is_dir() else package.parent / "data"
    files = {file.name: file for file in sorted(folder.iterdir()) if file.is_file()}
    if name not in files:
        raise unknown("example", name, files)
    return files[name]
