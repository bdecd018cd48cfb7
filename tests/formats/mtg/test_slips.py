"""Codes that break the grammar: read where one reading is sensible, or left out on request."""

import pytest

import mtg_entropy as me
from tests.samples import FIRST_ROW, links, quietly, read, vertices, write


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("^E2", "^<E2"),
        ("^U2", "^<U2"),
        ("^<U2; ^E1", "^<U2; ^/E1"),
        ("^<U2; ^/7.1", "^<U2; ^/E7.1"),
        ("^<U2/7", "^<U2/E7"),
        ("^<2", "^<E2"),
        ("^<U2; ^</E1", "^<U2; ^/E1"),
        ("^/<E2", "^<E2"),
        ("^^<E2", "^<E2"),
        ("|+/U2", "|+U2"),
    ],
)
def test_a_slip_with_one_reading_is_read_with_a_warning(tmp_path, typed, meant):
    with pytest.warns(me.InputWarning, match="breaks the grammar of codes; read as"):
        g = read(tmp_path, f"/P1; ^/U1; ^/E1; {typed}")
    assert vertices(g) == vertices(read(tmp_path, f"/P1; ^/U1; ^/E1; {meant}"))


@pytest.mark.parametrize(
    "typed", ["x^<E2", "E^<E2", "^<+U2", "|+2", "^<2/E1", "E2", "^X2", "/P2/1"]
)
def test_any_other_slip_is_an_error_that_names_the_ways_out(tmp_path, typed):
    with pytest.raises(me.InputError, match=rf"(?s)line {FIRST_ROW + 3}.*--skip-unreadable"):
        read(tmp_path, f"/P1; ^/U1; ^/E1; {typed}")


def test_skipping_loses_what_hangs_on_the_row_and_nothing_else(tmp_path):
    rows = (
        "/P1; ^/U1 = 1; |+U2 = 2; |x^<U3 = 3; |* = 9; ||+U4 = 4; |^<U5 = 5; |+U6 = 6; ^<U7 = 7 cm"
    )
    with pytest.warns(me.InputWarning) as told:
        g = me.read_mtg(write(tmp_path, rows, "n INT"), skip_unreadable=True)
    assert links(g) == "U1+U2 U1+U6 U1<U7"
    assert {g.label(v): n for v, n in g.property("n").items()} == {"U1": 1, "U2": 2, "U6": 6}
    row, value = [str(w.message) for w in told if "Left out" in str(w.message)]
    assert "line 19:" in row
    assert row.endswith("3 rows that cannot be placed without it (line 20 to 22).")
    assert "line 24: n is declared INT but holds '7 cm'. Left out: that value" in value
    me.write_mtg(g, tmp_path / "again.mtg")
    assert row in (tmp_path / "again.mtg").read_text(encoding="utf-8")


def test_a_row_that_fails_half_way_leaves_no_vertex(tmp_path):
    path = write(tmp_path, "/P1; ^/U1; |+U2/E1<X2; ^<U3")
    g = quietly(me.read_mtg, path, skip_unreadable=True)
    assert vertices(g) == vertices(read(tmp_path, "/P1; ^/U1; ^<U3", name="right.mtg"))


def test_skipping_every_row_is_an_error(tmp_path):
    with pytest.raises(me.InputError, match="no row is left"):
        quietly(me.read_mtg, write(tmp_path, "x/P1; ^/U1"), skip_unreadable=True)
