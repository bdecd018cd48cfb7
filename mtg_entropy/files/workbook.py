"""The cells of an Excel or OpenDocument sheet, as text."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.files import limits
from mtg_entropy.files.doubts import Doubts

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes, sheet: str | None, doubts: Doubts) -> dict[str, list[list[str]]]:
    """The rows of the sheet asked for, or of every sheet that holds something."""
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _inspect(zipfile.ZipFile(io.BytesIO(data)), doubts)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            raise unknown("sheet", sheet, book.sheet_names, doubts.name)
        found = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in (book.sheet_names if sheet is None else [sheet])
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            f"{doubts.name} cannot be read as a workbook ({error}).\n"
            "Open it in a spreadsheet and save it again, as .xlsx, .ods or text."
        ) from None
    return {
        name: [[_text(cell) for cell in row] for row in rows]
        for name, rows in found.items()
        if rows
    }


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, datetime.date):
        return cell.strftime("%d/%m/%Y %H:%M").removesuffix(" 00:00")
    return str(cell).replace("\0", "\ufffd")


def _inspect(archive: zipfile.ZipFile, doubts: Doubts) -> None:
    """The reader lays a sheet out as a full grid and blanks its errors: look before it does."""
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
        raise InputError(
            f"{doubts.name} unpacks to over the limit of {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB."
            "\nSave the sheet as text."
        )
    cells = 0
    for name in archive.namelist():
        if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            xml = archive.read(name)
            height = width = 0
            for row, column in (_open_cells if name == "content.xml" else _excel_cells)(xml):
                height, width = max(height, row), max(width, column)
            cells += height * width
            for column_name, line in re.findall(rb' r="([A-Z]+)(\d+)"[^<>]* t="e"', xml):
                doubts.add(
                    "formula",
                    int(line),
                    f"column {column_name.decode()} holds a spreadsheet error; read as missing.",
                )
    if cells > limits.SHEET_CELLS:
        raise InputError(
            f"{doubts.name} spans {cells:,} cells, over the limit of {limits.SHEET_CELLS:,}.\n"
            "Delete stray cells far from the data, or save the sheet as text."
        )


def _excel_cells(xml: bytes) -> Iterator[tuple[int, int]]:
    for match in re.finditer(rb""" r=["']([A-Z]{1,7})(\d{1,12})["'][^<>/]*>""", xml):
        column = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(match[1])))
        yield int(match[2]), column


def _open_cells(xml: bytes) -> Iterator[tuple[int, int]]:
    row = column = 0
    for match in re.finditer(rb"<table:(?:covered-)?table-(row|cell)\b([^<>]*)>", xml):
        repeated = re.search(rb"""-repeated=["'](\d{1,12})""", match[2])
        times = int(repeated[1]) if repeated else 1
        if match[1] == b"row":
            row, column = row + times, 0
        else:
            column += times
            if b"value-type" in match[2]:
                yield row, column
