"""Which code page? General detectors need paragraphs, and a table may have three accents.

So each page decodes the words that are not ASCII, and scores the share of their letters that stand
where its languages put them.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress

_SIGNS = (
    r"[µ±×\xa0€«»“”–—…](?![^\W\d_a-zA-Z])|°(?![^\W\dCF_])|(?<=[m ])[²³](?![a-z])"
    r"|(?<=[a-z])’(?=\W)|(?<=\b[A-Za-z])’"
)
_CONSONANT = "[b-df-hj-np-tv-z]"
_WESTERN = re.compile(
    rf"{_SIGNS}|[âäáåçéêëíîïóôöúûüß]|[àùìò]\b|\Bè(?={_CONSONANT})|è\b|[øæ](?={_CONSONANT})|ø\b"
    r"|œ(?=[ui])|ã(?=[oes]|\b)|õ(?=e)|ñ(?=[aeiouáéíóú])|(?<![a-z])[ÉÈÀÄÖÜÅÇÁØÍÓÚ](?=[A-Za-z ])"
    r"|(?<=[A-Z])[ÉÈÄÖÜÇÁÍÓÚÑÊ](?![a-z])"
)
_CENTRAL = re.compile(
    rf"{_SIGNS}|[áäâăąćčďéęěíîľłńňóôöőřśšşťţúůüűýźżž]|(?<![a-z])[ÁČĎÉÍÎĽŁŘŚŠÚÜÖŹŻŽ](?=\w)"
    r"|(?<=[A-Z])[ÁĄĆČÉĘĚÍŁŃÓŐŘŚŠŮÝŹŻŽ](?![a-z])"
)
_CYRILLIC = re.compile(rf"{_SIGNS}|№|\b(?:[А-ЯЁІЄЇ]?[а-яёієї]+|[А-ЯЁ]{{2,}})(?![^\W\d_])")
_GREEK = re.compile(rf"{_SIGNS}|\b[Α-ΩΆ-Ώ]?(?=[α-ω]*[άέήίόύώ]|(?<=[Ά-Ώ]))[ά-ώ]+(?![^\W\d_])")

# Characters that a table of plants is likely to hold. The pages of these languages overlap.
_HAN = (
    "度量重高直径徑面体體花果枝芽根茎莖幹干品株木植物本年月日号號型名序位置角色粗大小中上下主一二三"
    "新老生短均平地点點理分形状狀父子母果梢苗林山水温粒率厚周期第次部序值値不有无無的是个個"
)
_SIMPLIFIED = f"{_HAN}长宽叶树节间数类种编级侧处区样积备注对组号质层开红绿苹顶龄实"
_TRADITIONAL = f"{_HAN}長寬葉樹節間數類種編級側處區樣積備註對組質層開紅綠蘋頂齡實"
_JAPANESE = f"{_HAN}長幅葉樹節間数類種番側処区積備考太親齢実緑赤果皮条"
_KOREAN = (
    "길이높직경지름잎수나무가마디간폭넓면적무게품종번호연도년날짜"
    "꽃열매개처리구분형태유부모순서위치각색비고주사과신초생장의는다"
)


def likeliest_page(data: bytes) -> str:
    """Of pages that score alike, the first listed wins."""
    words = re.findall(rb"[@-~]*(?:[\x80-\xff][@-~]*)+ ?", data[: 1 << 20]) or [b""]
    sample, scores = b" ".join(list(dict.fromkeys(words))[:2000]), {"cp1252": 0.0}
    for page, score in _PAGES.items():
        with suppress(UnicodeError):
            text = sample.decode(page)
            scores[page] = score(text) / max(_foreign(text), 1)
    return max(scores, key=scores.__getitem__)


def _foreign(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))


def _alphabet(likely: re.Pattern[str], is_latin: bool = True) -> Callable[[str], float]:
    def score(text: str) -> float:
        if is_latin:  # whose words are never all accents
            text = re.sub(r"[^\0-\x7f]{4,}|(?<![A-Za-z])[^\0-\xbf]{2,}(?![A-Za-z])", " ", text)
        return sum(map(_foreign, likely.findall(text)))

    return score


def _ideographs(page: str, everyday: str, likely: str) -> Callable[[str], float]:
    """`everyday` gives the bytes of the commoner half of its characters, and of its signs."""

    def score(text: str) -> float:
        text = re.sub(
            r"(?<=[a-z])[^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f](?=[a-z])", "", text
        )
        usual = [
            x for x in text if re.fullmatch(everyday, x.encode(page, "ignore").decode("latin1"))
        ]
        return sum(
            1.1 if x in likely or ("ぁ" <= x <= "ヿ" and page == "cp932") else 0.9 for x in usual
        )

    return score


_PAGES = {
    "cp1252": _alphabet(_WESTERN),
    "cp1250": _alphabet(_CENTRAL),
    "mac_roman": _alphabet(_WESTERN),
    "cp850": _alphabet(_WESTERN),
    "cp1253": _alphabet(_GREEK, False),
    "cp1251": _alphabet(_CYRILLIC, False),
    "gb18030": _ideographs("gb18030", r"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]", _SIMPLIFIED),
    "cp932": _ideographs("cp932", r"[\x81-\x83\x88-\x98].", _JAPANESE),
    "big5": _ideographs("big5", r"[\xa1-\xc6].", _TRADITIONAL),
    "cp949": _ideographs("cp949", r"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]", _KOREAN),
}
