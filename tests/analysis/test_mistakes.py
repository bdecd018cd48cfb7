"""What a new user gets wrong must be told, and never ignored."""

import pytest

import mtg_entropy as me
from tests import samples
from tests.conftest import FIXTURES

PINES, LEGACY = me.example_path("pines.mtg"), FIXTURES / "golden" / "chain" / "model.hmt"


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda a: me.plot_model(a.selection.best), "not Fit.*`model`"),
        (lambda a: me.plot_selection(a), "`selection`"),
        (lambda a: me.plot_path(a), "`profiles`"),
        (lambda a: me.plot_sequence(a), "`profiles`"),
        (lambda a: me.plot_diagnostics(a.profiles), "diagnose"),
        (lambda a: me.bootstrap(a), "Expected Fit"),
        (lambda a: me.fit(a.forest, start=a.selection.best), "`model`"),
        (lambda a: me.fit(a.forest, 2, edge_types="both"), "use select"),
        (lambda a: me.analyze(PINES, model=a.selection.best), "`model`"),
        (lambda a: me.analyze(PINES, model=a.model, edge_types=True), "no effect"),
        (lambda a: me.analyze(PINES, model=a.model, families={"length": "gamma"}), "family out"),
        (lambda a: me.analyze(PINES, start=a.model, unseen="missing"), "--model"),
        (lambda a: me.analyze(PINES, model=LEGACY), "1 unnamed variable.*--var"),
        (lambda a: me.analyze(PINES, 2, {"x": lambda vertex: 1}), "two arguments"),
        (lambda a: me.Forest.from_table(me.read_mtg(PINES)), "from_mtg"),
        (lambda a: me.read_mtg(me.example_path("earthquakes.csv")), "from_table"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(pine_analysis, mistake, message):
    with pytest.raises(me.InputError, match=f"(?s){message}"):
        mistake(pine_analysis)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"where": "class() != u"}, "They have: U"), ({"date": 1999}, "no effect")],
)
def test_an_option_that_changes_nothing_gets_a_warning(pines, options, message):
    with pytest.warns(me.InputWarning, match=message):
        me.Forest.from_mtg(pines, **options)


def test_a_model_applies_to_the_file_simulated_from_it(tmp_path):
    g = samples.read(tmp_path, "/P1/U1/E1<<E9; |+U2/E1; ^<U3/E1<<E7")
    model = me.analyze(g, 2, {"n": "count(E)"}, 2).model
    (drawn := model.simulate(depth=20)).save(tmp_path / "drawn.mtg")
    found = me.analyze(tmp_path / "drawn.mtg", model=model, crosstab="tree")
    assert found.forest.table["n"].tolist() == drawn.forest.table["n"].tolist()
    assert found.crosstabs["tree"][0].sum() == 20
