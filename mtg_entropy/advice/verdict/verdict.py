"""From what the checks found to one of three grades, and the command to run next."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, islice
from typing import Literal, NamedTuple, TypeGuard

import pandas as pd

from mtg_entropy.advice.cure import CHOOSE_AGAIN, Cure
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Caveat, Check, Fault, Finding, Mark, Stage
from mtg_entropy.advice.verdict.checks import run_checks
from mtg_entropy.advice.verdict.cure_trials import can_be_tried, leaves_the_states, works
from mtg_entropy.advice.verdict.halves_in_words import the_halves
from mtg_entropy.options.as_command import as_command

Grade = Literal["sound", "caveats", "unsound"]
_OPENINGS = {
    "sound": "Verdict: sound. Report this model: no check finds a reason to distrust it.",
    "caveats": "Verdict: report this model, with these caveats.",
    "unsound": "Verdict: unsound. Do not report this model.",
}
_UNTESTED = (
    "Verdict: untested. It was not replicated, so nothing shows that its states would hold on "
    "other plants. Run it without --no-replicate before you report them."
)
_AS_IT_IS = "It was applied as it is: the verdict on its own fit says whether its states hold."
_APPLIED = {
    "sound": f"Verdict: the model suits these plants. {_AS_IT_IS}",
    "caveats": f"Verdict: the model suits these plants, with these caveats. {_AS_IT_IS}",
}
_NOTHING_TO_CHECK = "It does not apply to this model and these data."
_NO_CURE = "No option helps."
_MOST_FAULTS = 2  # that one check prints
_SAY_WHAT_THE_HALVES_WERE = {"few_plants", "not_found_on_pieces"}
_Found = dict[Check, list[Finding]]


class Row(NamedTuple):
    """A fault, a caveat, or a check that found neither."""

    check: str
    subject: str
    passed: bool
    finding: str
    remedy: str = ""
    severity: str = ""
    code: str = ""
    together: str = ""

    @property
    def sentence(self) -> str:
        """Like caveats share theirs."""
        return self.together or self.finding


class Verdict(NamedTuple):
    grade: Grade
    rows: list[Row]
    next_command: str | None
    opening: str
    looked_for: list[str]  # by the checks that these data could fail
    marks: list[Mark]

    @property
    def checks(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows, columns=Row._fields).drop(columns=["code", "together"])

    @property
    def blames_a_family(self) -> bool:
        """Values may then seem unlikely, and be right."""
        return any(row.code == "wrong_family" for row in self.rows)

    @property
    def says_what_the_halves_were(self) -> bool:
        """In one of its findings."""
        return any(row.code in _SAY_WHAT_THE_HALVES_WERE for row in self.rows)

    def findings(self) -> list[tuple[str, str]]:
        """Those to show, with their remedies."""
        shown = _shown(self.rows)
        found = list(dict.fromkeys((row.sentence, row.remedy) for row in shown))
        if n_hidden := sum(not row.passed for row in self.rows) - len(shown):
            found.append((f"checks.csv has {n_hidden} more, with the caveats.", ""))
        return found


def _shown(rows: list[Row]) -> list[Row]:
    """The caveats of a model that must not be reported can wait."""
    faults = [row for row in rows if row.severity == "fault"]
    if not faults:
        return [row for row in rows if not row.passed]
    by_check = groupby(faults, key=lambda row: row.check)
    return [row for _, own in by_check for row in islice(own, _MOST_FAULTS)]


def verdict_on(case: CheckInput) -> Verdict:
    found = _graded(_with_size_cured_last(run_checks(case), case), case)
    rows = list(_rows(found, case))
    grade = _grade(rows, case)
    cures = _cures(found, case)
    caveats = (x for findings in found.values() for x in findings if isinstance(x, Caveat))
    return Verdict(
        grade=grade,
        rows=rows,
        next_command=_next_command(_merged(cures, case), case) if cures else None,
        opening=_opening(grade, rows, case),
        looked_for=[x.looks_for for x in found if x.looks_for and x.can_show(case)],
        marks=[mark for caveat in caveats for mark in caveat.marks],
    )


def _graded(found: _Found, case: CheckInput) -> _Found:
    """Faults are caveats if their cures, all together, leave the states as they are."""
    faults = [x for findings in found.values() for x in findings if isinstance(x, Fault)]
    if not all(_helps(x, case) and can_be_tried(x) for x in faults):
        return found
    if faults and not leaves_the_states(case, _merged([x.cure for x in faults], case)):
        return found
    return {
        check: [_as_caveat(x, case) for x in findings]
        if faults
        else _with_cures(check, findings, case)
        for check, findings in found.items()
    }


def _as_caveat(finding: Finding, case: CheckInput) -> Caveat:
    if isinstance(finding, Caveat):
        return finding
    words = f"{finding.finding} Allowing for this leaves the states as they are."
    return Caveat(finding.code, finding.subject, words, _remedy(finding, case))


def _with_cures(check: Check, findings: list[Finding], case: CheckInput) -> list[Finding]:
    """The caveats of one check share their cure."""
    if not (findings and (cure := findings[0].cure) and works(case, check, cure)):
        return findings
    return [x._replace(advice=f"This cures it: {cure.flags(case.options)}") for x in findings]


def _is_untested(case: CheckInput) -> bool:
    return not (case.is_to_replicate or case.is_applied)


def _grade(rows: list[Row], case: CheckInput) -> Grade:
    severities = {row.severity for row in rows}
    if "fault" in severities:
        return "unsound"
    return "caveats" if "caveat" in severities or _is_untested(case) else "sound"


def _opening(grade: Grade, rows: list[Row], case: CheckInput) -> str:
    opening = "Verdict: there are no states to report." if case.why_no_states else _OPENINGS[grade]
    if grade != "unsound" and _is_untested(case):
        opening = _UNTESTED
    elif grade != "unsound" and case.is_applied:
        opening = _APPLIED[grade]
    is_said = any(row.code in _SAY_WHAT_THE_HALVES_WERE for row in _shown(rows))
    if case.replication and not is_said:
        opening += f" {the_halves(case.trees)}"
    return opening


def _helps(finding: Finding, case: CheckInput) -> TypeGuard[Fault]:
    return isinstance(finding, Fault) and not finding.cure.is_done(case.options)


def _cures(found: _Found, case: CheckInput) -> list[Cure]:
    return [x.cure for findings in found.values() for x in findings if _helps(x, case)]


def _with_size_cured_last(found: _Found, case: CheckInput) -> _Found:
    """What the halves said of other sizes no longer counts once the variables change."""
    if case.replication is None:
        return found
    cures = _cures(found, case)
    is_stale = any(
        x.changes_the_data or x.families or x.effects or x == CHOOSE_AGAIN for x in cures
    )

    def revised(finding: Finding) -> Finding:
        if isinstance(finding, Fault) and (is_stale or (cures and not finding.cure)):
            advice = "With the other cures, let the size be chosen:"
            return finding._replace(cure=CHOOSE_AGAIN, advice=advice)
        return finding

    return {
        check: list(map(revised, findings)) if check.stage is Stage.REPLICATED else findings
        for check, findings in found.items()
    }


def _rows(found: _Found, case: CheckInput) -> Iterator[Row]:
    for check, findings in found.items():
        if not check.can_show(case):
            yield Row(check.name, "", True, _NOTHING_TO_CHECK)
        elif not findings:
            halves = f" {the_halves(case.trees)}" if check.stage is Stage.REPLICATED else ""
            yield Row(check.name, "", True, check.all_is_well + halves)
        for x in findings:
            row = Row(check.name, x.subject, False, x.finding, _remedy(x, case), code=x.code)
            if isinstance(x, Fault):
                yield row._replace(severity="fault", finding=f"{x.finding} {x.danger}".strip())
            else:
                yield row._replace(severity="caveat", together=x.together)


def _remedy(finding: Finding, case: CheckInput) -> str:
    if isinstance(finding, Caveat):
        return finding.advice
    if not finding.cure:
        return finding.advice or _NO_CURE
    if not _helps(finding, case):
        return _NO_CURE
    words = finding.advice, finding.cure.flags(case.options), finding.proviso
    return " ".join(filter(None, words))


def _merged(cures: list[Cure], case: CheckInput) -> Cure:
    """Two cures may each drop what the other would keep."""
    merged = Cure()
    for cure in cures:
        if case.model.emissions.keys() - merged.dropped - cure.dropped:
            merged |= cure
    return merged


def _next_command(cure: Cure, case: CheckInput) -> str:
    options, wanted = case.options, case.options.selection
    keeps_model = cure == Cure(missing=cure.missing, definitions=cure.definitions)
    keeps_start = wanted.model is None and cure.settings.keys() <= {"edge_types"}
    if wanted.given is not None and not (
        keeps_model or (keeps_start and not (cure.families or cure.dropped))
    ):
        own = {
            "edge_types": case.model.kinds.edge_types,
            "semi_markov": case.model.hidden.semi_markov,
            "complete": case.model.hidden.complete,
        }
        options = options.changed(model=None, start=None, fixed=(), unseen="error", **own)
        cure = CHOOSE_AGAIN | cure
    elif case.is_guided and "n_states" not in cure.settings:  # other traits may hold other states
        cure = cure | CHOOSE_AGAIN
    elif isinstance(wanted.n_states, list) and len(wanted.n_states) > 1:
        # The criterion would choose anew, and perhaps a size that does not hold.
        is_tested = options.extras.replicate and "n_states" not in cure.settings
        cure = cure | CHOOSE_AGAIN if is_tested and not _is_only_edge_types(cure) else cure
    options = cure.applied_to(options)
    if options.selection.given is None:  # the states will be others, or in another order
        options = options.changed(state_names=None)
    if "n_states" in cure.settings:
        options = options.changed(criterion="bic", replicate=True)
    values = options.changed(n_jobs=None, scheduler=None).departures()
    return as_command(case.trees.files, values)


def _is_only_edge_types(cure: Cure) -> bool:
    return cure == Cure(settings={"edge_types": True})
