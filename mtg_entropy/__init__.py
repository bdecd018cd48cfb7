"""Where on a plant are the hidden states uncertain? Entropy profiles of hidden Markov trees.

The names below are the whole public interface; the subpackages are private. Each loads on first
use, so that importing the package, or asking the command for help, costs next to nothing.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from mtg_entropy._version import __version__ as __version__
from mtg_entropy.family_files import family_files as _family_files

if TYPE_CHECKING:
    from mtg_entropy.analysis.analysis import Analysis as Analysis
    from mtg_entropy.analysis.analyze import analyze as analyze
    from mtg_entropy.description.description import Description as Description
    from mtg_entropy.description.description import describe as describe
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
    from mtg_entropy.evaluation.bootstrap import Bootstrap as Bootstrap
    from mtg_entropy.evaluation.bootstrap import bootstrap as bootstrap
    from mtg_entropy.evaluation.diagnostics import Diagnostics as Diagnostics
    from mtg_entropy.evaluation.diagnostics import diagnose as diagnose
    from mtg_entropy.evaluation.groups.comparison import Comparison as Comparison
    from mtg_entropy.evaluation.groups.comparison import compare as compare
    from mtg_entropy.evaluation.predictions import Predictions as Predictions
    from mtg_entropy.evaluation.predictions import check_predictions as check_predictions
    from mtg_entropy.evaluation.relevance import Relevance as Relevance
    from mtg_entropy.evaluation.relevance import variable_relevance as variable_relevance
    from mtg_entropy.examples import example_path as example_path
    from mtg_entropy.fitting.fit import fit as fit
    from mtg_entropy.fitting.fitted_model import Fit as Fit
    from mtg_entropy.fitting.model_selection import Selection as Selection
    from mtg_entropy.fitting.model_selection import select as select
    from mtg_entropy.fitting.replicate import replicate as replicate
    from mtg_entropy.fitting.replication.result import Replication as Replication
    from mtg_entropy.forest.forest import Forest as Forest
    from mtg_entropy.formats.mtg.graph import MTG as MTG
    from mtg_entropy.formats.mtg.writer import write_mtg as write_mtg
    from mtg_entropy.formats.read_any_file import read_mtg as read_mtg
    from mtg_entropy.model.dag import DagProfiles as DagProfiles
    from mtg_entropy.model.dag import dag_profiles as dag_profiles
    from mtg_entropy.model.file_reader import load_model as load_model
    from mtg_entropy.model.models import HiddenMarkovTree as HiddenMarkovTree
    from mtg_entropy.model.models import HiddenSemiMarkovChain as HiddenSemiMarkovChain
    from mtg_entropy.model.profiles import Profiles as Profiles
    from mtg_entropy.model.rival_restorations import Restorations as Restorations
    from mtg_entropy.model.simulation import Simulation as Simulation
    from mtg_entropy.public_data import fetch_example as fetch_example
    from mtg_entropy.runtime.workers.progress_bars import show_progress as show_progress
    from mtg_entropy.views.geometry.cylinders import cylinders as cylinders
    from mtg_entropy.views.geometry.segments import Geometry as Geometry
    from mtg_entropy.views.openalea import color_mtg as color_mtg
    from mtg_entropy.views.openalea import plantgl_scene as plantgl_scene
    from mtg_entropy.views.plots.comparison import plot_comparison as plot_comparison
    from mtg_entropy.views.plots.description import plot_description as plot_description
    from mtg_entropy.views.plots.diagnostics import plot_diagnostics as plot_diagnostics
    from mtg_entropy.views.plots.effects import plot_effects as plot_effects
    from mtg_entropy.views.plots.path import plot_path as plot_path
    from mtg_entropy.views.plots.plant import plot_plant as plot_plant
    from mtg_entropy.views.plots.predictions import plot_predictions as plot_predictions
    from mtg_entropy.views.plots.selection import plot_selection as plot_selection
    from mtg_entropy.views.plots.sequence import plot_sequence as plot_sequence
    from mtg_entropy.views.plots.state_shares import plot_states as plot_states
    from mtg_entropy.views.plots.transition_diagram import plot_model as plot_model
    from mtg_entropy.views.plots.zones import plot_zones as plot_zones
    from mtg_entropy.views.save_view import save_view as save_view

_HOMES = {
    "HiddenSemiMarkovChain": "model.models",
    "plot_zones": "views.plots.zones",
    "show_progress": "runtime.workers.progress_bars",
    "InputError": "errors",
    "InputWarning": "errors",
    "example_path": "examples",
    "MTG": "formats.mtg.graph",
    "read_mtg": "formats.read_any_file",
    "write_mtg": "formats.mtg.writer",
    "Forest": "forest.forest",
    "Replication": "fitting.replication.result",
    "replicate": "fitting.replicate",
    "HiddenMarkovTree": "model.models",
    "load_model": "model.file_reader",
    "Profiles": "model.profiles",
    "Restorations": "model.rival_restorations",
    "Simulation": "model.simulation",
    "DagProfiles": "model.dag",
    "dag_profiles": "model.dag",
    "fit": "fitting.fit",
    "Fit": "fitting.fitted_model",
    "Selection": "fitting.model_selection",
    "select": "fitting.model_selection",
    "Relevance": "evaluation.relevance",
    "variable_relevance": "evaluation.relevance",
    "Bootstrap": "evaluation.bootstrap",
    "bootstrap": "evaluation.bootstrap",
    "Diagnostics": "evaluation.diagnostics",
    "diagnose": "evaluation.diagnostics",
    "Comparison": "evaluation.groups.comparison",
    "compare": "evaluation.groups.comparison",
    "plot_comparison": "views.plots.comparison",
    "cylinders": "views.geometry.cylinders",
    "Geometry": "views.geometry.segments",
    "plot_plant": "views.plots.plant",
    "plot_path": "views.plots.path",
    "plot_sequence": "views.plots.sequence",
    "plot_model": "views.plots.transition_diagram",
    "plot_selection": "views.plots.selection",
    "plot_diagnostics": "views.plots.diagnostics",
    "plot_effects": "views.plots.effects",
    "plot_states": "views.plots.state_shares",
    "plot_predictions": "views.plots.predictions",
    "Predictions": "evaluation.predictions",
    "check_predictions": "evaluation.predictions",
    "save_view": "views.save_view",
    "color_mtg": "views.openalea",
    "plantgl_scene": "views.openalea",
    "Description": "description.description",
    "describe": "description.description",
    "plot_description": "views.plots.description",
    "Analysis": "analysis.analysis",
    "analyze": "analysis.analyze",
    "fetch_example": "public_data",
    **{x.class_name: x.module for x in _family_files()},
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
