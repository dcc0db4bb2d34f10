import errno
import os
import resource
from contextlib import contextmanager
from pathlib import Path

import pytest

from p4interp import P4Error
from p4interp.support.writing import protect_inputs, write_file


@contextmanager
def disk_full_after(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_file_and_its_folder_are_made(tmp_path):
    write_file(tmp_path / "new" / "file", "é \udce9")
    assert (tmp_path / "new" / "file").read_bytes() == b"\xc3\xa9 \xe9"


def test_links_and_permissions_are_kept(tmp_path):
    (file := tmp_path / "file").write_text("old")
    file.chmod(0o640)
    (link := tmp_path / "link").symlink_to("file")
    write_file(link, b"new")
    assert (link.is_symlink(), file.read_text()) == (True, "new")
    assert file.stat().st_mode & 0o777 == 0o640
    write_file(file, b"", is_executable=True)
    assert file.stat().st_mode & 0o777 == 0o750


@pytest.mark.parametrize("is_mounted", [False, True])
def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch, is_mounted):
    def busy(*_):
        raise OSError(errno.EBUSY, "busy")

    if is_mounted:
        monkeypatch.setattr("p4interp.support.writing._replace", busy)
    (file := tmp_path / "file").write_text("earlier")
    with pytest.raises(P4Error, match=r"cannot write .*file: File too large"), disk_full_after(50):
        write_file(file, "x" * 100)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "earlier")
    write_file(file, "new")
    assert file.read_text() == "new"


def test_a_pipe_is_written_and_not_replaced():
    reading, writing = os.pipe()
    write_file(f"/dev/fd/{writing}", "through")
    assert os.read(reading, 100) == b"through"
    os.close(reading)
    os.close(writing)


@pytest.mark.parametrize(("name", "cause"), [(".", "Is a directory"), ("file/below", "Not a dir")])
def test_a_refusal_gives_its_cause(tmp_path, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(P4Error, match=cause):
        write_file(tmp_path / name, "")


def test_an_input_is_known_under_any_name(tmp_path):
    (file := tmp_path / "file").touch()
    (tmp_path / "alias").hardlink_to(file)
    protect_inputs([tmp_path / "other", Path(os.devnull)], [file, os.devnull], "--out")
    with pytest.raises(P4Error, match=r"alias is an input .* another --out"):
        protect_inputs([tmp_path / "alias"], [file], "--out")
