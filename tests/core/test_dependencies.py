"""Includes run one way: plugin, ui, then the folders of core from the highest down."""

import re

import pytest

from gimp_console import ROOT

CORE = re.findall(r"'(\w+)'", re.search(r"foreach folder : \[(.*?)\]", (ROOT / "core/meson.build").read_text(), re.S)[1])
ORDER = [f"core/{folder}" for folder in CORE] + ["ui", "plugin"]


def includes(folder):
    for path in (ROOT / folder).rglob("*.[ch]"):
        for name in re.findall(r'#include ["<](.*?)[">]', path.read_text()):
            yield path.name, name


@pytest.mark.parametrize("folder", ORDER)
def test_nothing_includes_what_is_above_it(folder):
    forbidden = [f"{above}/" for above in ORDER[ORDER.index(folder) + 1:]] + ["samples/", "tests/"]
    forbidden += ["libgimp", "gtk", "gdk", "gegl", "babl"] if folder.startswith("core") else []
    found = list(includes(folder))
    assert found
    assert [pair for pair in found if pair[1].startswith(tuple(forbidden))] == []


def test_ui_leaves_gimps_images_alone():
    calls = [call for path in (ROOT / "ui").glob("*.c")
             for call in re.findall(r"\bgimp_(?:image|item|layer|drawable|run_procedure)\w*", path.read_text())]
    assert calls == []
