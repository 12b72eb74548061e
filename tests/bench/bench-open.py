"""Open and Export on the sample, against loading the same files one by one through GIMP."""

import tempfile
import time
from pathlib import Path

from gimp_console import PLUG_INS, Gimp

SAMPLE = PLUG_INS / "light-field" / "sample"


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def load_one_by_one(gimp, paths):
    image = gimp.file_load(1, paths[0], paths[0].name)
    gimp.image_undo_disable(image)
    for path in paths[1:]:
        gimp.image_insert_layer(image, gimp.file_load_layer(1, image, path), 0, 0)


with tempfile.TemporaryDirectory() as scratch:
    gimp = Gimp(Path(scratch) / "profile")
    try:
        paths = sorted(SAMPLE.glob("view_*.png"))
        ours = min(seconds(lambda: gimp.lf("open", SAMPLE, "")) for _ in range(3))
        image = gimp.image_list()[1][0]
        export = seconds(lambda: gimp.lf("export", image, Path(scratch) / "out", ""))
        theirs = seconds(lambda: load_one_by_one(gimp, paths))
        print(f"{len(paths)} PNG views of {gimp.image_width(image)} x {gimp.image_height(image)}")
        print(f"one by one {theirs:6.2f} s")
        print(f"open       {ours:6.2f} s, {theirs / ours:.0f} times as fast (target: 10)")
        print(f"export     {export:6.2f} s")
    finally:
        gimp.close()
