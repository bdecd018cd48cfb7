"""What is wrong or doubtful in one file, line by line."""

from __future__ import annotations

from typing import Literal, NamedTuple

from mtg_entropy.errors import InputError, listing, warn

# What to do at an error: raise it; leave out what it spoils; or note it and look for more.
Policy = Literal["stop", "skip", "list"]
_MOST_APART = 25  # more of one kind have one cause


class Finding(NamedTuple):
    file: str
    line: int | None
    severity: Literal["error", "doubt"]
    message: str


class Doubts:
    def __init__(self, name: str, policy: Policy = "stop") -> None:
        self.name, self.policy = name, policy
        self.losses: list[str] = []  # what was left out, in words
        self._n_told = 0  # of those
        self._doubts: dict[str, dict[int, str]] = {}  # by kind and line
        self._errors: dict[str, dict[int, str]] = {}

    def add(self, kind: str, line: int, message: str) -> None:
        self._doubts.setdefault(kind, {}).setdefault(line, message)

    def error(self, line: int, message: str, column: int | None = None) -> InputError:
        place = f"line {line}" if column is None else f"line {line}, column {column + 1}"
        return InputError(f"{self.name}, {place}: {message}")

    def fault(self, kind: str, line: int, message: str, column: int | None = None) -> None:
        """An error that spoils part of the file only. If this returns, leave that part out."""
        if self.policy == "stop":
            hint = "`mtg-entropy check` lists every error, and --skip-unreadable leaves them out."
            raise self.error(line, f"{message}\n{hint}", column)
        self._errors.setdefault(kind, {}).setdefault(line, message)

    def refuse(self, line: int, message: str, column: int | None = None) -> None:
        """An error that cannot be left out, but that need not hide the next ones."""
        if self.policy != "list":
            raise self.error(line, message, column)
        self._errors.setdefault(message, {}).setdefault(line, message)

    def lose(self, line: int, cause: str, what: str) -> None:
        self.losses.append(f"{self.name}, line {line}: {cause.splitlines()[0]} Left out: {what}.")

    def findings(self) -> list[Finding]:
        """By line. A kind that starts with `one` has a single cause, and is told once."""
        found = []
        for kinds in (self._errors, self._doubts):
            severity: Literal["error", "doubt"] = "error" if kinds is self._errors else "doubt"
            for kind, messages in kinds.items():
                if kind.startswith("one ") or len(messages) > _MOST_APART:
                    messages = {min(messages): _once(messages, 40)}
                found += [Finding(self.name, line, severity, x) for line, x in messages.items()]
        return sorted(found, key=lambda finding: finding.line or 0)

    def tell(self) -> None:
        """Warn of each kind of doubt once, and of every loss."""
        if self.policy == "list":
            return
        for kind, messages in self._doubts.items():
            text = f"{self.name}, line {min(messages)}: {_once(messages, 5)}"
            warn(text, kind, f"{self.name} (line {listing(sorted(messages), 3)})")
        for loss in self.losses[self._n_told :]:
            warn(loss)
        self._doubts, self._n_told = {}, len(self.losses)


def _once(messages: dict[int, str], most: int) -> str:
    first, *others = sorted(messages)
    again = f" Likewise on {len(others):,} more: line {listing(others, most)}."
    return messages[first] + again if others else messages[first]


def line_ranges(lines: list[int]) -> str:
    """As in "3, 7 to 9"."""
    present = set(lines)
    firsts = sorted(line for line in present if line - 1 not in present)
    lasts = sorted(line for line in present if line + 1 not in present)
    return ", ".join(f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts))
