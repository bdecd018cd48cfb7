"""The units of an analysis, which are vertices of one scale or groups of them, and their values."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing, unknown, warn
from mtg_entropy.forest.dates import observations
from mtg_entropy.forest.expression_parser import (
    Expression,
    parse_condition,
    parse_expression,
    split_conditions,
)
from mtg_entropy.forest.laterals import laterals
from mtg_entropy.forest.recipe import Definition, check_function
from mtg_entropy.formats.mtg.array_property import Column
from mtg_entropy.formats.mtg.code_grammar import split_label
from mtg_entropy.formats.mtg.flat_graph import BRANCH, SUCCESSOR, Skeleton
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import as_column, as_numbers, is_numeric
from mtg_entropy.formats.values.missing_codes import Code, retyped, without
from mtg_entropy.runtime.parent_arrays import path_sums, roots_of, take_rows


@dataclass(frozen=True, eq=False)
class Units:
    graph: Graph
    skeleton: Skeleton
    scale: int
    date: str | None
    basal: np.ndarray  # the position, in the skeleton, of each unit's first member
    owner: np.ndarray  # the unit that holds each position, or -1; a last entry maps -1 to -1
    missing: tuple[Code, ...] = ()
    within: int | None = None  # the scale at which `lateral` and `complex` look

    @classmethod
    def of_scale(
        cls,
        graph: Graph,
        skeleton: Skeleton,
        scale: int,
        date: str | None,
        missing: tuple[Code, ...],
    ) -> Units:
        basal = np.flatnonzero(skeleton.scale == scale)
        _, place = take_rows(skeleton.parent, basal)
        return cls(
            graph,
            skeleton,
            scale,
            date,
            basal,
            np.append(place[skeleton.at_scale(scale)], -1),
            missing,
        )

    @property
    def parent(self) -> np.ndarray:
        return self.owner[self.skeleton.parent[self.basal]]

    @property
    def edge(self) -> np.ndarray:
        return self.skeleton.edge[self.basal]

    @cached_property
    def members(self) -> np.ndarray:
        return np.flatnonzero((self.skeleton.scale == self.scale) & (self.owner[:-1] >= 0))

    def grouped(self, definition: Definition) -> Units:
        """Merge each unit into the one that it follows, where they share a value."""
        codes, _ = pd.factorize(self.evaluate(definition))
        follows = self.edge == SUCCESSOR if self.skeleton.has_edge_types else self.parent >= 0
        merges = follows & (codes >= 0) & (codes == codes[self.parent])
        firsts, group = np.unique(roots_of(np.where(merges, self.parent, -1)), return_inverse=True)
        return replace(self, basal=self.basal[firsts], owner=np.append(group, -1)[self.owner])

    def evaluate(self, definition: Definition) -> np.ndarray:
        """One value a unit. A function is called on the first member of a group."""
        if callable(definition):
            check_function(definition)
            vertices = self.skeleton.ids[self.basal].tolist()
            return without(as_column([definition(self.graph, v) for v in vertices]), self.missing)
        column = self._value(parse_expression(definition, self.skeleton.features))
        for condition in split_conditions(definition, self.skeleton.features)[1:]:
            blank = np.nan if is_numeric(column) else None
            column = np.where(self.holds(condition, quietly=True), column, blank)  # type: ignore[arg-type]
        return column

    def factor(self, definition: Definition) -> np.ndarray:
        """Like `evaluate`, but a feature of a coarser scale needs no `complex()`."""
        if isinstance(definition, str) and definition in self.skeleton.features:
            scales = self.skeleton.scale[self.skeleton.feature(definition)[0]]
            if (scales < self.scale).all():
                return self._inherited(definition)
        return self.evaluate(definition)

    def holds(self, definition: Definition, quietly: bool = False) -> np.ndarray:
        """Where a condition is true. A missing value is false, and equals nothing."""
        if callable(definition):
            return _truth(self.evaluate(definition))
        expression, negated, compare, constant = parse_condition(definition, self.skeleton.features)
        column = self._value(expression)
        if compare is None:
            return _truth(column) != negated
        if (missing := int(pd.isna(column).sum())) and not quietly:
            self._doubt(definition, f"{missing:,} vertices have no value for {definition!r}.")
        numbers = as_numbers(column)
        number = cells.number(constant, ".") if cells.is_number(constant) else None
        number = cells.FLAGS.get(constant.lower()) if number is None else number
        if numbers is not None and number is not None:
            return compare(numbers, number) != negated
        if is_numeric(column):
            raise InputError(f"{definition!r} compares numbers with text. Compare with a number.")
        if constant not in (texts := set(column) - {None}):
            self._doubt(
                f"no {definition}",
                f"in {definition!r}, no vertex has {constant!r}. They have: "
                f"{listing(sorted(texts), 12)}.",
            )
        return (
            np.array([compare(0, np.nan) if x is None else compare(x, constant) for x in column])
            != negated
        )

    def _value(self, expression: Expression) -> np.ndarray:
        function, arguments, rounded = expression
        if rounded:  # halves go up, as people round them
            return np.floor(
                self._numbers(self._value(Expression(function, arguments)), "round") + 0.5
            )
        skeleton = self.skeleton
        if function in ("branches", "successors", "order", "lateral"):
            self.doubt_the_edges(f"{function}()")
        match function:
            case "":
                return self._own(arguments[0])
            case "complex" if "(" in arguments[0] and arguments[0] not in skeleton.features:
                coarse = self._at(self.within or max(self.scale - 1, 1))
                return coarse.evaluate(arguments[0])[coarse.owner[self.basal]]
            case "complex":
                return self._inherited(arguments[0])
            case "count":
                return self._count(self._of_classes(arguments, exactly=False))
            case "is":
                return np.sign(self._count(self._of_classes(arguments, exactly=True)))
            case "branches" | "successors":
                # Within a group, the members follow one another: those are not its successors.
                children = self.members if function == "branches" else self.basal
                edge = BRANCH if function == "branches" else SUCCESSOR
                return self._count(skeleton.parent[children[skeleton.edge[children] == edge]])
            case "lateral":
                return self._lateral(arguments[0] if arguments else None)
            case "class":
                return skeleton.classes[self.basal]
            case "index":
                texts = as_column([split_label(x)[1] or None for x in skeleton.labels[self.basal]])
                return texts if (numbers := as_numbers(texts)) is None else numbers
            case "order":
                return path_sums(self.parent, (self.edge == BRANCH).astype(float))
        return self._summary(function, arguments[0])

    def feature(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        values: Any
        if isinstance(own := self.skeleton.features.get(name), Column) and not own.is_edited:
            positions, values = own.arrays
        else:
            positions, values = observations(self.skeleton, name, self.date)
        column = as_column(values)
        if self.missing:
            kept = without(column, self.missing)
            column = retyped(kept) if pd.isna(kept).sum() > pd.isna(column).sum() else kept
        present = ~pd.isna(column)
        return positions[present], column[present]

    def doubt_the_edges(self, use: str) -> None:
        linked = self.skeleton.linked
        if linked and linked.is_branched and not self.skeleton.has_edge_types:
            message = f"no column tells successors from branches, so {use} takes each first child"
            self._doubt(
                "edges", f"{message} for the successor. Add a column edge_type, of < and +."
            )

    def _doubt(self, kind: str, message: str) -> None:
        warn(f"{self.skeleton.name}: {message}", kind, self.skeleton.name)

    def _spread(self, by_unit: pd.Series) -> np.ndarray:
        return as_column(by_unit.reindex(range(len(self.basal))).to_numpy())

    def _own(self, name: str) -> np.ndarray:
        positions, column = self.feature(name)
        depth = self.skeleton.scale[positions] - self.scale
        if len(positions) and not (depth == 0).any():
            raise self._wrong_scale(name, positions, column)
        if below := int((depth > 0).sum()):
            self._doubt(
                f"below {name}",
                f"{name} also has {below:,} values on the components of "
                f"scale {self.scale}, which are left out. To use them too, ask for "
                f"{_gather(name, column)}.",
            )
        values = pd.Series(column[depth == 0], self.owner[positions[depth == 0]])
        if len(self.members) == len(self.basal):
            return self._spread(values)
        groups = values.groupby(level=0)
        if (groups.nunique() > 1).any():
            raise InputError(
                f"{self.skeleton.name}: {name} differs between the members of a group.\n"
                f"Say how to combine them, as in {_gather(name, column)} or last({name})."
            )
        return self._spread(groups.first())

    def _summary(self, function: str, name: str) -> np.ndarray:
        positions, column = self.feature(name)
        inside = self.owner[positions] >= 0
        if len(positions) and not inside.any():
            raise self._wrong_scale(name, positions, column)
        positions, column = positions[inside], column[inside]
        if function == "any":
            return np.sign(self._count(positions[_truth(column)]))
        if function in ("first", "last"):  # from base to tip, whatever the order of the ids
            depth = path_sums(self.skeleton.parent, np.ones_like(self.skeleton.parent))
            member = self.skeleton.at_scale(self.scale)[positions]
            order = np.lexsort((depth[positions], self.skeleton.scale[positions], depth[member]))
            positions, column = positions[order], column[order]
        else:
            column = self._numbers(column, f"{function}({name})")
        if function == "sum" and np.isin(self.skeleton.complex[positions], positions).any():
            self._doubt(
                f"sum {name}",
                f"some vertices carry {name} and so do their components. sum({name}) adds both.",
            )
        return self._spread(pd.Series(column).groupby(self.owner[positions]).agg(function))

    def _at(self, scale: int) -> Units:
        return Units.of_scale(self.graph, self.skeleton, scale, self.date, self.missing)

    def _lateral(self, definition: str | None) -> np.ndarray:
        coarse = self._at(self.within or self.scale)
        borne, bearers = laterals(self.skeleton, coarse.scale, self.scale)
        values = pd.Series(
            coarse.evaluate(definition or "class()")[coarse.owner[borne]], self.owner[bearers]
        )
        values = values[values.index >= 0]
        if values.index.has_duplicates:
            several = values.index[values.index.duplicated()].nunique()
            self._doubt(
                "laterals",
                f"{several:,} vertices bear several laterals; lateral() takes the first.",
            )
        found = self._spread(values[~values.index.duplicated()])
        return found if definition else np.where(pd.isna(found), "none", found.astype(object))

    def _inherited(self, name: str) -> np.ndarray:
        positions, column = self.feature(name)
        if len(positions) and (self.skeleton.scale[positions] > self.scale).all():
            raise self._wrong_scale(name, positions, column)
        carrier = self.basal
        for _ in range(self.scale):
            carrier = np.where(np.isin(carrier, positions), carrier, self.skeleton.complex[carrier])
        return as_column(pd.Series(column, index=positions).reindex(carrier).to_numpy())

    def _of_classes(self, symbols: tuple[str, ...], exactly: bool) -> np.ndarray:
        scales = [self.scale] if exactly else range(self.scale, self.skeleton.scale.max() + 1)
        valid = [s for scale in scales for s in self.skeleton.declared_symbols(scale)]
        if strangers := set(symbols) - set(valid):
            kind = f"class at scale {self.scale}{'' if exactly else ' or finer'} named"
            raise unknown(kind, min(strangers), valid, self.skeleton.name)
        chosen = np.isin(self.skeleton.scale, scales) & pd.Index(self.skeleton.classes).isin(
            symbols
        )
        return np.flatnonzero(chosen)

    def _count(self, positions: np.ndarray) -> np.ndarray:
        return np.bincount(self.owner[positions] + 1, minlength=len(self.basal) + 1)[1:].astype(
            float
        )

    def _numbers(self, column: np.ndarray, use: str) -> np.ndarray:
        if (numbers := as_numbers(column)) is None:
            text = next(
                x for x in column if x is not None and as_numbers(np.array([x], object)) is None
            )
            raise InputError(
                f"{self.skeleton.name}: {use} needs numbers, and meets the text {text!r}.\n"
                "Correct it, or use first(), last() or any()."
            )
        return numbers

    def _wrong_scale(self, name: str, positions: np.ndarray, column: np.ndarray) -> InputError:
        found = int(np.bincount(self.skeleton.scale[positions]).argmax())
        expression = _gather(name, column) if found > self.scale else f"complex({name})"
        return InputError(
            f"{self.skeleton.name}: {name} has no values at scale "
            f"{self.skeleton.scale_name(self.scale)}, but at scale "
            f"{self.skeleton.scale_name(found)}.\n"
            f"Ask for {expression}, or analyse scale {found}."
        )


def _gather(name: str, column: np.ndarray) -> str:
    return f"sum({name})" if is_numeric(column) else f"first({name})"


def _truth(column: np.ndarray) -> np.ndarray:
    if is_numeric(column):
        return np.nan_to_num(column) != 0
    return np.array([x is not None and cells.FLAGS.get(x.lower(), True) for x in column], bool)
