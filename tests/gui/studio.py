"""A whole GIMP on a desktop, worked as an artist would; Script-Fu is there to set up and to look."""

import re
import time
from pathlib import Path

import numpy as np
from PIL import Image

from desktop import HEIGHT, WIDTH, Box, Desktop, wait_for
from gimp_console import PLUG_INS, Gimp, make_locale, scheme

GIMPRC = """(theme "{theme}") (icon-theme "{icons}") (check-updates no) (show-tooltips no) (show-brush-outline no)
(default-view (show-layer-boundary no))
"""
SESSIONRC = f"""(session-info "toplevel" (factory-entry "gimp-single-image-window") (position 0 0)
  (size {WIDTH - 2} {HEIGHT - 26}) (open-on-exit) (aux-info (left-docks-width "170") (right-docks-width "220"))
  (gimp-toolbox (side left)) (gimp-dock (side right) (book (dockable "gimp-layer-list"))))
(single-window-mode yes)
"""
PREFIX = "plug-in-light-field-"
MOST_DISPLAYS = 64  # GIMP has no way to list them
MARGIN = 12  # around a dialog's contents
PICTURE = 760, 510  # the most that a viewer shows at first
STILL = 0.4  # seconds without work; longer than any delay that the dialogs set


class Studio:
    """For example:

        studio = Studio(folder)
        image = studio.show(studio.gimp.lf("open", path, ""))
        dialog = studio.choose("propagate")
        studio.settle()
        dialog.save_picture("dialog.png")
        dialog.accept()
    """

    def __init__(self, folder, language=None, theme="Dark", plug_ins=PLUG_INS, environment=None):
        profile = self.profile = folder / "profile"
        profile.mkdir(parents=True)
        icons = "Symbolic" if theme == "Dark" else "Symbolic-Inverted"
        (profile / "gimprc").write_text(GIMPRC.format(theme=theme, icons=icons))
        (profile / "sessionrc").write_text(SESSIONRC)
        self.desktop = Desktop(folder / "desktop")
        try:
            variables = {**self.desktop.environment, **make_locale(folder, language), **(environment or {})}
            self.gimp = Gimp(profile, plug_ins, variables, ("gimp", "--new-instance", "--no-splash", "--no-fonts",
                                                            "--console-messages"))
        except BaseException:
            self.desktop.close()
            raise

    def close(self):
        self.gimp.close()
        self.desktop.close()

    @property
    def window(self):
        return wait_for(lambda: self.desktop.windows("gimp-image-window"), "GIMP's window")[0]

    def plug_ins(self):
        """The /proc folders of our running plug-in processes."""
        ours = re.compile(rf"\(light-field\) [^Z] {self.gimp.process.pid} ")
        return [folder for folder in Path("/proc").glob("[0-9]*") if ours.search(read_if_there(folder / "stat"))]

    def work(self):
        """Whether a thread of GIMP or the plug-in is running, and the clock ticks that they have used."""
        folders = [Path(f"/proc/{self.gimp.process.pid}"), *self.plug_ins()]
        states = [read_if_there(folder / "task" / thread / "stat").rpartition(")")[2].split()
                  for folder in folders for thread in list_if_there(folder / "task")]
        return (any(state[0] in "RD" for state in states if state),
                sum(int(state[11]) + int(state[12]) for state in states if state))

    def settle(self):
        """Waits until GIMP and the plug-in have nothing left to do."""
        def still():
            ticks = self.work()[1]
            looks = [time.sleep(STILL / 8) or self.work() for _ in range(8)]
            return sum(busy for busy, _ in looks) <= 1 and abs(looks[-1][1] - ticks) <= 2

        wait_for(still, "GIMP to come to rest")

    def wait_for_plug_in(self):
        wait_for(lambda: not self.plug_ins(), "the plug-in to end")

    def show(self, image):
        self.gimp.display_new(image)
        self.settle()
        return image

    def clear(self):
        """Closes every dialog and image, and forgets the options last used."""
        self.desktop.press("Escape")
        for window in self.desktop.windows(PREFIX):
            self.desktop.xdotool("windowactivate", window, "key", "Escape")
        self.wait_for_plug_in()
        for display in range(MOST_DISPLAYS):
            if self.gimp.display_is_valid(display):
                self.gimp.display_delete(display)
        for image in self.gimp.image_list()[1]:
            self.gimp.image_delete(image)
        for name in self.gimp.procedural_db_query(PREFIX, *[""] * 6)[1]:
            self.gimp.procedural_db_set_data(f"{name}-options", 1, [0])

    def press(self, *keys):
        """In GIMP's own window."""
        self.desktop.focus(self.window)
        self.desktop.press(*keys)

    def open_menu(self, *keys):
        before = set(self.desktop.windows())
        self.desktop.press(*keys)
        wait_for(lambda: set(self.desktop.windows()) - before, f"a menu to open on {keys}")

    def open_our_menu(self):
        """Filters > Light Field, in English. It has no mnemonic, and stands above Script-Fu."""
        self.desktop.focus(self.window)
        self.open_menu("alt+r")
        self.open_menu("s")
        self.open_menu("Left", "Up", "Right")

    def mnemonic(self, name):
        listing = (self.profile / "pluginrc").read_text(errors="replace")
        return re.search(rf'"{PREFIX}{name}".*?"[^"\n]*_(.)[^"\n]*"\s+\d+\s+\(menu-path', listing, re.S)[1].lower()

    def choose(self, name, from_file_menu=False):
        """Picks a procedure from the menus, and gives its dialog."""
        if from_file_menu:
            self.desktop.focus(self.window)
            self.open_menu("alt+f")
        else:
            self.open_our_menu()
        self.desktop.press(self.mnemonic(name))
        return self.dialog(name)

    def start(self, name, *arguments):
        """The same through Script-Fu, in any language. Close the dialog, then call `gimp.receive`."""
        self.gimp.send(f"({PREFIX}{name} 0 {' '.join(map(scheme, arguments))})")
        return self.dialog(name)

    def dialog(self, name):
        return Dialog(self, wait_for(lambda: self.desktop.windows(PREFIX + name), f"the dialog of {name}")[0])

    def find(self, picture):
        """Where GIMP shows this picture at 100%."""
        def search():
            screen = self.desktop.pixels()
            row = picture.shape[0] // 2
            place = screen.tobytes().find(picture[row].tobytes())
            return place >= 0 and Box(place // 3 % WIDTH, place // 3 // WIDTH - row, *picture.shape[1::-1])

        return wait_for(search, "the picture on GIMP's canvas")


class Dialog:
    def __init__(self, studio, window):
        self.studio, self.desktop, self.window = studio, studio.desktop, window
        self.desktop.focus(window)

    @property
    def box(self):
        return self.desktop.box(self.window)

    def picture_box(self, width, height):
        """Where the viewer shows a picture of this size, before any zooming."""
        zoom = min(PICTURE[0] / width, PICTURE[1] / height)
        return Box(self.box.x + MARGIN, self.box.y + MARGIN, round(width * zoom), round(height * zoom))

    def picture(self, width, height):
        """What the viewer shows, scaled back to the picture's size."""
        shown = Image.fromarray(self.desktop.pixels(self.picture_box(width, height)))
        return np.asarray(shown.resize((width, height), Image.LANCZOS))

    def place(self, x, y, width, height):
        """Where the viewer shows the point (x, y) of such a picture."""
        box = self.picture_box(width, height)
        return box.x + (x + 0.5) * box.width / width, box.y + (y + 0.5) * box.height / height

    def save_picture(self, path):
        Image.fromarray(self.desktop.pixels(self.box)).save(path)

    def accept(self, key="alt+o"):
        self.desktop.press(key)
        self.studio.wait_for_plug_in()

    def cancel(self):
        self.accept("Escape")


def read_if_there(path):
    try:
        return path.read_text()
    except OSError:
        return ""


def list_if_there(folder):
    try:
        return [path.name for path in folder.iterdir()]
    except OSError:
        return []
