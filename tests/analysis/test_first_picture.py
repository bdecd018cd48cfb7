import pytest

import mtg_entropy as me
from mtg_entropy.analysis.first_picture import first_picture
from mtg_entropy.analysis.plant_views import plants_of
from mtg_entropy.views.plots.figures import laid_out
from tests import samples
from tests.samples import quietly


def drawn(analysis):
    results = analysis._results
    return first_picture(results, plants_of(results))


def test_it_shows_the_plants_at_the_quartiles_of_size_and_says_so(pines, pine_analysis):
    figure = drawn(pine_analysis)
    sizes = {pines.label(p): len(pines.components(p)) for p in pines.vertices(scale=1)}
    expected = sorted(sizes, key=sizes.get)[1::2]
    assert {x.get_text() for x in figure.axes[0].texts} & set(sizes) == set(expected)
    assert "3 of 7 plants: those at the three quartiles of size." in figure.get_supxlabel()
    assert sum(len(ax.images) for ax in figure.axes) == 2


def test_states_that_are_certain_get_no_panel_of_entropy_and_whole_names(pines):
    names = ["those of which we know that they are short, and nothing else", "long"]
    known = {"known_states": "length > 10", "state_names": names, "replicate": False}
    figure = drawn(quietly(me.analyze, pines, "U", ["length"], 2, **known))
    (ax,) = figure.axes
    assert "is certain" in figure.get_supxlabel()
    assert ax.get_legend().get_texts()[0].get_text().split() == f"0: {names[0]}".split()


@pytest.mark.slow
def test_no_name_runs_off_the_first_picture():
    names = [f"{j} rather long shoots that bear male cones" for j in "abcdef"]
    stand, model = me.example_path("stand.mtg"), me.example_path("pines_model.json")
    results = me.analyze(stand, model=model, state_names=names)._results
    figure = first_picture(results, plants_of(results))
    with laid_out(figure):
        drawn = figure.get_tightbbox()
    assert (drawn.min >= 0).all()
    assert (drawn.max <= figure.get_size_inches()).all()


def test_the_points_that_are_filled_in_are_counted_over_all_the_files(tmp_path):
    rows = "/P1 = 0, 0, 0; ^/U1 = 0, 0, 1, 1; ^<U2 = , , , 2; ^<U3 = 0, 1, 3, 4"
    files = {}
    for name, more in (("a", ""), ("b", "; ^<U4 = , , , 3")):
        (tmp_path / name).mkdir()
        files[name] = samples.read(
            tmp_path / name, rows + more, "XX REAL, YY REAL, ZZ REAL, x REAL"
        )
    forest = me.Forest.from_mtg(files, 2, "x")
    caption = drawn(quietly(me.analyze, forest, n_states=1)).get_supxlabel()
    assert "3 of 7 points were not digitised" in caption
    assert "There are no states, so the colour shows x as measured." in caption
