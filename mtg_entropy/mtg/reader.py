"""Reading an MTG file: the header, then the codes, then the values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from itertools import chain, compress

from mtg_entropy.errors import Doubts, InputError
from mtg_entropy.files import cells
from mtg_entropy.files.sheet import Row, Sheet, read_sheet
from mtg_entropy.files.text import PathLike
from mtg_entropy.mtg.columns import CodeRows, Walk
from mtg_entropy.mtg.comments import without_block_comments
from mtg_entropy.mtg.features import ValueColumn, place_on_vertices, typed_values
from mtg_entropy.mtg.graph import MTG
from mtg_entropy.mtg.header import Header, read_header
from mtg_entropy.mtg.layout import OWN_ALIASES


def read_mtg(path: PathLike, encoding: str | None = None, sheet: str | None = None) -> MTG:
    """Read an MTG from a text file or a workbook. Vertices get the ids that openalea.mtg gives.

    `encoding` overrides the detected one, and `sheet` chooses among the sheets of a workbook.
    A slip with one sensible reading is read so, with a warning; any other is an `InputError`.
    """
    return mtg_from_sheet(read_sheet(path, encoding, sheet))


def mtg_from_sheet(sheet: Sheet) -> MTG:
    doubts = sheet.doubts
    rows = without_block_comments(sheet.rows(), doubts)
    header, heading = read_header(rows, doubts)
    codes, named = CodeRows(), _named_columns(heading, header, doubts)
    try:
        _split_rows(rows, codes, named, doubts)
    except InputError:
        Walk(codes, header.classes, doubts)  # a fault in the code above comes first
        raise
    columns = list(named.values())
    if not codes.texts:
        raise doubts.error(
            heading[0], "no code follows the heading.\nCheck that the file is whole."
        )
    for column in columns:
        if column.name.lower() in ("alias", OWN_ALIASES):
            codes.aliases.update(zip(column.rows, map(str.strip, column.texts)))
    walk = Walk(codes, header.classes, doubts)

    @cache
    def decimal_mark() -> str | None:
        numeric = (c.texts for c in columns if header.types.get(c.name, "INT") in ("INT", "REAL"))
        return cells.decimal_mark(set(chain.from_iterable(numeric)), sheet.separator)

    by_row = {
        c.name: typed_values(c, header.types, decimal_mark, codes.lines, doubts) for c in columns
    }
    header.types.pop(OWN_ALIASES, None)
    by_row = {name: by_row.get(name, {}) for name in header.types}
    properties = place_on_vertices(by_row, header.types, codes, walk, doubts)
    if header.form == "FORM-B":
        try:
            walk.topology.reverse_axes()
        except LookupError as error:
            raise doubts.error(
                walk.topology.line[error.args[0]],
                "in FORM-B an entity cannot rest on two others.\nWrite + for one of them.",
            ) from None
    doubts.tell()
    return MTG(walk.topology, properties, header, sheet.path, doubts.messages())


def _named_columns(heading: Row, header: Header, doubts: Doubts) -> dict[int, ValueColumn]:
    line, names = heading
    first = next(number for number, name in enumerate(names) if name.strip())
    if re.match(r"\s*[/^]", names[first]) or set(names[first].split()[1:]) & header.types.keys():
        raise doubts.error(
            line,
            "expected the heading of the code, in cells of their own.\n"
            "Write ENTITY-CODE, then the names of the features, with tabs between them.",
        )
    declared = {cells.folded(name): name for name in header.types}
    columns: dict[int, ValueColumn] = {}
    for number, name in enumerate(map(str.strip, names)):
        if name.startswith("#"):
            break
        if name and (number > first or name in header.types):
            name = name if name in header.types else declared.get(cells.folded(name), name)
            if any(name == column.name for column in columns.values()):
                raise doubts.error(line, f"two columns are named {name}.\nRename one.", number)
            columns[number] = ValueColumn(name, number)
    return columns


def _split_rows(
    rows: Iterator[Row], codes: CodeRows, columns: dict[int, ValueColumn], doubts: Doubts
) -> None:
    """Add each row's one code to `codes`, and its values to `columns`."""
    first_value = min(columns, default=1 << 30)
    numbers = range(1 << 30)
    for line, row in rows:
        code = None
        for number in compress(numbers, row):
            cell = row[number]
            if cell.isspace():
                continue
            if code is None:
                code = cell.partition("#")[0].strip()
                if not code:
                    break
                if number >= first_value:
                    raise doubts.error(
                        line,
                        f"the row starts with {code[:40]!r} among the values, and has no code.\n"
                        "Give it a code or a #, or move the features' headings further right.",
                        number,
                    )
                index = len(codes.texts)
                codes.lines.append(line)
                codes.columns.append(number)
                codes.texts.append(code)
            elif number in columns:
                column = columns[number]
                column.rows.append(index)
                column.texts.append(cell)
            elif cell.lstrip().startswith("#") or cell.strip() in cells.MISSING_TEXT:
                continue
            elif number < first_value:
                raise doubts.error(
                    line,
                    f"{cell.strip()[:40]!r} stands beside the code, under no feature.\n"
                    "Move it under its heading, or onto a row of its own.",
                    number,
                )
            else:
                columns[number] = ValueColumn(f"column{number + 1}", number, [index], [cell])
