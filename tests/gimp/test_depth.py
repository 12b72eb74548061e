"""Depth Map, Paint Depth Layers and Propagate Recoloring."""

import numpy as np
import pytest
import tifffile

import sample
from fields import add_layer, export_views, layer_pixels, open_views, psnr
from gimp_console import Code, GimpError

FLAT = np.full((3, 3, 24, 32, 3), 128, np.uint8)


def raw_depth(gimp, image, folder):
    depth = gimp.lf("estimate-depth", image, "raw=true")
    path = folder / "depth.tif"
    gimp.call("file-tiff-save", 1, depth, gimp.image_get_active_layer(depth), path, path, 0)
    return tifffile.imread(path)


def test_raw_depth_is_the_true_disparity(gimp, tmp_path):
    scene = sample.render()
    found = raw_depth(gimp, open_views(gimp, scene.views), tmp_path)
    assert np.mean(np.abs(found - scene.disparity) > 0.1) < 0.07


def test_reversed_files_still_have_nearer_lighter(gimp):
    scene = sample.render()
    depth = gimp.lf("estimate-depth", open_views(gimp, scene.views[::-1, ::-1]), "")
    greys = layer_pixels(gimp, gimp.image_get_active_layer(depth))[..., 0]
    assert np.corrcoef(greys.ravel(), scene.disparity.ravel())[0, 1] > 0.97


def test_no_texture_is_flat_and_says_so(gimp, tmp_path):
    assert np.abs(raw_depth(gimp, open_views(gimp, FLAT), tmp_path)).max() < 0.2
    assert "too little texture" in gimp.messages()


def test_one_view_has_no_depth(gimp):
    views = np.zeros_like(FLAT)
    views[1, 1] = 128
    with pytest.raises(GimpError, match="from one view"):
        gimp.lf("estimate-depth", open_views(gimp, views), "")


def test_depth_layers_are_ready_to_paint_and_reused(gimp):
    image = open_views(gimp, FLAT)
    layer = gimp.lf("add-depth-layers", image, "")
    assert gimp.image_get_active_layer(image) == gimp.image_get_layers(image)[1][0] == layer
    assert not layer_pixels(gimp, layer)[..., 3].any()
    gimp.drawable_fill(layer, Code("FILL-WHITE"))
    with pytest.raises(GimpError, match="Nothing is edited"):
        gimp.lf("recolor", image, "")
    gimp.item_set_visible(layer, False)
    assert gimp.lf("add-depth-layers", image, "") == layer
    assert gimp.item_get_visible(layer)


def test_prefill_keeps_strokes_and_leaves_the_edit_clear(gimp):
    scene = sample.render()
    image = open_views(gimp, scene.views)
    balloon = scene.masks[scene.centre]
    add_layer(gimp, image, scene.without[scene.centre], balloon)
    layer = gimp.lf("add-depth-layers", image, "")
    gimp.image_select_rectangle(image, Code("CHANNEL-OP-REPLACE"), 0, 0, 5, 5)
    gimp.drawable_edit_fill(layer, Code("FILL-WHITE"))
    gimp.selection_none(image)
    layer = gimp.lf("add-depth-layers", image, "prefill=true layers=3")
    pixels = layer_pixels(gimp, layer)
    assert gimp.image_get_layers(image)[0] == 4
    assert (pixels[:5, :5] == 255).all() and not pixels[balloon, 3].any()
    greys = np.where(pixels[..., 3] == 255, pixels[..., 0], -1.0)[5:]
    depths = [scene.disparity[5:][greys == grey].mean() for grey in np.unique(greys)[1:]]
    assert len(depths) == 3 and depths == sorted(depths)


@pytest.mark.parametrize("options, least", [("", 36), ("method=epipolar", 30), ("depth-layers={}", 33)])
def test_balloon_changes_colour_behind_the_cane(gimp, options, least):
    red = sample.render(occluder=True)
    blue = sample.render(occluder=True, red=0.03, green=0.15, blue=0.7)
    image = open_views(gimp, red.views)
    add_layer(gimp, image, blue.views[blue.centre])
    layers = add_layer(gimp, image, np.uint8(np.digitize(red.disparity, [0.8, 1.5]) * 100)[..., None].repeat(3, 2))
    gimp.item_set_visible(layers, False)
    gimp.lf("recolor", image, options.format(layers))
    views = export_views(gimp, image)
    region = red.masks.any(axis=(0, 1))
    assert np.array_equal(views[red.centre], blue.views[blue.centre])
    assert psnr(views[:, :, region], blue.views[:, :, region]) > least


def test_curves_reach_every_view(gimp):
    scene = sample.render()
    image = open_views(gimp, scene.views)
    gimp.drawable_invert(gimp.image_get_active_layer(image), False)
    gimp.lf("recolor", image, "")
    assert psnr(export_views(gimp, image), 255 - scene.views) > 50
