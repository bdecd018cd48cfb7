"""`plant.png`: a few plants, large enough to be read, with the rule that chose them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from mtg_entropy.analysis.plant_views import Plants, typical_plants
from mtg_entropy.analysis.results import Results
from mtg_entropy.views.plots.figures import DPI, detached
from mtg_entropy.views.plots.plant import plant_figure
from mtg_entropy.views.plots.wood import Look

_NO_DOUBT = 0.005  # nats


@detached()
def first_picture(results: Results, plants: Plants) -> Figure:
    segments, rows, colorings, _, main = plants
    notes = list(segments.notes)
    if few := typical_plants(segments, rows):
        kept = np.isin(segments.plant, few.plants)
        notes.insert(0, few.rule)
        segments, rows = replace(segments.take(kept), is_spread=True), rows[kept]
    if not results.has_states:
        notes.append(f"There are no states, so the colour shows {main[0]} as measured.")
    panels = [colorings[name] for name in reversed(main)]
    if any(x.is_doubt and x.values.max() < _NO_DOUBT for x in panels):
        panels = [x for x in panels if not x.is_doubt]
        notes.append(f"The state of every {results.unit.one} is certain.")
    panels = [x.take(rows) for x in panels]
    return plant_figure(replace(segments, notes=tuple(notes)), panels, Look(dpi=DPI))
