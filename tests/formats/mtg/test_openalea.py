"""Against the real openalea.mtg."""

import copy
import sys

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import mtg_entropy as me
from mtg_entropy.formats.mtg.graph import contents_of
from tests import samples
from tests.samples import quietly, vertices

STEPS = ["+U", "<U", "+E", "<E", "/E", "+U2/E", "<U2/E"]
READABLE = [
    "fuji_42_47.txt",
    "wij10.mtg",
    "apple_dynamic.mtg",
    "reconstructed_appletree.mtg",
    "simple_plant_P1U1.mtg",
    "index_ranges.mtg",
]


def test_both_graphs_of_fuji_give_one_table_and_one_annotated_file(
    openalea, shared, fuji, tmp_path
):
    g = openalea.MTG(str(shared / "mtg" / "fuji_42_47.txt"))
    before = copy.deepcopy(g.properties())
    analysis = me.analyze(g, "V", fuji.variables, 3, n_jobs=1)
    analysis.save(tmp_path, views=False)
    assert analysis.profiles.table.equals(analysis.model.profiles(fuji).table)
    assert g.properties() == before
    analysis.write_to(g)
    assert {type(x) for x in g.property("marginal_entropy").values()} == {float}
    again = openalea.MTG(str(tmp_path / "annotated.mtg"))
    assert vertices(again) == vertices(g)
    assert again.properties() | {"_line": 0} == g.properties() | {"_line": 0}


@pytest.mark.parametrize("name", READABLE)
def test_openalea_reads_what_we_write(openalea, shared, tmp_path, name):
    g = quietly(me.read_mtg, shared / "mtg" / name)
    g.properties()["huge"] = {2: 1e20}
    me.write_mtg(g, tmp_path / "out.mtg")
    theirs = openalea.MTG(str(tmp_path / "out.mtg"))
    assert vertices(theirs) == vertices(g)
    assert theirs.property("huge") == {2: 1e20}


def test_our_graph_answers_as_theirs_does(openalea, shared):
    path = shared / "mtg" / "wij10.mtg"
    ours, theirs = me.read_mtg(path), openalea.MTG(str(path))
    assert set(ours.property_names()) == set(theirs.property_names())
    for method in ("scale", "label", "class_name", "parent", "children", "complex", "edge_type"):
        assert [getattr(ours, method)(v) for v in range(4000)] == [
            getattr(theirs, method)(v) for v in range(4000)
        ]
    assert all(set(ours.components(v)) == set(theirs.components(v)) for v in ours.vertices())


def test_to_openalea_hands_over_a_file_that_it_misreads(openalea, shared, tmp_path):
    ours = quietly(me.read_mtg, shared / "mtg" / "gafam_p109.txt")
    g = ours.to_openalea().copy()
    assert isinstance(g, openalea.MTG)
    assert (vertices(g), g.property("type")) == (vertices(ours), ours.property("type"))
    me.write_mtg(g, tmp_path / "out.mtg")
    again = me.read_mtg(tmp_path / "out.mtg")
    assert (vertices(again), contents_of(again).header) == (
        vertices(ours),
        contents_of(ours).header,
    )
    assert g.add_child(2, edge_type="+", label="B99") == len(ours)
    me.write_mtg(g, tmp_path / "edited.mtg")
    assert sorted(samples.links(me.read_mtg(tmp_path / "edited.mtg")).split()) == sorted(
        samples.links(g).split()
    )


def test_a_graph_built_in_code_may_have_its_ids_in_any_order(openalea, tmp_path):
    g = openalea.MTG()
    g.add_component(g.add_component(0, 50, label="P1"), 40, label="U1", n=30)
    for parent, child, edge, n in [(40, 7, "<", 2), (40, 90, "+", 1), (7, 3, "<", 31)]:
        g.add_child(parent, child, label=f"U{child}", edge_type=edge, n=n)
    analysis = me.analyze(g, 2, ["n"], 2, families={"n": "poisson"})
    analysis.write_to(g)
    assert g.property("viterbi_state") == {40: 0, 7: 1, 90: 1, 3: 0}
    assert analysis.profiles.path(3).index.tolist() == [40, 7, 3]
    analysis.save(tmp_path)
    assert samples.links(me.read_mtg(tmp_path / "annotated.mtg")) == "U1+U90 U1<U7 U7<U3"


def test_a_complex_without_an_edge_type_has_its_first_components(openalea, tmp_path):
    g = openalea.MTG()
    internode = g.add_component(
        g.add_component(g.add_component(0, label="P1"), label="U1"), label="E1"
    )
    _, shoot = g.add_child_and_complex(internode, label="E2", edge_type="+")
    g.property("label")[shoot] = "U2"
    me.write_mtg(g, tmp_path / "out.mtg")
    assert samples.links(me.read_mtg(tmp_path / "out.mtg")) == "U1+U2 E1+E2"


def test_without_openalea_a_call_that_needs_it_says_how_to_install_it(pines, monkeypatch):
    for module in ("openalea.mtg", "openalea.plantgl.all"):
        monkeypatch.setitem(sys.modules, module, None)
    for call in (pines.to_openalea, lambda: me.plantgl_scene(pines, "length")):
        with pytest.raises(ImportError, match="conda install -c openalea3"):
            call()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("leaf area", {2: 1.5, 3: 2.5}),
        ("length(cm)", {2: 1.5}),
        ("parent", {3: 2}),
        ("T", {2: 1}),
        ("a=b,c/U", {2: 1}),
        ("site", {0: "east, 50%", 2: "west"}),
        ("year", {0: 1999}),
        *(
            ("note", {2: f"a{sign}b 5%25"})
            for sign in ("]", "[", "/U", "+", "<", ",", "=", ")(", "\n")
        ),
    ],
)
def test_results_reach_openalea_whatever_else_the_file_holds(request, tmp_path, name, values):
    g = samples.read(tmp_path, "/P1; ^/U1; |+U2; ^<U3")
    g.properties().update({name: values, "conditional_entropy": {2: 0.25, 3: 0.5, 4: 0.75}})
    with pytest.warns(me.InputWarning, match="openalea.mtg will"):
        me.write_mtg(g, tmp_path / "out.mtg")
    assert me.read_mtg(tmp_path / "out.mtg").properties() == g.properties()
    theirs = request.getfixturevalue("openalea").MTG(str(tmp_path / "out.mtg"))
    assert vertices(theirs) == vertices(g)
    assert theirs.property("conditional_entropy") == g.property("conditional_entropy")


@pytest.mark.filterwarnings("error:.* in the file that we write")
@given(
    st.lists(
        st.tuples(st.integers(0, 2), st.sampled_from(["", "^"]), st.sampled_from(STEPS)), max_size=5
    )
)
def test_links_that_it_misreads_are_never_written_in_silence(openalea, tmp_path_factory, steps):
    rows = ["/P1/U1/E1", *(f"{'|' * column}{mark}{step}7" for column, mark, step in steps)]
    folder = tmp_path_factory.mktemp("links")
    try:
        g = quietly(samples.read, folder, ";".join(rows))
        me.write_mtg(g, folder / "out.mtg")
    except (me.InputError, me.InputWarning):
        reject()
    assert vertices(openalea.MTG(str(folder / "out.mtg"))) == vertices(g)


def test_to_openalea_gives_its_own_indexes_and_lines(openalea):
    path = me.example_path("pines.mtg")
    ours, theirs = me.read_mtg(path), openalea.MTG(str(path))
    assert ours.to_openalea().properties() == theirs.properties()
    lines = [me.analyze(g, n_states=1).diagnostics.worst()["line"] for g in (ours, theirs)]
    assert lines[0].equals(lines[1])
