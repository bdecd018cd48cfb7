"""Cure the data, choose the size, and go round again until nothing changes.

A variable is only ever dropped, a value only ever made missing, and no cure is taken twice. So the
rounds end.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from mtg_entropy.advice.cure import Cure, Step
from mtg_entropy.advice.info.first_options import first_options, with_yes_or_no
from mtg_entropy.advice.verdict.check import Caveat, Fault, Finding, Stage
from mtg_entropy.analysis.guided.families import tried_families
from mtg_entropy.analysis.guided.size import chosen_size
from mtg_entropy.analysis.guided.step_log import StepLog
from mtg_entropy.analysis.guided.trials import findings_on, quickly_searched, searched
from mtg_entropy.analysis.inputs import Inputs, forest_to_analyse
from mtg_entropy.errors import give_warning, withheld_warnings
from mtg_entropy.fitting.fitted_model import Fit, variant_of
from mtg_entropy.fitting.model_selection import Selection, sizes_to_try, warn_of_unfinished
from mtg_entropy.fitting.problem_setup import families_by_variable
from mtg_entropy.fitting.search.best_optimum import survey_sizes
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.options.all_options import Options
from mtg_entropy.options.as_command import as_flags
from mtg_entropy.runtime.workers.progress import step
from mtg_entropy.runtime.workers.tasks import Workers

_QUICK_STATES = 4
_QUICK_TOLERANCE = 1e-3
_KINDS = {
    "edge_types": "a matrix for each kind of edge",
    "semi_markov": "a law for the lengths of zones",
}


class End(NamedTuple):
    options: Options
    selection: Selection
    why_no_states: str
    candidate: Selection | None


def first_choices(inputs: Inputs, stated: Options, log: StepLog) -> Options:
    stated = stated.changed(guided=False)
    if stated.forest.variables is not None or stated.selection.start or not inputs.graphs:
        return stated
    with step("Choosing the variables"):
        options, steps = first_options(inputs.graphs, stated)
    log.add(*steps)
    return options


def _forgone(findings: Iterable[Finding]) -> Iterator[Step]:
    for caveat in findings:
        if isinstance(caveat, Caveat) and caveat.forgone:
            yield Step(
                f"Do without {caveat.forgone}",
                caveat.finding,
                done=f"we did without {caveat.forgone}",
            )


def _kind_of(fit: Fit) -> dict[str, bool]:
    variant = variant_of(fit)
    return {"edge_types": variant.kinds.edge_types, "semi_markov": variant.semi_markov}


def _kind_steps(found: Selection) -> Iterator[Step]:
    """Where two kinds of model were compared, which one won."""
    for name, is_taken in _kind_of(found.best).items():
        if name in found.table and found.table[name].nunique() > 1:
            best = found.table.groupby(name)["bic"].max()
            yield Step(
                f"{'Use' if is_taken else 'Do without'} {as_flags({name: True})}",
                f"The best BIC is {best[True]:,.0f} with it, and {best[False]:,.0f} without.",
                done=f"we {'took' if is_taken else 'did without'} {_KINDS[name]}",
            )


class Guide:
    """The options as they stand, with their forest. A `start` states the variables and the size."""

    def __init__(
        self,
        inputs: Inputs,
        options: Options,
        start: ModelParts | None,
        may_drop: bool,
        log: StepLog,
        workers: Workers,
    ) -> None:
        self.options = options
        self._inputs = inputs
        self._start = start
        self._may_drop = may_drop and not start
        self._log = log
        self._workers = workers
        self._taken: list[Cure] = []
        self._draw_forest()
        if start:
            self._stated_families = set(trees_of(self.forest).variables)
            return
        options = with_yes_or_no(options, trees_of(self.forest))
        families = families_by_variable(options.structure.families, trees_of(self.forest))
        self.options = options.changed(families=families or None)
        self._stated_families = set(families)

    def _draw_forest(self) -> None:
        with withheld_warnings() as self.doubts:
            self.forest: Forest = forest_to_analyse(self._inputs, self.options, self._start)

    def run(self) -> End:
        with withheld_warnings():
            self.cure_on_a_quick_fit()
            while True:
                with step("Fitting each size"):
                    found = searched(self.forest, self.options, self._workers, survey_sizes)
                if self.cure(findings_on(found.best, self.options)):
                    continue
                options = self.options.changed(**_kind_of(found.best))
                size = chosen_size(found, options, self._workers)
                best = size.selection.best
                findings = findings_on(best, options)
                if best.model.n_states == 1 or not self.cure(findings):
                    break
        for warning in self.doubts:
            give_warning(warning)
        warn_of_unfinished([best])
        self._log.add(*_forgone(findings), *_kind_steps(found), size.step)
        return End(options, size.selection, size.why_no_states, size.candidate)

    def cure_on_a_quick_fit(self) -> None:
        """What does not hang on the number of states need not wait for a full search."""
        with step("Curing the data"):
            found = quickly_searched(self.forest, self._quick(), self._workers)
            for stage in (Stage.VALUES, Stage.EFFECTS):
                if self.cure(findings_on(found.best, self.options, [stage])):
                    found = quickly_searched(self.forest, self._quick(), self._workers)
            trials = tried_families(found, self._quick(), self._stated_families, self._workers)
            for cure, reason in trials:
                self._take(cure, reason)
            findings = findings_on(found.best, self.options, [Stage.STRUCTURE])
            self.cure(x for x in findings if not self._is_left_to_the_search(x))

    def _quick(self) -> Options:
        sizes = sizes_to_try(trees_of(self.forest), self.options.selection.n_states)
        return self.options.changed(
            n_states=[n for n in sizes if n <= _QUICK_STATES] or sizes[:1],
            criterion="bic",
            tolerance=_QUICK_TOLERANCE,
        )

    def _is_left_to_the_search(self, finding: Finding) -> bool:
        """Its cure would settle what the user asked to have compared."""
        settings = finding.cure.settings if isinstance(finding, Fault) else {}
        return any(self.options.by_name()[name] == "both" for name in settings)

    def cure(self, findings: Iterable[Finding]) -> bool:
        """Whether any cure could be taken. Faults in the data cause others, so they go first."""
        faults = [x for x in findings if isinstance(x, Fault) and self._allows(x.cure)]
        of_the_data = [x for x in faults if x.cure.changes_the_values]
        drops = [x for x in faults if x.cure.dropped][:1]  # the next may be needless then
        others = [x for x in faults if not x.cure.dropped]
        for fault in of_the_data or [*drops, *others]:
            self._take(fault.cure, fault.finding)
        return bool(faults)

    def _allows(self, cure: Cure) -> bool:
        """What the user stated stays: the variables, their families, and the number of states."""
        return (
            bool(cure)
            and cure not in self._taken
            and "n_states" not in cure.settings
            and not cure.families.keys() & self._stated_families
            and (self._may_drop or not cure.dropped)
            and (self._inputs.ready_made is None or not cure.changes_the_data)
        )

    def _take(self, cure: Cure, reason: str) -> None:
        named = trees_of(self.forest).as_options(self.options)
        if cure.families.keys() - set(trees_of(self.forest).variables):  # it has just been dropped
            return
        cured = cure.applied_to(named)
        self._log.add(Step.of(cure, named, reason))
        self._taken.append(cure)
        kept = replace(self.options.forest, effects=cured.forest.effects)
        self.options = cured if cure.changes_the_data else cured._replace(forest=kept)
        if cure.changes_the_data or cure.effects:
            self._draw_forest()
