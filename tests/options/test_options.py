"""An option is declared once. These fail until each interface exposes it."""

import inspect

import pytest
import typer.main

import mtg_entropy as me
from mtg_entropy.analysis import analyze
from mtg_entropy.cli import app
from mtg_entropy.options.all_options import DEFAULTS


@pytest.mark.parametrize("function", [me.fit, me.select, me.Forest.from_mtg, me.analyze])
def test_the_library_takes_the_declared_defaults(function):
    _, *parameters = inspect.signature(function).parameters.values()
    assert {x.name: x.default for x in parameters}.items() <= DEFAULTS.items()


def test_analyze_puts_every_option_in_its_own_place(monkeypatch):
    seen, marks = [], {name: f"the {name}" for name in DEFAULTS}
    monkeypatch.setattr(analyze, "run_job", lambda _, options: seen.append(options.by_name()))
    me.analyze(None, **marks)
    assert seen == [marks]


def test_the_command_line_has_a_flag_for_every_option_and_no_idle_one():
    names = {x.name for x in typer.main.get_command(app).commands["analyze"].params}
    assert DEFAULTS.keys() - names == {"variables", "families", "n_states"}
    assert names - DEFAULTS.keys() == {
        "files",
        "var",
        "states",
        "compare_edge_types",
        "compare_semi_markov",
        "out",
        "no_views",
    }
