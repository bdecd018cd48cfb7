"""The functions behind the nodes: thin wrappers over the public interface.

Each returns a tuple, as openalea.core needs, and none changes its input, since ports share
objects. An empty text box means that the choice is left to the library.
"""

from __future__ import annotations

import importlib.util
from typing import Any

import mtg_entropy as me
from mtg_entropy.cli.options import parse_states, parse_variables
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.views.figures import detached, save_figure
from visualea_nodes.memory import remembered


def example_path(name: str = "pines.mtg") -> tuple[str]:
    return (str(me.example_path(name)),)


def read_mtg(filename: str, encoding: str = "", sheet: str = "") -> tuple[Any]:
    g = me.read_mtg(_file(filename), encoding or None, sheet or None)
    has_openalea = importlib.util.find_spec("openalea") and importlib.util.find_spec("openalea.mtg")
    return (g.to_openalea() if has_openalea else g,)


def write_mtg(g: Any, filename: str) -> tuple[str]:
    me.write_mtg(g, _file(filename))
    return (filename,)


def forest(
    source: Any,
    scale: str = "",
    variables: str = "",
    group_by: str = "",
    where: str = "",
    date: str = "",
    known_states: str = "",
    axes: bool = False,
    missing: str = "",
) -> tuple[me.Forest, dict[str, str]]:
    from mtg_entropy.analysis.sources import trees_from
    from mtg_entropy.files.sheet import Opening
    from mtg_entropy.forest.choices import Choices

    named, families = _variables(variables)
    choices = Choices(
        scale or None,
        named,
        group_by or None,
        where or None,
        date or None,
        axes,
        known_states or None,
        _items(missing) or None,
    )
    return me.Forest(trees_from(_wired("source", source), Opening(), choices, None)), families


def fit_model(
    forest: me.Forest,
    n_states: int = 4,
    families: dict[str, str] | None = None,
    edge_types: bool = False,
    stationary: bool = False,
    left_right: bool = False,
    start: me.HiddenMarkovTree | None = None,
    fixed: str = "",
    restarts: int = 20,
    seed: int = 0,
) -> tuple[me.HiddenMarkovTree, me.Fit]:
    fit = remembered(
        me.fit,
        _wired("forest", forest),
        n_states=n_states if start is None else None,
        families=families or None,
        edge_types=edge_types,
        stationary=stationary,
        left_right=left_right,
        start=start,
        fixed=_items(fixed),
        restarts=restarts,
        seed=seed,
    )
    return fit.model, fit


def select_model(
    forest: me.Forest,
    states: str = "",
    families: dict[str, str] | None = None,
    criterion: str = "bic",
    edge_types: str = "no",
    stationary: bool = False,
    left_right: bool = False,
    restarts: int = 20,
    seed: int = 0,
) -> tuple[me.HiddenMarkovTree, me.Fit, me.Selection]:
    selection = remembered(
        me.select,
        _wired("forest", forest),
        n_states=parse_states(states or None),
        families=families or None,
        criterion=criterion,
        edge_types=_EDGE_TYPES.get(edge_types, edge_types),
        stationary=stationary,
        left_right=left_right,
        restarts=restarts,
        seed=seed,
    )
    return selection.best.model, selection.best, selection


def load_model(filename: str) -> tuple[me.HiddenMarkovTree]:
    return (me.load_model(_file(filename)),)


def save_model(model: me.HiddenMarkovTree, filename: str) -> tuple[str]:
    _wired("model", model).save(_file(filename))
    return (filename,)


def entropy_profiles(
    model: me.HiddenMarkovTree, forest: me.Forest, unseen: str = "error"
) -> tuple[Any, ...]:
    profiles = _wired("model", model).profiles(forest, unseen=unseen)
    return profiles, profiles.table, profiles.trees


def annotate_mtg(g: Any, profiles: me.Profiles, prefix: str = "") -> tuple[Any]:
    copy = _wired("g", g).copy()
    _wired("profiles", profiles).write_to(copy, prefix)
    return (copy,)


def analyze(
    source: Any,
    scale: str = "",
    variables: str = "",
    states: str = "",
    criterion: str = "bic",
    group_by: str = "",
    where: str = "",
    date: str = "",
    known_states: str = "",
    edge_types: str = "no",
    stationary: bool = False,
    model: me.HiddenMarkovTree | None = None,
    seed: int = 0,
    missing: str = "",
    replicate: bool = True,
) -> tuple[Any, me.Analysis, me.HiddenMarkovTree, me.Profiles]:
    named, families = _variables(variables)
    texts = {
        "scale": scale,
        "group_by": group_by,
        "where": where,
        "date": date,
        "known_states": known_states,
    }
    analysis = remembered(
        me.analyze,
        _wired("source", source),
        variables=named,
        families=families,
        n_states=parse_states(states or None),
        criterion=criterion,
        edge_types=_EDGE_TYPES.get(edge_types, edge_types),
        stationary=stationary,
        model=model,
        seed=seed,
        missing=_items(missing) or None,
        replicate=replicate,
        **{name: text or None for name, text in texts.items()},
    )
    graphs = source if isinstance(source, list) else [source]
    graphs = [
        g if hasattr(g, "max_scale") else s.graph
        for g, s in zip(graphs, trees_of(analysis.forest).sources)
    ]
    annotated = [annotate_mtg(g, analysis.profiles)[0] for g in graphs]
    return (
        annotated[0] if len(annotated) == 1 else annotated or None,
        analysis,
        analysis.model,
        analysis.profiles,
    )


def bootstrap(fit: me.Fit, replicates: int = 200, seed: int = 0) -> tuple[Any, Any]:
    found = remembered(me.bootstrap, _wired("fit", fit), replicates=replicates, seed=seed)
    return found.parameters, found.vertices


def alternatives(profiles: me.Profiles, k: int = 3) -> tuple[Any, list[me.Restorations]]:
    zones = _wired("profiles", profiles).zones()
    return zones, [profiles.best_trees(k, vertices=vertices) for vertices in zones["vertices"]]


def diagnose(profiles: me.Profiles, feature: str = "") -> tuple[Any, Any, Any]:
    found = me.diagnose(profiles)
    return (
        _figure("", me.plot_diagnostics, found),
        found.worst(),
        found.crosstab(feature) if feature else None,
    )


def color_mtg(
    g: Any,
    property: str = "conditional_entropy",
    colormap: str = "",
    palette: str = "safe",
    overwrite: bool = False,
) -> tuple[Any]:
    copy = _wired("g", g).copy()
    me.color_mtg(copy, property, colormap=colormap or None, palette=palette, overwrite=overwrite)
    return (copy,)


def plantgl_scene(
    g: Any,
    property: str = "conditional_entropy",
    scene: Any = None,
    colormap: str = "",
    palette: str = "safe",
) -> tuple[Any]:
    return (me.plantgl_scene(g, property, scene, colormap=colormap or None, palette=palette),)


def plot_plant(
    g: Any,
    property: str = "conditional_entropy",
    colormap: str = "",
    palette: str = "safe",
    plant: str = "",
    azimuth: float = 0.0,
    elevation: float = 12.0,
    filename: str = "",
) -> tuple[Any]:
    view = {
        "colormap": colormap or None,
        "plant": plant or None,
        "azimuth": azimuth,
        "elevation": elevation,
    }
    return (_figure(filename, me.plot_plant, g, property, palette=palette, **view),)


def plot_path(profiles: me.Profiles, vertex: Any = "", filename: str = "") -> tuple[Any]:
    vertex = int(vertex) if str(vertex).strip().isdecimal() else vertex or None
    return (_figure(filename, me.plot_path, _wired("profiles", profiles), vertex),)


def plot_sequence(profiles: me.Profiles, filename: str = "") -> tuple[Any]:
    return (_figure(filename, me.plot_sequence, _wired("profiles", profiles)),)


def plot_model(model: me.HiddenMarkovTree, filename: str = "") -> tuple[Any]:
    return (_figure(filename, me.plot_model, _wired("model", model)),)


def report(analysis: Any, filename: str = "report.html") -> tuple[str]:
    if isinstance(analysis, me.Profiles):
        analysis = me.analyze(analysis.forest, model=analysis.model, unseen="missing")
    _wired("analysis", analysis).report(_file(filename))
    return (filename,)


_EDGE_TYPES = {"no": False, "yes": True}


def _figure(filename: str, plot: Any, *arguments: Any, **options: Any) -> Any:
    with detached():
        figure = plot(*arguments, **options)
    if filename:
        save_figure(figure, filename)
    return figure


def _items(text: Any) -> list[str]:
    """A text box holds a list with semicolons, since expressions hold commas."""
    return [
        item.strip()
        for item in (text.split(";") if isinstance(text, str) else text or ())
        if item.strip()
    ]


def _variables(text: Any) -> tuple[Any, dict[str, str]]:
    return (text, {}) if isinstance(text, dict) else parse_variables(_items(text))


def _wired(port: str, value: Any) -> Any:
    if value is None:  # which is also what the stock MTG node gives for a missing file
        raise me.InputError(
            f"Nothing arrived at the port {port}. Wire it, and check the node before."
        )
    return value


def _file(filename: str) -> str:
    if not filename:
        raise me.InputError("No file was chosen. Set the port filename.")
    return filename
