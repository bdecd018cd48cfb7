"""The value of an expression or a condition on each unit, such as `sum(Length)` or `order()`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing, unknown
from mtg_entropy.forest.arithmetic import calculated
from mtg_entropy.forest.expression import Condition, Expression, Term
from mtg_entropy.forest.expression_parser import parse_condition, parse_expression
from mtg_entropy.forest.lengths import measured_lengths
from mtg_entropy.forest.recipe import check_function
from mtg_entropy.forest.table_variables import row_labels
from mtg_entropy.forest.units import Units
from mtg_entropy.formats.mtg.array_property import Column
from mtg_entropy.formats.mtg.code_grammar import split_label
from mtg_entropy.formats.mtg.flat_graph import BRANCH, ROOT, SUCCESSOR, FlatGraph, edge_signs
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import as_column, as_numbers, as_years, is_numeric
from mtg_entropy.formats.values.missing_codes import without
from mtg_entropy.options.declared import Definition
from mtg_entropy.runtime.parent_arrays import path_sums


def evaluate(units: Units, definition: Definition) -> np.ndarray:
    """One value a unit. A function is called on the first member of a group."""
    if callable(definition):
        check_function(definition)
        vertices = units.flat.ids[units.basal].tolist()
        return without(as_column([definition(units.graph, v) for v in vertices]), units.missing)
    return _values(units, parse_expression(definition, units.flat.features))


def as_typed(units: Units, definition: Definition) -> np.ndarray:
    """Likewise; but a column of a table gives its texts, of which 1.1 and 1.10 are two."""
    flat = units.flat
    column = flat.features.get(definition) if isinstance(definition, str) else None
    if flat.linked and isinstance(column, Column) and not column.is_edited:
        texts: Any = column.reading(partial(flat.linked.table.text, str(definition)))
        flat = replace(flat, features=flat.features | {str(definition): texts})
        units = replace(units, flat=flat, missing=())
    return evaluate(units, definition)


def _values(units: Units, expression: Expression) -> np.ndarray:
    meets = np.ones(len(units.basal), bool)
    for condition in expression.conditions:  # first, so that `log(x) if x > 0` never meets a 0
        meets &= _meets(units.only(meets), condition)
    column = term_values(units.only(meets), expression.term)
    if expression.comparison:
        is_true = _compared(units, column, expression.comparison)
        column = np.where(pd.isna(column), np.nan, is_true)
    blank: Any = np.nan if is_numeric(column) else None
    return np.where(meets, column, blank) if expression.conditions else column


def evaluate_variable(units: Units, definition: Definition) -> np.ndarray:
    """To fit a feature of the plant is more often a slip, so it must be asked for by name."""
    if isinstance(definition, str) and definition in units.flat.features and not units.flat.linked:
        positions, column = units.feature(definition)
        if len(positions) and (units.flat.scale[positions] < units.scale).all():
            raise _wrong_scale(units, definition, positions, column)
    return evaluate(units, definition)


def holds(units: Units, definition: Definition) -> np.ndarray:
    """Where a condition is true. A missing value is false, and equals nothing."""
    if callable(definition):
        return _truth(evaluate(units, definition))
    condition = parse_condition(definition, units.flat.features)
    column = term_values(units, condition.term)
    if n_missing := int(pd.isna(column).sum()):
        units.doubt(definition, f"{n_missing:,} vertices have no value for {definition!r}.")
    return _compared(units, column, condition)


def _meets(units: Units, condition: Condition) -> np.ndarray:
    return _compared(units, term_values(units, condition.term), condition)


def _compared(units: Units, column: np.ndarray, condition: Condition) -> np.ndarray:
    definition, _, negated, compare, constant = condition
    if compare is None:
        return _truth(column) != negated
    if pd.isna(column).all():  # in this file, which says nothing of its kind
        return np.full(len(column), compare(0, np.nan) != negated)
    is_year = len(constant) == 4 and constant.isdecimal()
    numbers = as_years(column) if is_year else as_numbers(column)
    number = cells.number(constant, ".") if cells.is_number(constant) else None
    number = cells.FLAGS.get(constant.lower()) if number is None else number
    if numbers is not None and number is not None:
        return compare(numbers, number) != negated
    if is_numeric(column):
        raise InputError(f"{definition!r} compares numbers with text.", "Compare with a number.")
    if constant not in (texts := set(column) - {None}):
        units.doubt(
            f"no {definition}",
            f"in {definition!r}, no vertex has {constant!r}. They have: "
            f"{listing(sorted(texts), 12)}.",
        )
    return (
        np.array([compare(0, np.nan) if x is None else compare(x, constant) for x in column])
        != negated
    )


def term_values(units: Units, term: Term) -> np.ndarray:
    function, arguments = term.function, term.arguments
    flat = units.flat
    if term.operands:
        values = [_numbers(units, term_values(units, x), term.text, "") for x in term.operands]
        return calculated(units, term, values)
    if function in ("branches", "successors", "order", "rank", "lateral", "edge"):
        units.doubt_the_edges(f"{function}()")
    match function:
        case "":
            return _own(units, arguments[0])
        case "number":
            return np.full(len(units.basal), float(term.text))
        case "complex" if term.inner and term.inner.term.function:
            coarse = units.at_scale(units.within or max(units.scale - 1, 1))
            holder = coarse.owner[units.basal]
            return _values(coarse.only(holder[units.is_needed]), term.inner)[holder]
        case "complex":
            return _inherited(units, arguments[0])
        case "count":
            return units.count(_of_classes(units, arguments, exactly=False))
        case "is":
            return np.sign(units.count(_of_classes(units, arguments, exactly=True)))
        case "branches" if arguments:
            return units.count(_bearers_of_classes(units, arguments))
        case "branches" | "successors":
            # Within a group, the members follow one another: those are not its successors.
            children = units.members if function == "branches" else units.basal
            edge = BRANCH if function == "branches" else SUCCESSOR
            return units.count(flat.parent[children[flat.edge[children] == edge]])
        case "lateral":
            return _lateral(units, term.inner)
        case "parent" if term.inner:
            return _at_parent(units, term.inner)
        case "has" if term.inner:
            return 1.0 * pd.notna(_values(units, term.inner))
        case "case":
            return _first_label(units, term)
        case "length":
            return measured_lengths(units)
        case "plant":
            return units.plants()
        case "class":
            return flat.classes[units.basal]
        case "index" if flat.linked and (years := _years_of_rows(flat.linked)) is not None:
            return years[units.basal - len(flat.ids) + len(years)]
        case "index":
            codes, labels = pd.factorize(flat.labels[units.basal])
            texts = as_column([split_label(label)[1] or None for label in labels])[codes]
            return texts if (numbers := as_numbers(texts)) is None else numbers
        case "edge":
            return edge_signs(np.where(units.parent < 0, ROOT, units.edge))
        case "order":
            return path_sums(units.parent, (units.edge == BRANCH).astype(float))
        case "rank":
            along = np.where(units.edge == BRANCH, -1, units.parent)
            return path_sums(along, np.ones(len(along)))
    return _summary(units, function, arguments[0])


def _at_parent(units: Units, inner: Expression) -> np.ndarray:
    parent = units.parent
    needed = parent[units.is_needed & (parent >= 0)]
    column = _values(replace(units, needed=None).only(needed), inner)
    blank: Any = np.nan if is_numeric(column) else None
    return np.where(parent >= 0, column[parent], blank)


def _first_label(units: Units, case: Term) -> np.ndarray:
    """A condition is read only where the earlier ones are false. Without a value, it ends there."""
    found = np.full(len(units.basal), None, object)
    is_open = np.ones(len(found), bool)
    for condition, label in zip(case.conditions, case.labels):
        column = term_values(units.only(is_open), condition.term)
        is_open &= ~pd.isna(column)
        is_met = is_open & _compared(units, column, condition)
        found[is_met] = label
        is_open &= ~is_met
    if len(case.labels) > len(case.conditions):
        found[is_open] = case.labels[-1]
    return found


def _years_of_rows(linked: LinkedTable) -> np.ndarray | None:
    """In a table, the labels that are shown are its years, where it has some."""
    return as_numbers(labels) if (labels := row_labels(linked, ()))[0] else None


def _own(units: Units, name: str) -> np.ndarray:
    positions, column = units.feature(name)
    depth = units.flat.scale[positions] - units.scale
    if len(positions) and (depth < 0).all():  # such as the treatment of the plant
        return _inherited(units, name)
    if len(positions) and not (depth == 0).any():
        raise _wrong_scale(units, name, positions, column)
    if below := int((depth > 0).sum()):
        units.doubt(
            f"below {name}",
            f"{name} also has {below:,} values on the components of "
            f"scale {units.scale}, which are left out.",
            f"To use them too, ask for {_gather(name, column)}.",
        )
    values = pd.Series(column[depth == 0], units.owner[positions[depth == 0]])
    if len(units.members) == len(units.basal):
        return units.spread(values)
    groups = values.groupby(level=0)
    if (groups.nunique() > 1).any():
        raise InputError(
            f"{name} differs between the members of a group.",
            f"Say how to combine them, as in {_gather(name, column)} or last({name}).",
            at=units.flat.name,
        )
    return units.spread(groups.first())


def _summary(units: Units, function: str, name: str) -> np.ndarray:
    positions, column = units.feature(name)
    inside = units.owner[positions] >= 0
    if len(positions) and not inside.any():
        raise _wrong_scale(units, name, positions, column)
    positions, column = positions[inside], column[inside]
    if function == "any":
        recorded = replace(units, missing=()).feature(name)[0]  # an empty cell may mean none
        is_unknown = units.count(recorded) > units.count(positions)
        found = np.sign(units.count(positions[_truth(column)]))
        return np.where(is_unknown & (units.count(positions) == 0), np.nan, found)
    if function in ("first", "last"):  # from base to tip, whatever the order of the ids
        depth = path_sums(units.flat.parent, np.ones_like(units.flat.parent))
        member = units.flat.at_scale(units.scale)[positions]
        order = np.lexsort((depth[positions], units.flat.scale[positions], depth[member]))
        positions, column = positions[order], column[order]
    else:
        column = _numbers(units, column, f"{function}({name})", "use first(), last() or any()")
    if function == "sum" and np.isin(units.flat.complex[positions], positions).any():
        units.doubt(
            f"sum {name}",
            f"some vertices carry {name} and so do their components. sum({name}) adds both.",
        )
    by_unit = pd.Series(column).groupby(units.owner[positions])
    if function == "sum" and len(units.members) > len(units.basal):
        low, is_several = by_unit.min(), by_unit.size() > 1
        if low[is_several].nunique() > 3 and low.equals(by_unit.max()):
            units.doubt(
                f"total {name}",
                f"the members of each group all have the same {name}, as if it were their total.",
                f"sum({name}) counts it for each; first({name}) takes it once.",
            )
    return units.spread(by_unit.agg(function))


def _lateral(units: Units, inner: Expression | None) -> np.ndarray:
    coarse = units.at_scale(units.within or units.scale)
    borne, bearers = _laterals(units.flat, coarse.scale, units.scale)
    lateral, bearer = coarse.owner[borne], units.owner[bearers]
    coarse = coarse.only(lateral[units.is_needed[bearer]])
    by_lateral = _values(coarse, inner) if inner else units.flat.classes[coarse.basal]
    values = pd.Series(by_lateral[lateral], bearer)
    values = values[values.index >= 0]
    if values.index.has_duplicates:
        several = values.index[values.index.duplicated()].nunique()
        units.doubt(
            "laterals",
            f"{several:,} vertices bear several laterals; lateral() takes the first.",
        )
    found = units.spread(values[~values.index.duplicated()])
    return found if inner else np.where(pd.isna(found), "none", found.astype(object))


def _inherited(units: Units, name: str) -> np.ndarray:
    positions, column = units.feature(name)
    if len(positions) and (units.flat.scale[positions] > units.scale).all():
        raise _wrong_scale(units, name, positions, column)
    carrier = units.basal
    for _ in range(units.scale):
        carrier = np.where(np.isin(carrier, positions), carrier, units.flat.complex[carrier])
    return as_column(pd.Series(column, index=positions).reindex(carrier).to_numpy())


def _of_classes(units: Units, symbols: tuple[str, ...], exactly: bool) -> np.ndarray:
    scales = [units.scale] if exactly else range(units.scale, units.flat.scale.max() + 1)
    valid = [s for scale in scales for s in units.flat.declared_symbols(scale)]
    if strangers := set(symbols) - set(valid):
        kind = f"class at scale {units.scale}{'' if exactly else ' or finer'} named"
        raise unknown(kind, min(strangers), valid, units.flat.name)
    chosen = np.isin(units.flat.scale, scales) & pd.Index(units.flat.classes).isin(symbols)
    return np.flatnonzero(chosen)


def _bearers_of_classes(units: Units, symbols: tuple[str, ...]) -> np.ndarray:
    """A position for each branch of these classes, whatever their scale."""
    flat, found = units.flat, []
    scale_of = {x: scale for scale in flat.symbols for x in flat.declared_symbols(scale)}
    for symbol in dict.fromkeys(symbols):
        if symbol not in scale_of:
            raise unknown("class", symbol, scale_of, flat.name)
        if scale_of[symbol] < units.scale:
            borne, bearers = _laterals(flat, scale_of[symbol], units.scale)
        else:
            bearers = flat.parent[borne := np.flatnonzero(flat.edge == BRANCH)]
        found.append(bearers[flat.classes[borne] == symbol])
    return np.concatenate(found)


def _numbers(units: Units, column: np.ndarray, use: str, other_way: str) -> np.ndarray:
    if (numbers := as_numbers(column)) is None:
        text = next(
            x for x in column if x is not None and as_numbers(np.array([x], object)) is None
        )
        raise InputError(
            f"{use} needs numbers, and meets the text {text!r}.",
            f"Correct it, or {other_way or 'declare it with --missing'}.",
            at=units.flat.name,
        )
    return numbers


def _wrong_scale(units: Units, name: str, positions: np.ndarray, column: np.ndarray) -> InputError:
    found = int(np.bincount(units.flat.scale[positions]).argmax())
    expression = _gather(name, column) if found > units.scale else f"complex({name})"
    return InputError(
        f"{name} has no values at scale {units.flat.scale_name(units.scale)}, but at scale "
        f"{units.flat.scale_name(found)}.",
        f"Ask for {expression}, or analyse scale {found}.",
        at=units.flat.name,
    )


def _laterals(flat: FlatGraph, scale: int, finer: int) -> tuple[np.ndarray, np.ndarray]:
    """The branches of a scale, and the position that bears each, at the `finer` one or below."""
    bearer, holder = flat.origin.copy(), np.append(flat.at_scale(scale), -1)
    # A graph of openalea.mtg tells only by the links of the components.
    opens = np.flatnonzero(
        (flat.scale == finer) & (flat.parent >= 0) & (holder[:-1] != holder[flat.parent])
    )
    bearer[holder[opens[::-1]]] = flat.parent[opens[::-1]]
    borne = np.flatnonzero((flat.scale == scale) & (flat.edge == BRANCH))
    borne = borne[flat.scale[bearer[borne]] >= finer]
    return borne, bearer[borne]


def _gather(name: str, column: np.ndarray) -> str:
    return f"sum({name})" if is_numeric(column) else f"first({name})"


def _truth(column: np.ndarray) -> np.ndarray:
    if is_numeric(column):
        return np.nan_to_num(column) != 0
    return np.array([x is not None and cells.FLAGS.get(x.lower(), True) for x in column], bool)
