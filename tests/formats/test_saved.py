"""A file as people save it gives the same result as a clean one."""

import codecs
import gzip

import pytest

from tests.formats.reading import LINKS, NAMES, SAMPLES, arcs, both_ways, read, refusal

SAVED = {
    "clean": lambda text: text,
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, no mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n\n" + text.replace("\n", "\n\n") + "\n\n",
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "decomposed": lambda text: text.replace("ü", "u\u0308"),
    "fenced": lambda text: f"```text\n{text}\n```\n",
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_saved_every_way_is_known_by_its_content(tmp_path, name, way):
    for called in (name, "no-extension", "misnamed.txt"):
        network = read(tmp_path, SAVED[way](SAMPLES[name]), called)
        assert arcs(network) == both_ways(*LINKS)
        assert list(network.routers) == NAMES


@pytest.mark.parametrize("name", SAMPLES)
def test_keys_may_have_any_case(tmp_path, name):
    text = SAMPLES[name]
    for word in ("links", "source", "target", "weight", "cost", "nodes", "label", "from", "events"):
        text = text.replace(word, word.upper())
    assert arcs(read(tmp_path, text)) == both_ways(*LINKS)


def test_windows_1252_is_noted_and_other_code_pages_are_asked_for(tmp_path):
    assert "Windows-1252" in read(tmp_path, "Zürich Bern 1".encode("cp1252")).notes[0]
    russian = "A B 1\nМосква A 2".encode("cp1251")  # noqa: RUF001
    assert "line 2: this is neither UTF-8 nor Windows-1252" in refusal(tmp_path, russian)
    assert "Москва" in read(tmp_path, russian, encoding="cp1251").routers
    assert "--encoding" in refusal(tmp_path, "Zürich A 1\n".encode() + b"\xe9 A 2")
    assert "no encoding 'zip'" in refusal(tmp_path, "A B", encoding="zip")


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = SAMPLES["graph.graphml"].replace("UTF-8", "ISO-8859-2").replace("Zürich", "Łódź")
    assert read(tmp_path, text.encode("iso-8859-2")).routers[0] == "Łódź"


@pytest.mark.parametrize("name", ["links.csv", "matrix.csv", "graph.dot", "graph.gml"])
def test_control_characters_in_a_name_are_spelled_out(tmp_path, name):
    network = read(tmp_path, SAMPLES[name].replace("Zürich", "\x1b[2J\u202e"))
    assert network.routers[0] == r"\x1b[2J\u202e"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "the file is empty"),
        (" \n\n", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        (b"\x1f\x8bnot gzip", "damaged"),
        ("Hello", "no list of links"),
        ("<!DOCTYPE html><html></html>", "holds no GraphML"),
    ],
)
def test_what_is_no_network_is_refused(tmp_path, content, said):
    assert said in refusal(tmp_path, content)
