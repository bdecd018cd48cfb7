import pytest

import mtg_entropy as me
from tests.samples import read

PLANT = (
    "/P1; ^/U1 = 30; ^/E1; ^<E2; |+I1 = 2; |^/E1; |^<E2; ^<E3; |+U2 = 12; |^/E1; ||+I2 = 4; ||^/E1;"
    "|^<E2; ^<U3 = 20; ^/E1; ^<E2"
)


@pytest.fixture
def g(tmp_path):
    return read(tmp_path, PLANT, "length INT")


def sequences(g, within, expression="lateral()"):
    table = me.Forest.from_mtg(g, 3, {"x": expression}, within=within).table
    return sorted(rows["x"].fillna(0).tolist() for _, rows in table.groupby("tree"))


def test_each_unit_of_the_class_is_a_sequence_of_what_its_components_bear(g):
    assert sequences(g, "U") == [["I", "none"], ["none", "I", "U"], ["none", "none"]]
    assert sequences(g, "U", "lateral(length)") == [[0, 0], [0, 2, 12], [4, 0]]
    assert sequences(g, "U,I") == sequences(g, 2)
    assert sequences(g, 2) == sorted([*sequences(g, "U"), ["none"], ["none", "none"]])


def test_an_expression_may_be_that_of_the_complex(g):
    assert sequences(g, "U", "complex(index())") == [[1, 1, 1], [2, 2], [3, 3]]
    assert sequences(g, "U", "complex(count(E))") == [[2, 2], [2, 2], [3, 3, 3]]
    assert len(me.Forest.from_mtg(g, 3, ["index()"], where="not complex(is(I))")) == 7


def test_a_graph_of_openalea_gives_the_same(g, openalea):
    assert sequences(g.to_openalea(), "U") == sequences(g, "U")


def test_a_second_lateral_is_not_dropped_in_silence(tmp_path):
    g = read(tmp_path, "/P1; ^/U1; ^/E1; |+I1; |^/E1; |+U2; |^/E1; ^<E2")
    with pytest.warns(me.InputWarning, match="several laterals"):
        assert ["I", "none"] in sequences(g, "U")


@pytest.mark.parametrize(
    ("within", "message"),
    [("X", "no class 'X'"), ("P,U", "different scales"), ("E", "no components"), (9, "scale")],
)
def test_a_wrong_class(g, within, message):
    with pytest.raises(me.InputError, match=message):
        sequences(g, within)
