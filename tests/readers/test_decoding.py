import random

import pytest

from labdb.core.errors import InputError
from labdb.readers.decoding import decode
from labdb.readers.dialect import Dialect

WORDS = {
    "cp1250": ["Żuk", "Siła", "Łódź", "OBCIĄŻENIE", "Dvořák"],
    "cp1252": ["g/m³", "mm²", "arrêt", "cœur", "étiré", "Ø5", "Søren"],
    "cp1251": ["Н", "кН", "Образец", "№"],
}


@pytest.mark.parametrize(("page", "word"), [(page, word) for page, words in WORDS.items() for word in words])
def test_the_code_page_is_asked_for_and_never_guessed(page, word, monkeypatch):
    text = f"a;b\n{word};1\n"
    with pytest.raises(InputError) as refused:
        decode(text.encode(page), "f")
    (question,) = refused.value.problems
    (answer,) = (each for each in question.answers if each.options == {"code_page": page})
    assert question.code == "unknown code page"
    assert answer.label.split("'")[1] in word
    assert decode(text.encode(page), "f", Dialect(**answer.options)).text == text
    monkeypatch.setenv("LABDB_ENCODING", page)
    assert decode(text.encode(page), "f").text == decode(text.encode(), "f").text == text


@pytest.mark.parametrize(
    ("encoding", "word"), [("gbk", "τ"), ("gbk", "强度"), ("cp932", "試験力"), ("cp949", "하중")]
)
def test_an_east_asian_encoding_is_offered_with_its_spelling(encoding, word):
    text = f"a;b\n{word};1\n"
    with pytest.raises(InputError) as refused:
        decode(text.encode(encoding), "f")
    (answer,) = (each for each in refused.value.problems[0].answers if f"'{word}'" in each.label)
    assert decode(text.encode(encoding), "f", Dialect(**answer.options)).text == text


def test_single_accents_are_offered_no_east_asian_encoding():
    with pytest.raises(InputError) as refused:
        decode("a;b\nSiła;1\n".encode("cp1250"), "f")
    assert not any("encoding" in each.options for each in refused.value.problems[0].answers)


@pytest.mark.parametrize("word", ["próbka", "NAPRĘŻENIE", "әдіс", "dʼarrêt", "Tʼ"])
def test_utf8_outranks_the_labs_code_page(word):
    assert decode(f"a;{word}\n".encode(), "f", Dialect(code_page="cp1250")).text == f"a;{word}\n"


def test_signs_that_all_code_pages_share_ask_nothing():
    assert decode("T [°C];Ra [µm];±\n".encode("cp1252"), "f").text == "T [°C];Ra [µm];±\n"


@pytest.mark.parametrize(("encoding", "word"), [("iso8859-2", "wartość obciążenia"), ("cp932", "試験力")])
def test_any_other_encoding_can_be_given(encoding, word):
    text = f"a;b\n{word};1\n"
    assert decode(text.encode(encoding), "f", Dialect(encoding, code_page="cp1252")).text == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_with_and_without_a_mark(encoding):
    text = "образец\tŻ\n1\t2\n"
    assert decode(text.encode(encoding), "f").text == text
    assert decode(text.encode(encoding), "f", Dialect(code_page="cp1250")).text == text


@pytest.mark.parametrize("tail", ["ż".encode()[:1], "Siła\n".encode("cp1250")])
def test_damaged_utf8_is_refused_at_its_row(tail):
    with pytest.raises(InputError) as refused:
        decode("próbka\nŻółć\n".encode() + tail, "f", Dialect(code_page="cp1250"))
    assert [(each.row, each.code) for each in refused.value.problems] == [(3, "wrong encoding")]


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"%PDF-1.7\n", "a PDF document"),
        (b"\x89PNG\r\n", "a picture"),
        (random.Random(1).randbytes(2000), "a binary file"),
        (bytes(500), "a binary file"),
    ],
    ids=["PDF", "PNG", "noise", "zeros"],
)
def test_binary_files_are_refused(data, kind):
    with pytest.raises(InputError, match=f"f is {kind}"):
        decode(data, "f")


def test_padding_and_the_dos_end_mark_are_no_text():
    assert decode(b"a,b\nx\0,1\n\x1a", "f").text == "a,b\nx ,1\n"


@pytest.mark.parametrize(
    "setting",
    [
        {"encoding": "klingon"},
        {"encoding": "zlib"},
        {"separator": ",,"},
        {"separator": '"'},
        {"decimal": ";"},
        {"date_order": "ymd"},
        {"header_row": 0},
    ],
)
def test_a_bad_setting_is_refused(setting):
    with pytest.raises(InputError):
        Dialect(**setting)


def test_marks_may_be_given_by_name():
    assert Dialect(separator="tab", decimal="comma") == Dialect(separator="\t", decimal=",")
