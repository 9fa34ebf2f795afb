import pytest

from geotrans.errors import InputError
from geotrans.loaders.tables.text import decode, read_bytes
from tests.loaders.samples import said


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("São João,Praça Müller", "cp1252"),
        ("Łódź Główna,Świętokrzyska", "cp1250"),
        ("São João,Praça", "mac_roman"),
        ("Улица Ленина,Вокзал,Площадь Победы", "cp1251"),
        ("人民广场,火车站,中山路", "gbk"),
        ("東京駅前,新宿三丁目,さくら通り", "shift_jis"),
        ("서울역,종로,시청", "cp949"),
    ],
)
def test_a_legacy_code_page_is_guessed_and_reported(text, page):
    notes = []
    assert decode(f"name\n{text}\n".encode(page), "a.csv", notes) == f"name\n{text}\n"
    assert said(notes, "a.csv", "--encoding")


def test_encoding_settles_the_code_page_and_leaves_unicode_alone():
    notes = []
    assert decode("Čech".encode("cp1250"), "a", notes, "cp1250") == "Čech"
    assert decode("Čech".encode(), "a", notes, "cp1250") == "Čech"
    assert not notes


def test_a_stray_byte_does_not_spoil_utf8():
    notes = []
    assert decode("São João,Caf".encode() + b"\xe9", "a", notes) == "São João,Café"
    assert said(notes, "UTF-8 but for 1")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        ("a,b\n1,2".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_no_text_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "a.csv", [])


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="absent does not exist"):
        read_bytes(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_bytes(tmp_path)
