"""The whole calls of Depth Map and Propagate Recoloring, against exporting the views."""

import tempfile
import time
from pathlib import Path

import numpy as np

import sample
from fields import add_layer, export_views, open_views, psnr
from gimp_console import Gimp

SIZE = dict(rows=9, columns=9, width=512, height=512, occluder=True)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def recolor(gimp, views, edited, options):
    """The best time of three, and the views."""
    times = []
    for last in (False, False, True):
        image = open_views(gimp, views)
        add_layer(gimp, image, edited)
        times.append(seconds(lambda: gimp.lf("recolor", image, options)))
        result = export_views(gimp, image) if last else None
        gimp.image_delete(image)
    return min(times), result


with tempfile.TemporaryDirectory() as scratch:
    red, blue = sample.render(**SIZE), sample.render(**SIZE, red=0.03, green=0.15, blue=0.7)
    region = red.masks.any(axis=(0, 1))
    height = red.masks[red.centre].any(axis=1).sum()
    gimp = Gimp(Path(scratch) / "profile")
    try:
        image = open_views(gimp, red.views)
        export = seconds(lambda: gimp.lf("export", image, Path(scratch) / "out", "format=ppm"))
        depth = min(seconds(lambda: gimp.lf("estimate-depth", image, "raw=true")) for _ in range(3))
        print(f"9 x 9 views of 512 x 512; exporting them as PPM takes {export:.2f} s")
        print(f"depth map {depth:5.2f} s (target: 3), {depth / export:.1f} exports")
        for options in ("method=auto", "method=epipolar"):
            taken, views = recolor(gimp, red.views, blue.views[blue.centre], options)
            quality = psnr(views[:, :, region], blue.views[:, :, region])
            print(f"recolor {options}, {height}-pixel object {taken:5.2f} s (target for auto: 1.5), "
                  f"{taken / export:.1f} exports, {quality:.1f} dB")
        taken, _ = recolor(gimp, red.views, np.uint8(255 * np.sqrt(red.views[red.centre] / 255)), "")
        print(f"recolor, a curve on the whole picture {taken:5.2f} s, {taken / export:.1f} exports")
    finally:
        gimp.close()
