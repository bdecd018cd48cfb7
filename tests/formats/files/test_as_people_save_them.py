import datetime
import io
import re
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

import mtg_entropy as me
from mtg_entropy import limits
from mtg_entropy.formats.files.csv_writer import write_csv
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
    with pytest.warns(me.InputWarning, match="read as cp1250.*name the encoding"):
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


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("gbk", "长度 直径 叶片数 节间 树高 品种 花 新梢长度(cm) 贰炼矗护"),
        ("big5", "長度 直徑 葉片數 節間 品種"),
        ("cp932", "長さ 直径 葉数 節間長 品種 シュート 葉"),
        ("cp949", "길이 직경 잎수 품종"),
        ("cp1250", "délka průměr počet výška řez długość średnica liść hajtás átmérő dužina čvor"),
        ("cp1251", "длина Диаметр лист ДЛИНА"),
        ("cp1253", "μήκος Διάμετρος φύλλα"),
        ("cp1252", "été diamètre Länge größe año número ramificação nœud længde cm² µm età"),
    ],
)
def test_a_heading_of_one_word_gets_its_code_page(tmp_path, page, words):
    for word in [*words.split(), words]:
        path = saved(tmp_path, f"{word},b\n1.5,2\n2.5,1\n".encode(page))
        assert quietly(me.Forest.from_table, path).variables == [word, "b"]


def old_excel():
    book, stream = xlwt.Workbook(), io.BytesIO()
    (hidden := book.add_sheet("lists")).write(0, 0, "a")
    hidden.visibility, sheet = 1, book.add_sheet("data")
    for row, column, value in [(0, 0, "site"), (0, 1, "x"), (1, 1, 1.5), (3, 0, "B"), (3, 1, 2.5)]:
        sheet.write(row, column, value)
    sheet.write_merge(1, 2, 0, 0, "A")
    sheet.row(2).set_cell_error(1, "#DIV/0!")
    book.save(stream)
    return stream.getvalue()


def open_document_with_an_error():
    source = zipfile.ZipFile(io.BytesIO(open_document("site\tx\nA\t1.5\n\t#DIV/0!\nB\t2.5")))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            xml = source.read(name).replace(
                b"><text:p>A", b' table:number-rows-spanned="2"><text:p>A'
            )
            archive.writestr(name, xml.replace(b"><text:p>#", b' table:formula="1/0"><text:p>#'))
    return stream.getvalue()


def binary_excel():
    def part(*records):
        heads = (bytes([k] if k < 128 else [k & 127 | 128, k >> 7]) for k, _ in records)
        return b"".join(head + bytes([len(x)]) + x for head, (_, x) in zip(heads, records))

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    records = [(148, struct.pack("<4I", 0, 3, 0, 1)), (145, b"")]
    for row, values in enumerate([("site", "x"), ("A", 1.5), ("", None), ("B", 2.5)]):
        records.append((0, struct.pack("<I21x", row)))
        for column, x in enumerate(values):
            kind, value = (
                (3, b"\7")
                if x is None
                else (6, text(x))
                if x == str(x)
                else (5, struct.pack("<d", x))
            )
            records.append((kind, struct.pack("<I4x", column) + value))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        sheet = bytes(8) + text("r1") + text("data")
        archive.writestr("xl/workbook.bin", part((156, sheet), (144, b""), (132, b"")))
        link = '<Relationships><Relationship Id="r1" Target="worksheets/s.bin"/></Relationships>'
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        merged = 176, struct.pack("<4I", 1, 2, 0, 0)
        archive.writestr("xl/worksheets/s.bin", part(*records, (146, b""), merged))
    return stream.getvalue()


@pytest.mark.parametrize("make", [old_excel, open_document_with_an_error, binary_excel])
def test_every_kind_of_workbook_tells_its_errors_and_fills_its_merged_cells(tmp_path, make):
    with pytest.warns(me.InputWarning, match="line 3: column B holds a spreadsheet error"):
        table = me.Forest.from_table(saved(tmp_path, make())).table
    assert (table["site"].tolist(), table["x"].fillna(0).tolist()) == (list("AAB"), [1.5, 0, 2.5])
