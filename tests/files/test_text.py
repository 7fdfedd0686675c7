import io
import subprocess
import sys
from pathlib import Path

import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.files import limits
from relgate_connectors.files.read import read_files
from relgate_connectors.files.text import read_text
from relgate_connectors.options import ReadOptions

FRENCH = "Clé de ticket,Création,Priorité,Composants\nA-1,07/févr./26 5:58 PM,Élevée,Café\n"
JAPANESE = "課題キー,作成日,優先度,コンポーネント\nA-1,2026/02/07 17:58,高,画面\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"],
)
def test_western_encodings(read, encoding):
    found = read(FRENCH.encode(encoding))
    assert (found.defects[0].severity, found.defects[0].components) == ("Élevée", ("Café",))
    assert "--encoding" not in str(found.warnings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp932", "euc_jp"])
def test_japanese_encodings(read, encoding):
    assert read(JAPANESE.encode(encoding)).defects[0].components == ("画面",)


def test_a_guess_that_no_word_confirms_is_flagged(read):
    found = read("created,resolved,component\n2026-03-01,,Café\n".encode("cp1252"))
    assert found.defects[0].components == ("Café",)
    assert "line 2 is not UTF-8" in found.warnings[0]


def test_another_script_needs_its_encoding_named(read, refusal):
    content = "created,component\n2026-03-01,Платежи\n".encode("cp1251")
    assert "line 2" in refusal(content)
    assert "--encoding" in refusal(content)
    assert read(content, encoding="cp1251").defects[0].components == ("Платежи",)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "is empty"),
        (b"\xef\xbb\xbf \r\n", {}, "is empty"),
        (FRENCH.encode() + b"A-2,\xe9", {}, "line 3: this is not utf-8"),
        (FRENCH.encode("utf-16")[:-1], {}, "not utf-16"),
        ("Erstellt,Lösung\n".encode(), {"encoding": "cp1252"}, "garbled"),
        (b"gap\n1\n", {"encoding": "klingon"}, "no encoding 'klingon'"),
        (b"gap\n1\n", {"encoding": "hex"}, "no encoding 'hex'"),
        (b"\xd0\xcf\x11\xe0\0\0", {}, "Save it as .xlsx"),
        (b"\x1f\x8b\x08", {}, "Unpack it"),
        (b"abc\0def" + b"x" * 200, {}, "not a text file"),
        pytest.param(b"created," * 30_000, {}, "20,000 columns", id="columns"),
        (b"<!DOCTYPE html><html>Log in", {}, "web page"),
    ],
)
def test_refusals(refusal, content, options, cause):
    assert cause in refusal(content, **options)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(SourceError, match="absent: no such file"):
        read_files([str(tmp_path / "absent")], ReadOptions())
    with pytest.raises(SourceError, match="is a folder"):
        read_files([str(tmp_path)], ReadOptions())


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("gap\n2\n3".encode("utf-16"))))
    found = read_files(["-"], ReadOptions())
    assert (found.origin, found.times) == ("standard input", (2, 5))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_configuration_text(saved, encoding):
    assert read_text(Path(saved('a = "Créé"\r\nb = 1\r'.encode(encoding)))) == 'a = "Créé"\nb = 1\n'


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", "gap\n1\n2\n3\n"),
        ("DOCUMENT_BYTES", "[   ]"),
        ("ROWS", "gap\n1\n2\n3\n"),
        ("COUNT_ROWS", "defects\n0\n0\n1\n"),
        ("INTERVALS", "defects\n0\n0\n1\n"),
        ("COUNT", "defects\n3\n"),
    ],
)
def test_limits(read, refusal, monkeypatch, limit, content):
    read(content)
    monkeypatch.setattr(limits, limit, 2)
    assert "the limit of" in refusal(content)


def test_text_files_load_neither_numpy_nor_pandas(saved):
    script = (
        "import sys; from relgate_connectors.files.read import read_files, ReadOptions\n"
        "for path in sys.argv[1:]: read_files([path], ReadOptions())\n"
        "print(sorted({'numpy', 'pandas', 'requests'} & sys.modules.keys()))"
    )
    paths = [saved(content) for content in (FRENCH, "defects\n1\n", "[]", "<rss/>")]
    run = subprocess.run([sys.executable, "-c", script, *paths], capture_output=True, text=True)
    assert run.stdout == "[]\n", run.stderr
