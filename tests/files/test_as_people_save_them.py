import datetime
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.files import limits
from mtg_entropy.files.output import write_csv
from tests.samples import mtg_text, quietly, vertices

MTG = mtg_text("/P1; ^/U1 = 1.5, été; |+U2 = , à côté; ^<U3 = 12.25", "length REAL, kind STRING")
TABLE = "vertex\tparent\tlength\tkind\n1\t\t1.5\tété\n2\t1\t\tà côté\n3\t1\t12.25\t\n"


def cells(change, separator="\t"):
    return lambda text: "\n".join(
        separator.join(map(change, row.split("\t"))) for row in text.splitlines()
    )


def workbook(text, sheets=("data",)):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in text.splitlines():
            sheet.append(
                [float(x) if re.fullmatch(r"[\d.]+", x) else x or None for x in row.split("\t")]
            )
    book.save(stream)
    return stream.getvalue()


def open_document(text, repeated=1):
    rows = cells(
        lambda x: (
            f'<table:table-cell office:value-type="string"><text:p>{x}</text:p></table:table-cell>'
            if x
            else "<table:table-cell/>"
        ),
        "",
    )(text.replace("<", "&lt;")).split("\n")
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeated}">{row}</table:table-row>'
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


VARIANTS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in (
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "cp1252",
            "mac_roman",
            "cp850",
        )
    },
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "commas": cells(str, ","),
    "semicolons and decimal commas": cells(lambda x: x.replace(".", ","), ";"),
    "quoted": cells(lambda x: f'"{x}"', ","),
    "quoted decimal commas": cells(lambda x: f'"{x.replace(".", ",")}"' if "." in x else x, ","),
    "padded": cells(lambda x: f" {x}\xa0"),
    "trailing cells and empty rows": lambda text: text.replace("\n", "\t\t\n\t\t\t\n\n"),
    "title": lambda text: f"Orchard of 2024\n\n{text}",
    "case": lambda text: re.sub(r"[A-Z]{3,}|vertex|parent", lambda word: word[0].title(), text),
    "NA": lambda text: (
        text.replace("\t\tà", "\tNA\tà").replace("12.25", "12.25\t#N/A").replace("A\t\n", "A\n")
    ),
    "a stray byte": lambda text: text.encode().replace("à".encode(), b"\xe0"),
    "Excel": workbook,
    "OpenDocument": open_document,
}


def saved(folder, content):
    (folder / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "file"


@pytest.mark.parametrize("variant", VARIANTS)
def test_an_mtg_reads_as_the_clean_file_does(tmp_path, variant):
    g = quietly(me.read_mtg, saved(tmp_path, VARIANTS[variant](MTG)))
    assert g.properties() == {"length": {2: 1.5, 4: 12.25}, "kind": {2: "été", 3: "à côté"}}
    assert vertices(g) == vertices(me.read_mtg(saved(tmp_path, MTG)))


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_table_reads_as_the_clean_file_does(tmp_path, variant):
    found = quietly(me.Forest.from_table, saved(tmp_path, VARIANTS[variant](TABLE))).table
    assert found[["parent", "length", "kind"]].astype(object).fillna(0).to_dict("list") == {
        "parent": [0, 1, 1],
        "length": [1.5, 0, 12.25],
        "kind": ["été", "à côté", 0],
    }


def test_a_guessed_code_page_is_told_and_can_be_named(tmp_path):
    path = saved(tmp_path, MTG.replace("été", "řez").replace("à côté", "x").encode("cp1250"))
    with pytest.warns(me.InputWarning, match="read as cp1252.*name the encoding"):
        me.read_mtg(path)
    assert me.read_mtg(path, encoding="cp1250").property("kind")[2] == "řez"
    with pytest.raises(me.InputError, match="line 18: this is not utf-8"):
        me.read_mtg(path, encoding="utf-8")


def test_a_workbook_with_two_plants_asks_for_the_sheet(tmp_path):
    path = saved(tmp_path, workbook(MTG, ["east", "west"]))
    for sheet in (None, "north"):
        with pytest.raises(me.InputError, match="east, west"):
            me.read_mtg(path, sheet=sheet)
    assert len(me.read_mtg(path, sheet="west")) == 5


def test_a_workbooks_dates_are_kept_and_its_errors_told(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["date", "x"],
        [datetime.date(2020, 3, 1), 1],
        [datetime.date(2021, 3, 1), "#DIV/0!"],
    ):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    with pytest.warns(me.InputWarning, match="line 3: column B holds a spreadsheet error"):
        table = me.Forest.from_table(tmp_path / "book.xlsx").table
    assert table["label"].tolist() == ["01/03/2020", "01/03/2021"]


def test_a_workbook_that_would_fill_the_memory_is_refused(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    for path in (tmp_path / "far.xlsx", saved(tmp_path, open_document(MTG, 10**9))):
        with pytest.raises(me.InputError, match="cells, over the limit"):
            me.read_mtg(path)
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 1000)
    with pytest.raises(me.InputError, match="unpacks to over the limit"):
        me.read_mtg(saved(tmp_path, workbook(MTG)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\x89PNG\0\0\1", "not text"),
        (b"PK\3\4junk", "as a workbook"),
        (b"hello", "no CLASSES"),
    ],
)
def test_what_is_no_mtg_is_refused(tmp_path, content, message):
    with pytest.raises(me.InputError, match=message):
        me.read_mtg(saved(tmp_path, content))


def test_text_that_starts_like_a_formula_stays_text_and_reads_back(tmp_path):
    texts = ["=1+1", "+cmd", "@SUM(A1)", "-a", 'say "a,b"', "+"]
    write_csv(tmp_path / "out.csv", pd.DataFrame({"=name": texts, "n": -1.5}))
    written = pd.read_csv(tmp_path / "out.csv")
    assert written["'=name"].tolist() == ["'" + text for text in texts[:4]] + texts[4:]
    assert (written["n"] == -1.5).all()
    assert me.Forest.from_table(tmp_path / "out.csv").table["=name"].tolist() == texts
