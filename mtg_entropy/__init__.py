"""Where on a plant are the hidden states uncertain? Entropy profiles of hidden Markov trees.

The names below are the whole public interface; the subpackages are private. Each loads on first
use, so that importing the package, or asking the command for help, costs next to nothing.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from mtg_entropy._version import __version__ as __version__

if TYPE_CHECKING:
    from mtg_entropy.analysis.analysis import Analysis as Analysis
    from mtg_entropy.analysis.analyze import analyze as analyze
    from mtg_entropy.checking.bootstrap import Bootstrap as Bootstrap
    from mtg_entropy.checking.bootstrap import bootstrap as bootstrap
    from mtg_entropy.checking.diagnostics import Diagnostics as Diagnostics
    from mtg_entropy.checking.diagnostics import diagnose as diagnose
    from mtg_entropy.checking.relevance import Relevance as Relevance
    from mtg_entropy.checking.relevance import variable_relevance as variable_relevance
    from mtg_entropy.checking.replication import Replication as Replication
    from mtg_entropy.checking.replication import replicate as replicate
    from mtg_entropy.emissions.binomial import Binomial as Binomial
    from mtg_entropy.emissions.categorical import Categorical as Categorical
    from mtg_entropy.emissions.gamma import Gamma as Gamma
    from mtg_entropy.emissions.gaussian import Gaussian as Gaussian
    from mtg_entropy.emissions.lognormal import LogNormal as LogNormal
    from mtg_entropy.emissions.negative_binomial import NegativeBinomial as NegativeBinomial
    from mtg_entropy.emissions.poisson import Poisson as Poisson
    from mtg_entropy.emissions.zero_inflated_gamma import ZeroInflatedGamma as ZeroInflatedGamma
    from mtg_entropy.errors import InputError as InputError
    from mtg_entropy.errors import InputWarning as InputWarning
    from mtg_entropy.examples import example_path as example_path
    from mtg_entropy.fitting.fit import fit as fit
    from mtg_entropy.fitting.result import Fit as Fit
    from mtg_entropy.fitting.select import select as select
    from mtg_entropy.fitting.selection import Selection as Selection
    from mtg_entropy.forest.forest import Forest as Forest
    from mtg_entropy.groups.comparison import Comparison as Comparison
    from mtg_entropy.groups.comparison import compare as compare
    from mtg_entropy.model.alternatives import Restorations as Restorations
    from mtg_entropy.model.dag import DagProfiles as DagProfiles
    from mtg_entropy.model.dag import dag_profiles as dag_profiles
    from mtg_entropy.model.loading import load_model as load_model
    from mtg_entropy.model.models import HiddenMarkovTree as HiddenMarkovTree
    from mtg_entropy.model.models import HiddenSemiMarkovChain as HiddenSemiMarkovChain
    from mtg_entropy.model.profiles import Profiles as Profiles
    from mtg_entropy.model.simulation import Simulation as Simulation
    from mtg_entropy.mtg.graph import MTG as MTG
    from mtg_entropy.mtg.reader import read_mtg as read_mtg
    from mtg_entropy.mtg.writer import write_mtg as write_mtg
    from mtg_entropy.views.comparison import plot_comparison as plot_comparison
    from mtg_entropy.views.diagnostics import plot_diagnostics as plot_diagnostics
    from mtg_entropy.views.diagram import plot_model as plot_model
    from mtg_entropy.views.export import save_view as save_view
    from mtg_entropy.views.geometry import Geometry as Geometry
    from mtg_entropy.views.openalea import color_mtg as color_mtg
    from mtg_entropy.views.openalea import plantgl_scene as plantgl_scene
    from mtg_entropy.views.path import plot_path as plot_path
    from mtg_entropy.views.plant import plot_plant as plot_plant
    from mtg_entropy.views.selection import plot_selection as plot_selection
    from mtg_entropy.views.sequence import plot_sequence as plot_sequence
    from mtg_entropy.views.strips import plot_zones as plot_zones
    from mtg_entropy.workers.bars import show_progress as show_progress

_HOMES = {
    "HiddenSemiMarkovChain": "model.models",
    "plot_zones": "views.strips",
    "show_progress": "workers.bars",
    "InputError": "errors",
    "InputWarning": "errors",
    "example_path": "examples",
    "MTG": "mtg.graph",
    "read_mtg": "mtg.reader",
    "write_mtg": "mtg.writer",
    "Forest": "forest.forest",
    "Binomial": "emissions.binomial",
    "Categorical": "emissions.categorical",
    "Gamma": "emissions.gamma",
    "Gaussian": "emissions.gaussian",
    "LogNormal": "emissions.lognormal",
    "NegativeBinomial": "emissions.negative_binomial",
    "ZeroInflatedGamma": "emissions.zero_inflated_gamma",
    "Replication": "checking.replication",
    "replicate": "checking.replication",
    "Poisson": "emissions.poisson",
    "HiddenMarkovTree": "model.models",
    "load_model": "model.loading",
    "Profiles": "model.profiles",
    "Restorations": "model.alternatives",
    "Simulation": "model.simulation",
    "DagProfiles": "model.dag",
    "dag_profiles": "model.dag",
    "fit": "fitting.fit",
    "Fit": "fitting.result",
    "Selection": "fitting.selection",
    "select": "fitting.select",
    "Relevance": "checking.relevance",
    "variable_relevance": "checking.relevance",
    "Bootstrap": "checking.bootstrap",
    "bootstrap": "checking.bootstrap",
    "Diagnostics": "checking.diagnostics",
    "diagnose": "checking.diagnostics",
    "Comparison": "groups.comparison",
    "compare": "groups.comparison",
    "plot_comparison": "views.comparison",
    "Geometry": "views.geometry",
    "plot_plant": "views.plant",
    "plot_path": "views.path",
    "plot_sequence": "views.sequence",
    "plot_model": "views.diagram",
    "plot_selection": "views.selection",
    "plot_diagnostics": "views.diagnostics",
    "save_view": "views.export",
    "color_mtg": "views.openalea",
    "plantgl_scene": "views.openalea",
    "Analysis": "analysis.analysis",
    "analyze": "analysis.analyze",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
