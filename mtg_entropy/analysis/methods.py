"""A paragraph for the methods of a paper. It says what this very run did, and nothing else."""

from __future__ import annotations

from collections.abc import Iterator

from mtg_entropy._version import __version__
from mtg_entropy.advice.verdict.halves_in_words import the_halves
from mtg_entropy.analysis.citations import Citations, Work
from mtg_entropy.analysis.methods_data import data_in_words
from mtg_entropy.analysis.results import Results
from mtg_entropy.errors import counted, in_prose
from mtg_entropy.evaluation.groups.comparison import findings_of
from mtg_entropy.evaluation.groups.paragraph import design_words, doubts, too_few
from mtg_entropy.fitting.replication.grades import BLURRED, FIRM, shown
from mtg_entropy.fitting.replication.result import graded_overlaps
from mtg_entropy.forest.factors import parse_effects
from mtg_entropy.model.effects.effect_table import each_effect

_EFFECTS = {
    "slope": "a slope on",
    "slope_by_state": "a slope in each state on",
    "levels": "a fixed effect of",
    "random": "a Gaussian random effect of",
}
_SCALES = {"identity": "its own scale", "log": "the logarithmic scale", "logit": "the logit scale"}
_CRITERIA = {"icl": "ICL-BIC", "replication": "replication on halves of the data"}


def methods(results: Results) -> str:
    """The paragraph, its references, and the command, with a blank line between them."""
    cite = Citations()
    parts = _model, _fit, _size, _replication, _checks, _entropies, _intervals, _extras, _comparison
    sentences = [
        "Do not publish this: the model is unsound." * (results.verdict.grade == "unsound"),
        data_in_words(results),
        *(x for part in parts for x in part(results, cite)),
        f"We used mtg-entropy {__version__}.",
    ]
    return "\n\n".join(
        [
            " ".join(filter(None, sentences)),
            f"References: {' '.join(cite.references)}",
            f"The command that gives these results:\n{results.command}",
        ]
    )


def _model(results: Results, cite: Citations) -> Iterator[str]:
    model, trees = results.model, results.trees
    words = model.hidden.words
    kind = words.name_on_sequences if trees.is_sequences else words.name
    source = f" ({cite(Work.ZONES)})" if model.hidden.length_laws else ""
    names = in_prose(f"{j} ({name})" for j, name in enumerate(results.profile_data.names))
    named = f": {names}" * (model.n_states > 1)
    yield f"The model was a hidden {kind}{source} with {counted(model.n_states, 'state')}{named}."
    if model.hidden.length_laws:
        yield words.zones
    if len(model.emissions) > 1:
        yield "The variables were taken to be independent given the state."
    of_children = trees.variables_using("branches", "successors", "lateral")
    if named_so := [name for name in of_children if name in model.emissions]:
        yield (
            f"The values of {in_prose(named_so)} came from what grew on each {results.unit.one}, "
            "and the model took the shape of the plants as given."
        )
    if model.kinds.edge_types:
        yield "Successors and branches each had their own transition probabilities."
    if model.kinds.has_levels:
        factor = trees.recipe.get("transitions_by") or "a factor"
        yield f"The transition probabilities depended on {factor}."
    if (n_known := int((trees.known >= 0).sum())) > 0:
        rule = results.options.forest.known_states
        origin = f", from {rule}" if isinstance(rule, str) else ""
        yield f"The state was known on {results.unit.counted(n_known)}{origin}."
    yield from _effects(results)


def _effects(results: Results) -> Iterator[str]:
    """A sentence for the variables that share a scale."""
    how = {x.name: x.expression for x in parse_effects(results.trees.recipe.get("effects"))}
    by_scale: dict[str, list[tuple[str, str]]] = {}
    for name, law, x in each_effect(results.model.emissions):
        origin = f" (defined as {how[x.name]})" if how.get(x.name, x.name) != x.name else ""
        words = f"{_EFFECTS[x.kind]} {x.name}{origin}"
        by_scale.setdefault(law.response.scale, []).append((name, words))
    for scale, pairs in by_scale.items():
        names, effects = (in_prose(dict.fromkeys(x)) for x in zip(*pairs))
        yield f"The mean of {names} also had {effects}, on {_SCALES[scale]}."


def _fit(results: Results, cite: Citations) -> Iterator[str]:
    structure, search = results.options.structure, results.options.search
    summary = results.summary
    figures = (
        f"The log-likelihood was {summary['log_likelihood']:,.2f}, with "
        f"{counted(summary['n_parameters'], 'free parameter')}."
    )
    if results.selection is None:
        new = ", apart from the random effects of new levels" * results.has_random_effects
        yield f"It had been fitted before, and was applied as it was{new}. {figures}"
        return
    origin = f"from random starts and from the best models of other sizes (seed {search.seed})"
    if results.options.selection.start is not None:
        origin = "from a given model"
        origin += f", keeping {in_prose(structure.fixed)} fixed" * bool(structure.fixed)
    yield f"It was fitted by maximum likelihood with the EM algorithm ({cite(Work.EM)}), {origin}."
    if results.has_random_effects:
        yield "The random effects were integrated out by Laplace's approximation."
    yield "The initial law was the stationary one." * structure.stationary
    yield "No transition could lead to an earlier state." * structure.left_right
    yield "The fit did not converge." * (not results.selection.best.converged)
    yield figures


def _size(results: Results, cite: Citations) -> Iterator[str]:
    if (selection := results.selection) is None:
        return
    sizes, criterion = sorted(selection.fits), selection.criterion
    is_range = sizes[-1] - sizes[0] == len(sizes) - 1 > 1
    tried = f"{sizes[0]} to {sizes[-1]}" if is_range else in_prose(sizes)
    rule = _CRITERIA.get(criterion, criterion.upper())
    if len(sizes) == 1:
        yield "The number of states was set by us."
    elif results.steps:
        yield f"Models with {tried} states were fitted."
    else:
        yield f"The number of states was chosen among {tried} by {rule}."
    if results.steps or (len(sizes) > 1 and criterion in ("bic", "icl")):
        yield "BIC is 2 L − d log n, for a log-likelihood L, d parameters and n units."
    if results.steps:  # which also say what kinds of model were compared
        steps = results.steps if len(sizes) > 1 else results.steps[:-1]
        yield "These choices were made from the data, by the program's own rules." * bool(steps)
        said_later = {row.finding for row in results.verdict.rows}
        for k, x in enumerate(steps, 1):
            yield f"In step {k}, {x.done}."
            yield "" if x.reason in said_later else x.reason
        return
    for name, words in (("edge_types", "edge types"), ("semi_markov", "semi-Markov zones")):
        if name in selection.table and selection.table[name].nunique() > 1:
            yield f"Models with and without {words} were compared by {rule}."


def _replication(results: Results, cite: Citations) -> Iterator[str]:
    if results.model.n_states == 1:
        return
    if (replication := results.replication or results.own_replication) is None:
        yield "The states were not replicated on halves of these data, so they are untested."
        return
    states, units = replication.states, results.unit.several
    overlaps = graded_overlaps(states)
    by_grade = states["grade"].value_counts().items()
    grades = in_prose(f"{counted(n, 'state was', 'states were')} {x}" for x, n in by_grade)
    n_splits = replication.table.loc[[results.model.n_states], "splits"].max()
    yield (
        f"To replicate the states, the data were split at random into two halves {n_splits} times, "
        f"and the model was fitted to each half (after {cite(Work.STABILITY)})."
    )
    if not results.verdict.says_what_the_halves_were:
        yield the_halves(results.trees)
    yield (
        f"A state's overlap is the number of {units} that both halves' models put in it, over the "
        "number that either does, as a median over the splits."
    )
    if states["across_plants"].notna().any():
        yield "Whole plants were also set against each other, and the lower overlap was kept."
    ends = " to ".join(dict.fromkeys(map(shown, (overlaps.min(), overlaps.max()))))
    yield (
        f"The overlaps were {ends}: {grades}, where firm starts at {FIRM} and blurred "
        f"at {BLURRED}. The replication score of a number of states is the median over the splits "
        "of the lowest overlap in each."
    )


def _checks(results: Results, cite: Citations) -> Iterator[str]:
    verdict = results.verdict
    if verdict.looked_for:
        *others, last = verdict.looked_for
        yield f"We checked for {'; '.join(others)}{'; and ' * bool(others)}{last}."
    for severity in ("fault", "caveat"):
        sentences = (row.sentence for row in verdict.rows if row.severity == severity)
        if findings := list(dict.fromkeys(sentences)):
            yield f"We note {'these ' + severity + 's' if findings[1:] else 'this ' + severity}."
            yield from findings
    yield "None was found." * all(row.passed for row in verdict.rows)


def _entropies(results: Results, cite: Citations) -> Iterator[str]:
    one = results.unit.one
    taken = "the parameters and the effects" if results.has_effects else "the parameters"
    yield (
        f"Each {one} counts in each state by its probability given all the data, and pictures show "
        "the most probable states of the whole plant (Viterbi algorithm). The uncertainty of each "
        f"{one}'s state is its entropy given {results.given} ({cite(Work.REPORT, Work.ARTICLE)}). "
        f"These entropies sum to {results.summary['global_entropy']:,.1f} nats, and take {taken} "
        "for known."
    )


def _intervals(results: Results, cite: Citations) -> Iterator[str]:
    if (intervals := results.intervals) is None:
        return
    n = f"{len(intervals.replicates):,}"
    opening = "The 95 % intervals of the states' means and of the transitions"
    if intervals.resample == "plants":
        yield (
            f"{opening} hold from plant to plant. They are Student's intervals, with the standard "
            f"errors of fits to {n} random halves of the {intervals.n_units:,} {intervals.plants} "
            f"({cite(Work.HALVES)}). A probability has Wilson's interval, at the effective sample "
            f"size that this error gives (after {cite(Work.SHARES)})."
        )
    else:
        yield (
            f"{opening} are for these plants only. They are percentiles of {n} parametric "
            f"bootstrap replicates ({cite(Work.BOOTSTRAP)}). A probability that the simulation "
            "hardly moves, or that rests on known states, has Wilson's interval instead."
        )
    yield "The intervals take the number of states and the laws for given."


def _extras(results: Results, cite: Citations) -> Iterator[str]:
    if results.predictions:
        yield str(results.predictions)
    if results.relevance:
        yield "The relevance of each variable was set against that of noise, by the global entropy."


def _comparison(results: Results, cite: Citations) -> Iterator[str]:
    if results.comparison is None:
        return
    found = findings_of(results.comparison)
    yield (
        f"The groups by {results.comparison.by} were compared by permutation tests "
        f"({cite(Work.PERMUTATIONS)}), in the shares of the states, the transitions, the measures "
        "within each state and the totals for a plant."
    )
    yield "For this, the model was fitted again without the groups." * found.is_refitted
    yield from (design_words(found), too_few(found), doubts(found))
    yield (
        "A p-value under 0.05 was significant. The groups' means and their differences have "
        f"Student's 95 % intervals on whole {found.design.units.plural} ({cite(Work.SANDWICH)}), "
        "which are not corrected for their number."
    )
    if found.design.blocks:
        yield "The differences are adjusted for the blocks, and the means are not."
