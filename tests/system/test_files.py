import gzip
import os

import pytest

from disfl import DisflError
from disfl.system import files, limits


def test_gzip_is_recognised_by_content(tmp_path):
    path = tmp_path / "talk.txt"
    path.write_bytes(gzip.compress("café\r\n".encode("utf-16")))
    assert files.read_text(path) == "café\n"
    path.write_bytes(path.read_bytes()[:-6])
    with pytest.raises(DisflError, match="cut off"):
        files.read_text(path)


def test_lines_break_only_at_newlines(tmp_path):
    (tmp_path / "a").write_bytes("one\u2028still\x0cone\r\n\rthree".encode())
    assert list(files.read_lines(tmp_path / "a")) == ["one\u2028still\x0cone", "", "three"]


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(DisflError, match="nothing: there is no such file"):
        files.read_text(tmp_path / "nothing")
    with pytest.raises(DisflError, match="folder"):
        files.read_text(tmp_path)


def test_the_size_limit_spares_streamed_lines(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    (tmp_path / "a").write_text("word\n" * 30)
    with pytest.raises(DisflError, match="larger than the limit"):
        files.read_text(tmp_path / "a")
    assert len(list(files.read_lines(tmp_path / "a"))) == 30


def test_a_long_line_is_refused_by_number(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_CHARS", 10)
    (tmp_path / "a").write_text("short\n" + "x" * 11)
    with pytest.raises(DisflError, match="line 2: the line is longer"):
        list(files.read_lines(tmp_path / "a"))


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), files.open_output(path) as output:
        output.write("new")
        output.flush()
        assert path.read_text() == "old"
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["out.txt"]


def test_replacing_keeps_permissions_and_links(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    files.write_atomic(link, "新")
    assert link.is_symlink() and real.read_bytes() == "新".encode()
    assert real.stat().st_mode & 0o777 == 0o600


def test_an_output_named_gz_is_packed(tmp_path):
    with files.open_output(tmp_path / "new" / "out.txt.gz") as output:
        output.write("words\n")
    assert gzip.decompress((tmp_path / "new" / "out.txt.gz").read_bytes()) == b"words\n"


def test_an_input_is_known_under_any_name(tmp_path):
    source = tmp_path / "in"
    source.write_text("words")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in ("in", "soft", "hard"):
        with pytest.raises(DisflError, match="--overwrite"):
            files.check_not_input(tmp_path / name, [source], overwrite=False)
        files.check_not_input(tmp_path / name, [source], overwrite=True)
