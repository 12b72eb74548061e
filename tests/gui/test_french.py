"""The dialogs in French, whose words are longer, and in the light theme."""

import pytest

import sample
from desktop import HEIGHT, WIDTH
from fields import add_layer, open_views
from studio import Studio

SCENE = sample.render(parallax=2)
FRAME = 70  # pixels left for a title bar and a task bar


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    studio = Studio(tmp_path_factory.mktemp("french"), "fr_FR", "Light")
    yield studio
    studio.close()


@pytest.mark.parametrize("name, title", [
    ("refocus", "Refaire le point et explorer"),
    ("propagate", "Propager la retouche"),
    ("define", "Utiliser les calques comme champ lumineux"),
])
def test_dialog_is_translated_and_fits_the_screen(french, name, title):
    image = open_views(french.gimp, SCENE.views)
    layer = add_layer(french.gimp, image, SCENE.without[SCENE.centre])
    dialog = french.start(name, image, layer, "")
    french.desktop.press("alt+a")
    french.settle()
    shown, box = french.desktop.xdotool("getwindowname", dialog.window), dialog.box
    dialog.cancel()
    french.gimp.receive()
    assert shown == title
    assert box.width <= WIDTH and box.height <= HEIGHT - FRAME
