from mtg_entropy.advice.cure import Cure
from mtg_entropy.options.all_options import Options

OPTIONS = Options.from_names(
    {
        "variables": {"a": "a", "b": "branches()", "c": "c"},
        "families": {"b": "poisson", "c": "lognormal"},
        "missing": -9,
    }
)


def test_merged_cures_apply_together_and_the_first_wins():
    cure = Cure(missing=(99, -9)) | Cure(families={"a": "gamma"}, settings={"edge_types": True})
    cure |= Cure(families={"a": "gaussian"}, dropped=frozenset("c"))
    assert cure.applied_to(OPTIONS).departures() == {
        "variables": {"a": "a", "b": "branches()"},
        "families": {"a": "gamma", "b": "poisson"},
        "missing": (-9, 99),
        "edge_types": True,
    }


def test_a_cure_prints_what_to_type_anew():
    young = Cure(definitions={"b": "branches() if index() < 9"})
    assert young.flags(OPTIONS) == '--var "b=branches() if index() < 9:poisson"'
    assert Cure(dropped=frozenset("b")).flags(OPTIONS) == "--var a --var c:lognormal"
    assert not Cure()
