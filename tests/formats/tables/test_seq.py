import pickle

import numpy as np
import pytest

import mtg_entropy as me

ONE, TWO = "1 VARIABLE\nVARIABLE 1 : INT\n", "2 VARIABLES\nVARIABLE 1:REAL\nVARIABLE 2 : STATE\n"
CHAIN = """HIDDEN_SEMI-MARKOV_CHAIN
2 STATES
INITIAL_PROBABILITIES
.9999 .0001
TRANSITION_PROBABILITIES
0 1
0 1
STATE 0 OCCUPANCY_DISTRIBUTION
BINOMIAL INF_BOUND : 3 SUP_BOUND : 4 PROBABILITY : 0
1 OUTPUT_PROCESS
OUTPUT_PROCESS 1 : CONTINUOUS_PARAMETRIC
STATE 0 OBSERVATION_DISTRIBUTION
GAUSSIAN MEAN : 1 STANDARD_DEVIATION : 2
STATE 1 OBSERVATION_DISTRIBUTION
GAUSSIAN MEAN : 3 STANDARD_DEVIATION : 4
"""


def written(folder, text, name="shoots.seq"):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ONE + "0 1 \\ # goes on\n\n2\n3 4 # 5 6\n", [[[0], [1], [2]], [[3], [4]]]),
        (TWO + ".5 1 | 2 3 \\\n4 5\n6 7", [[[0.5, 1], [2, 3], [4, 5]], [[6, 7]]]),
        ("INDEX_PARAMETER : TIME\n" + ONE + "1990 4 | 1993 5\n", [[[4], [5]]]),
        ("INDEX_PARAMETER: POSITION\n" + ONE + "1 4 | 1 5 | 9\n0-1 6 | 3\n", [[[4], [5]], [[6]]]),
        ("2 VARIABLES\nVARIABLE 1 : TIME\nVARIABLE 2 : VALUE\n95 4 | 96 5\n", [[[4], [5]]]),
    ],
)
@pytest.mark.parametrize("name", ["shoots.seq", "shoots.csv"])
def test_each_form_of_sequences(tmp_path, text, expected, name):
    forest = me.Forest.from_table(written(tmp_path, "# shoots\n" + text, name))
    assert list(forest.variables) == ["v1", "v2"][: len(expected[0][0])]
    found = [
        rows[list(forest.variables)].values.tolist() for _, rows in forest.table.groupby("tree")
    ]
    assert found == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO + "1 2 | 3\n", "line 4.*holds '3', where 2 numbers"),
        (ONE + "1 2\n1 x 2\n", "line 4.*holds 'x'"),
        ("2 VARIABLES\nVARIABLE 1 : INT\n1 2\n", "line 3.*expected VARIABLE 2"),
        (ONE, "no sequence"),
    ],
)
def test_a_wrong_sequence_is_named(tmp_path, text, message):
    with pytest.raises(me.InputError, match=f"shoots.seq.*{message}"):
        me.Forest.from_table(written(tmp_path, text))


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_a_pickle_under_that_name_is_refused(tmp_path, protocol):
    (tmp_path / "x.seq").write_bytes(pickle.dumps([[0, 1, 2], [3, 4]], protocol))
    with pytest.raises(me.InputError, match="pickle"):
        me.Forest.from_table(tmp_path / "x.seq")


def test_a_binomial_of_probability_0_is_a_fixed_length(tmp_path):
    model = me.load_model(written(tmp_path, CHAIN, "model.txt"))
    assert model.initial.tolist() == [0.9999, 0.0001]
    assert model.simulate(depth=5).states.tolist() == [0, 0, 0, 1, 1]
    assert model.emissions["v1"].sd.tolist() == [2, 4]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("GAUSSIAN MEAN : 3", "INVERSE_GAUSSIAN MEAN : 3", "line 15.*INVERSE_GAUSSIAN"),
        ("GAUSSIAN MEAN : 1", "VON_MISES MEAN_DIRECTION : 1", "line 13.*VON_MISES"),
        ("CONTINUOUS_PARAMETRIC", "LINEAR_MODEL", "line 11.*LINEAR_MODEL"),
        ("CONTINUOUS_PARAMETRIC", "AUTOREGRESSIVE_MODEL", "line 11.*AUTOREGRESSIVE_MODEL"),
        ("HIDDEN", "EQUILIBRIUM_HIDDEN", "line 1.*EQUILIBRIUM"),
        ("0 1\n0 1", "0 1\n0 0", "state 1 can be reached"),
        ("INF_BOUND : 3", "INF_BOUND : 0", "shift of 1 or more"),
        (".9999 ", ".99 ", "line 4.*the initial law"),
    ],
)
def test_a_model_that_we_cannot_read_is_refused_by_name(tmp_path, old, new, message):
    with pytest.raises(me.InputError, match=f"model.hsc.*{message}"):
        me.load_model(written(tmp_path, CHAIN.replace(old, new), "model.hsc"))


def test_every_public_file_loads(shared):
    folder = shared / "semi_markov"
    sizes = {x.name: me.Forest.from_table(x) for x in (folder / "seq").iterdir()}
    sizes = {name: (x.n_trees, x.n_vertices) for name, x in sizes.items()}
    assert (sizes["fuji1.seq"], sizes["elstar1.seq"]) == ((15, 1109), (16, 1058))
    assert sizes["chene_old_format.seq"] == sizes["chene_sessile_15pa.seq"]
    models = {x.name: me.load_model(x) for x in (folder / "hsc").iterdir()}
    assert models["reinet1_crlf.hsc"] == models["reinet1.hsc"]
    for model in models.values():
        assert np.isfinite(model.log_likelihood(model.simulate(n_trees=3, depth=40).forest))
