import pytest

from p4interp.support.diagnostics import InputError
from p4interp.support.reading import decode_source, read_source

TEXT = "// café\nconst int x = 1;\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
def test_an_ordinary_file_reads_like_a_clean_one(encoding, ending):
    data = TEXT.replace("\n", ending).encode(encoding)
    assert decode_source("a", data).text == TEXT
    assert decode_source("a", data + b"\x1a").text == TEXT


@pytest.mark.parametrize("data", [b"\x7fELF\x02\x01\x01\0\0\0\0", bytes(99), b"\x01\x02\x03ab"])
def test_a_binary_file_is_refused(data):
    with pytest.raises(InputError, match=r"binary-file.*a\.p4"):
        decode_source("a.p4", data)


def test_unreadable_files(tmp_path):
    (tmp_path / "big").write_text("x" * 11)
    for name, code in (("no", "file-not-found"), (".", "unreadable-file"), ("big", "too-large")):
        with pytest.raises(InputError, match=code):
            read_source(tmp_path / name, limit=10)
    assert read_source(tmp_path / "big", limit=11).text == "x" * 11


def test_one_latin_1_byte_leaves_the_utf_8_around_it_alone():
    data = "naïve ".encode() + "café".encode("latin-1")
    assert decode_source("mixed.p4", data).text == "naïve café"
