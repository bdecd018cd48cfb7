"""Every option, declared once, in the record of the layer that obeys it.

To add one, give it a field here and an argument in `analyze`. Its flag, its ports, its place in
the model file and its words in a printed command then follow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from mtg_entropy import limits
from mtg_entropy.family_files import family_files
from mtg_entropy.options import small_languages
from mtg_entropy.options.option import (
    COMPARABLE,
    CONDITION,
    EXPRESSION,
    FILE,
    MODEL,
    SWITCH,
    Form,
    choice,
    lines,
    option,
    text,
    whole,
)

Definition: TypeAlias = str | Callable[[Any, int], Any]
Variables: TypeAlias = str | Iterable[str] | Mapping[str, Definition]
Families: TypeAlias = Mapping[str, str | type]
Columns: TypeAlias = Mapping[str, str | Sequence[str] | None]

START = "To start with"
READ = "What to read"
MODEL_KIND = "Which model"
CHOOSE = "How to choose"
ADD = "What to add"
COMPUTE = "Where to compute"
GROUPS = (START, READ, MODEL_KIND, CHOOSE, ADD, COMPUTE)

CRITERIA = ("bic", "icl", "nec", "aic", "replication")
MERGED = ("axes", "segments")
RESAMPLED = ("plants", "model")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to open a file. `read_mtg` explains each."""

    encoding: str | None = option(
        None, text("E"), READ, "The encoding of a text file", example="cp1250", unset="detected"
    )
    sheet: str | None = option(None, text("NAME"), READ, "The sheet of a workbook that has several")
    skip_unreadable: bool = option(
        False, SWITCH, READ, "Leave out what cannot be read, and say what it was"
    )
    columns: Columns | None = option(
        None,
        Form(
            "lines",
            "ROLE=NAME",
            read=small_languages.parse_columns,
            spell=small_languages.spell_columns,
            stored_as=dict,
        ),
        READ,
        "In a table, the column of vertex, parent, edge_type, label or time; tree=A,B; "
        "positions=FIRST:LAST; or none",
        example="parent=up",
        flag="--column",
        stored_since=1,
    )


@dataclass(frozen=True, kw_only=True)
class ForestOptions:
    """How to draw a forest from it. `Forest.from_mtg` explains each."""

    scale: int | str | None = option(
        None,
        Form("text", "S", stored_as=int | str | None),
        START,
        "A scale's number, or the symbol of one of its classes",
        unset="the best measured",
        stored_since=1,
    )
    variables: Variables | None = option(
        None,
        Form("lines", "NAME[=EXPR][:FAMILY]", stored_as=dict),
        START,
        f"A variable, and perhaps its family: {', '.join(x.family for x in family_files())}",
        example="n=count(E):poisson",
        unset="chosen from the measured features",
        flag="--var",
        stored_since=1,
    )
    group_by: Definition | None = option(
        None,
        EXPRESSION,
        READ,
        "Merge successors that share a value",
        example="index()",
        stored_since=1,
        in_methods="Successive units with the same {} were merged.",
    )
    where: Definition | None = option(
        None,
        CONDITION,
        READ,
        "Keep only what meets a condition",
        example="order() < 3",
        stored_since=1,
        in_methods="Only the connected parts that meet the condition {} were kept.",
    )
    date: str | int | None = option(
        None,
        text("D"),
        READ,
        "For features with dates, a date, a year, first or last",
        stored_since=1,
        in_methods="Repeated measures were taken at the date '{}'.",
    )
    within: int | str | None = option(
        None,
        text("CLASS"),
        READ,
        "Make a sequence of the components of each vertex of these classes",
        example="U,W",
        stored_since=2,
        in_methods="The components of each {} were taken as a sequence.",
    )
    axes: bool = option(
        False,
        SWITCH,
        READ,
        "Take each axis as a sequence of its own",
        stored_since=1,
        in_methods="Each axis was taken as a sequence.",
    )
    missing: Any = option(
        None,
        lines("CODE"),
        READ,
        "A code that stands for no value",
        example="-9",
        stored_since=2,
        in_methods="Values coded {} were taken as missing.",
    )
    transitions_by: Definition | None = option(
        None,
        EXPRESSION,
        MODEL_KIND,
        "One matrix for each level of this",
        example="order()",
        stored_since=2,
    )
    effects: Sequence[str] | None = option(
        None,
        lines("NAME[=EXPR]:KIND"),
        MODEL_KIND,
        "What moves the measures beside their state, of the kind slope, slope_by_state, levels "
        "or random",
        example="year=index():random",
        flag="--effect",
        stored_since=3,
    )
    known_states: Definition | None = option(
        None, EXPRESSION, MODEL_KIND, "The feature that gives the state where it is known"
    )
    plants: Any = option(None, FILE, READ, "A table with a row a plant, such as its treatment")
    relay: Definition | None = option(
        None,
        CONDITION,
        READ,
        "Where this holds and there is no successor, the main branch continues the axis",
        example="is(B)",
        stored_since=4,
        in_methods="A unit that met the condition {} and had no successor was continued by the "
        "branch that carried most units.",
    )
    reverse: bool = option(
        False,
        SWITCH,
        READ,
        "Read each sequence from its last position",
        stored_since=4,
        in_methods="Each sequence was read from its last position.",
    )
    merge: str | None = option(
        None,
        choice(*MERGED),
        READ,
        "Join the cylinders of a scan into whole axes, or segments from fork to fork",
        stored_since=4,
        in_methods="The reconstruction was merged into {}; at a fork, the child that carried most "
        "length continued the axis, unless roots were traced one by one.",
    )


@dataclass(frozen=True, kw_only=True)
class SelectionOptions:
    """Where the model comes from: a selection, a fit from `start`, or `model` as it is."""

    guided: bool = option(
        False, SWITCH, START, "Choose what you leave open, cure the faults, and say why"
    )
    n_states: int | Iterable[int] | None = option(
        None,
        Form(
            "text",
            "N|A-B",
            read=small_languages.parse_states,
            spell=small_languages.spell_states,
        ),
        START,
        "The numbers of states to try",
        example="2-6",
        unset="1-8",
        flag="--states",
    )
    criterion: str = option("bic", choice(*CRITERIA), CHOOSE, "What chooses the number of states")
    model: Any = option(None, MODEL, MODEL_KIND, "A model to apply without fitting")
    unseen: str = option(
        "error", choice("error", "missing"), MODEL_KIND, "For values that the model cannot emit"
    )
    start: Any = option(
        None, MODEL, MODEL_KIND, "A model to fit from. Its zeros and its number of states stay"
    )

    @property
    def given(self) -> Any:
        """A model or its path, if there is one."""
        return self.start if self.model is None else self.model


@dataclass(frozen=True, kw_only=True)
class StructureOptions:
    """What to fit. `fit` explains each."""

    families: Families | None = option(
        None, None, START, "The families by variable, beside any that were typed with the variables"
    )
    stationary: bool = option(False, SWITCH, MODEL_KIND, "Start from the stationary law")
    edge_types: bool | Literal["both"] = option(
        False, COMPARABLE, MODEL_KIND, "One matrix for successors and one for branches"
    )
    left_right: bool = option(False, SWITCH, MODEL_KIND, "Allow no transition to a lower state")
    fixed: Iterable[str] = option(
        (),
        lines("NAME"),
        MODEL_KIND,
        "What to keep from the start, among initial, transition, occupancy and the variables",
    )
    semi_markov: bool | Literal["both"] = option(
        False, COMPARABLE, MODEL_KIND, "Fit zones along sequences, each with a law for its length"
    )
    complete: bool = option(
        False, SWITCH, MODEL_KIND, "Fit zones to sequences that were followed to their end"
    )


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """How hard to try. `fit` explains each."""

    restarts: int = option(
        20, whole(1, limits.REPEATS), CHOOSE, "Random starts for each number of states"
    )
    max_iterations: int = option(
        5000, whole(1, 1_000_000), CHOOSE, "The most iterations in one run of EM"
    )
    tolerance: float | None = option(
        None,
        Form("real", "X"),
        CHOOSE,
        "The gain at which a run of EM ends",
        unset="1e-9 to 1e-3, by size",
    )
    seed: int = option(0, whole(0, 2**31 - 1), CHOOSE, "The seed of the random draws", unset="0")


@dataclass(frozen=True, kw_only=True)
class ExtraOptions:
    """What to add to the model and its profiles. `analyze` explains each."""

    bootstrap: int = option(
        0, whole(0, limits.REPEATS), ADD, "Intervals from so many replicates", example="200"
    )
    relevance: bool = option(False, SWITCH, ADD, "Test each variable against noise, by entropy")
    crosstab: Iterable[str] = option(
        (), lines("EXPR"), ADD, "Count and draw the states by this", example="order()"
    )
    alternatives: int = option(
        0,
        whole(0, limits.RESTORATIONS, "K"),
        ADD,
        "Save so many best restorations of each patch and tree",
    )
    diagnose: bool = option(
        False, SWITCH, ADD, "Save residuals, and observed and fitted distributions"
    )
    replicate: bool = option(True, SWITCH, CHOOSE, "Test the states on two halves of the data")
    compare: Any = option(
        None, EXPRESSION, ADD, "Compare the groups that a feature of the plants makes"
    )
    unit: Any = option(
        None, EXPRESSION, ADD, "What was randomised, such as the plot", unset="the plant"
    )
    blocks: Any = option(None, EXPRESSION, ADD, "What the units were randomised within")
    state_names: Sequence[str] | None = option(
        None,
        Form("names", "A,B,...", spell=small_languages.spell_names),
        ADD,
        "The names of the states, from state 0 on. If one holds a comma, part them by semicolons",
    )
    check_predictions: bool = option(
        False, SWITCH, ADD, "Set your plants against 200 simulated ones"
    )
    resample: str | None = option(
        None,
        choice(*RESAMPLED),
        ADD,
        "What the intervals come from",
        unset="plants, if there are enough",
    )


@dataclass(frozen=True, kw_only=True)
class PoolOptions:
    """Where to work, which never changes a result."""

    n_jobs: int | None = option(
        None,
        whole(1, limits.JOBS),
        COMPUTE,
        "The number of threads, which changes no result",
        unset="all cores",
        flag="--jobs",
    )
    scheduler: Any = option(None, text("ADDRESS"), COMPUTE, "Run the fits on this Dask cluster")
