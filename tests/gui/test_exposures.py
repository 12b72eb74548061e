"""The list of exposures in Merge Exposures, and the dialog of Recover Highlights and Shadows."""

import numpy as np
import pytest

from captures import capture, export_floats, relative_error
from fields import open_views


def newest_image(gimp):
    return max(gimp.image_list()[1])


def test_merge_finds_the_other_exposure_and_takes_a_typed_ratio(studio):
    gimp, made = studio.gimp, capture(gain=8)
    open_views(gimp, capture(gain=0.25, seed=2).views)
    studio.show(open_views(gimp, made.views))
    dialog = studio.choose("merge-exposures")
    studio.settle()
    studio.desktop.press("alt+t", "ctrl+a")
    studio.desktop.type("64")
    studio.desktop.press("Tab")
    studio.settle()
    dialog.accept()
    bright = made.light > 2
    assert np.median(export_floats(gimp, newest_image(gimp))[bright] / made.light[bright]) == pytest.approx(2, rel=0.05)


def test_recover_from_the_menu(studio):
    gimp, made = studio.gimp, capture(gain=5, falloff=6)
    studio.show(open_views(gimp, made.views))
    dialog = studio.choose("recover-exposure")
    studio.settle()
    dialog.accept()
    assert relative_error(export_floats(gimp, newest_image(gimp))[2, 2], made.light[2, 2], 1, 5) < 0.08
