"""The scripting reference is true, and nothing that was released has been withdrawn."""

from pathlib import Path

from gimp_console import ROOT
from reference import HEADING, procedures, promises, render


def test_reference_matches_the_parameter_tables(gimp):
    page = (ROOT / "docs" / "scripting.md").read_text()
    assert page[page.index(HEADING):] == render(procedures(gimp)), "run tools/reference"


def test_released_names_are_all_there(gimp):
    released = set((Path(__file__).parent / "saved" / "contract.txt").read_text().splitlines())
    assert released and released - set(promises(procedures(gimp))) == set()
