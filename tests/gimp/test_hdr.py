"""Merge Exposures and Recover Highlights and Shadows, through GIMP."""

import numpy as np
import pytest

from captures import capture, export_floats, relative_error
from fields import open_views
from gimp_console import GimpError

LONG = dict(gain=8)
SHORT = dict(gain=0.25, seed=2, **{"shift-x": 3})
VIGNETTED = dict(gain=5, falloff=6)
LINEAR_FLOAT = 600


def merge(gimp, images, options=""):
    return gimp.lf("merge-exposures", images[0], len(images), images, options)


@pytest.fixture
def bracket(gimp):
    """The short exposure first."""
    return [open_views(gimp, capture(**SHORT).views), open_views(gimp, capture(**LONG).views)]


def test_merge_gives_a_linear_light_field_in_the_longest_frame(gimp, bracket):
    merged = merge(gimp, bracket)
    assert gimp.image_get_precision(merged) == LINEAR_FLOAT
    assert relative_error(export_floats(gimp, merged), capture(**LONG).light, 1, 6) < 0.07
    assert "adds 5.0 stops" in gimp.messages()
    assert not any(gimp.image_is_dirty(image) for image in bracket)


def test_other_procedures_keep_the_highlights(gimp, bracket):
    merged = merge(gimp, bracket)
    photograph = gimp.lf("refocus", merged, "")
    assert gimp.image_get_precision(photograph) == LINEAR_FLOAT
    again = export_floats(gimp, gimp.lf("recover-exposure", merged, ""))
    assert relative_error(again, export_floats(gimp, merged), 1, 6) < 0.001


def test_ratios_can_be_overruled(gimp, bracket):
    estimated, doubled = (export_floats(gimp, merge(gimp, bracket, text)) for text in ("", "ratios=64:auto"))
    bright = capture(**LONG).light > 2
    assert np.median(doubled[bright] / estimated[bright]) == pytest.approx(2, rel=0.04)


@pytest.mark.parametrize("pick, options, words", [
    (lambda short, long: [long], "", "at least two"),
    (lambda short, long: [long, long], "", "are equal"),
    (lambda short, long: [long, 99999], "", "no image 99999"),
    (lambda short, long: [long, short], "ratios=1:2:4", "one value for each"),
    (lambda short, long: [long, short], "ratios=32:1", "must be larger"),
])
def test_merge_refuses(gimp, bracket, pick, options, words):
    with pytest.raises(GimpError, match=words):
        merge(gimp, pick(*bracket), options)
    assert gimp.image_list()[0] == 2


def test_merge_names_unequal_fields(gimp, bracket):
    with pytest.raises(GimpError, match="unequal grids"):
        merge(gimp, [bracket[1], open_views(gimp, capture(**SHORT).views[:3])])
    gimp.image_crop(bracket[0], 100, 80, 0, 0)
    with pytest.raises(GimpError, match="unequal size"):
        merge(gimp, bracket)


@pytest.mark.parametrize("with_white", [False, True])
def test_recover_rebuilds_the_central_view(gimp, with_white):
    made = capture(**VIGNETTED)
    options = f"white-image={open_views(gimp, made.white)}" if with_white else ""
    recovered = gimp.lf("recover-exposure", open_views(gimp, made.views), options)
    assert gimp.image_get_precision(recovered) == LINEAR_FLOAT
    assert relative_error(export_floats(gimp, recovered)[2, 2], made.light[2, 2], 1, 5) < 0.08
    assert "2.6 stops to gain" in gimp.messages()


def test_recover_divides_out_the_vignetting(gimp):
    views = export_floats(gimp, gimp.lf("recover-exposure", open_views(gimp, capture(**VIGNETTED).views), "devignette=true"))
    assert views[0, 0].mean() == pytest.approx(views[2, 2].mean(), rel=0.08)


def test_recover_says_when_the_vignetting_is_gone(gimp):
    gimp.lf("recover-exposure", open_views(gimp, capture(**LONG).views), "")
    assert "already removed the vignetting" in gimp.messages()


def test_recover_refuses_a_plain_image_as_white(gimp):
    image = open_views(gimp, capture(**VIGNETTED).views)
    with pytest.raises(GimpError, match="not an open light field"):
        gimp.lf("recover-exposure", image, f"white-image={gimp.image_new(8, 8, 0)}")
