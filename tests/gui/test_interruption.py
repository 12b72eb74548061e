"""Nothing is lost when the plug-in is killed, or when the image changes under its dialog."""

import os
import signal
import time

import numpy as np

import sample
from desktop import wait_for
from fields import export_views, find_layer, open_views, retouch


def test_one_undo_restores_after_a_kill_in_mid_write(running_studio):
    studio, gimp, scene = running_studio, running_studio.gimp, sample.render(rows=9, columns=9)
    image = open_views(gimp, scene.views)
    retouch(gimp, image, scene)
    first_view = find_layer(gimp, image, "View 0, 1")
    y, x = map(int, np.argwhere(scene.masks[0, 1]).mean(axis=0))
    balloon = gimp.drawable_get_pixel(first_view, x, y)
    studio.show(image)
    try:
        studio.choose("propagate")
        studio.settle()
        process = int(studio.plug_ins()[0].name)
        os.kill(process, signal.SIGSTOP)
        studio.desktop.press("alt+o")
        while gimp.drawable_get_pixel(first_view, x, y) == balloon:  # it runs in short bursts
            os.kill(process, signal.SIGCONT)
            time.sleep(0.001)
            os.kill(process, signal.SIGSTOP)
        os.kill(process, signal.SIGKILL)
        studio.wait_for_plug_in()
        studio.settle()
        views = export_views(gimp, image)
        assert not np.array_equal(views[0], scene.views[0]) and np.array_equal(views[8], scene.views[8])
        studio.press("ctrl+z")
        wait_for(lambda: np.array_equal(export_views(gimp, image), scene.views), "one Undo to restore every view")
        assert gimp.selection_is_empty(image)
    finally:
        studio.clear()


def test_cropping_under_the_dialog_applies_nothing(studio):
    gimp, scene = studio.gimp, sample.render()
    image = open_views(gimp, scene.views)
    retouch(gimp, image, scene)
    studio.show(image)
    dialog = studio.choose("propagate")
    studio.settle()
    gimp.image_crop(image, 140, 110, 20, 10)
    dialog.accept()
    assert "while the dialog was open" in gimp.messages()
    assert np.array_equal(export_views(gimp, image), scene.views[:, :, 10:, 20:])
