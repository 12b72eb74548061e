"""A screen of our own under Xvfb, with a window manager, a mouse and a keyboard."""

import os
import struct
import subprocess
import time
from typing import NamedTuple

import numpy as np

WIDTH, HEIGHT = 1366, 768
PATIENCE = 120  # seconds; only a failure ever waits this long


def wait_for(condition, what):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int


class Desktop:
    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self.frame_buffer = folder / "Xvfb_screen0"
        server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-dpi", "96", "-fbdir", folder,
             "-nolisten", "tcp", "-noreset", "-nocursor"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.environment = {"DISPLAY": f":{int(server.stdout.readline())}", "HOME": str(folder),
                            "XDG_CONFIG_HOME": str(folder), "XDG_DATA_HOME": str(folder),
                            "XDG_CACHE_HOME": str(folder), "NO_AT_BRIDGE": "1", "GIO_USE_VFS": "local",
                            "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        manager = subprocess.Popen(["openbox", "--sm-disable"], env={**os.environ, **self.environment},
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.processes = [manager, server]
        wait_for(lambda: self.xdotool("get_num_desktops"), "the window manager")

    def close(self):
        for process in self.processes:
            process.terminate()
            process.communicate()

    def ask(self, *words):
        return subprocess.run(list(map(str, words)), capture_output=True, text=True,
                              env={**os.environ, **self.environment, "LC_ALL": "C.UTF-8"}).stdout.strip()

    def xdotool(self, *words):
        return self.ask("xdotool", *words)

    def windows(self, role=""):
        """Those on the screen, menus included, whose window role starts with `role`."""
        shown = self.xdotool("search", "--onlyvisible", "--class", ".").split()
        return [window for window in shown
                if not role or f'"{role}' in self.ask("xprop", "-id", window, "WM_WINDOW_ROLE")]

    def box(self, window):
        """Without the window manager's frame."""
        text = self.ask("xwininfo", "-id", window)
        fields = dict(line.strip().split(":", 1) for line in text.splitlines() if ":" in line)
        return Box(*(int(fields[key]) for key in ("Absolute upper-left X", "Absolute upper-left Y", "Width", "Height")))

    def focus(self, window):
        self.xdotool("windowactivate", window)
        wait_for(lambda: self.xdotool("getwindowfocus") == window, "the keyboard focus")

    def pixels(self, box=Box(0, 0, WIDTH, HEIGHT)):
        """[y, x, RGB], from the frame buffer, which is an XWD file."""
        data = self.frame_buffer.read_bytes()
        header = struct.unpack(">25I", data[:100])
        screen = np.frombuffer(data, np.uint8, WIDTH * HEIGHT * 4, header[0] + 12 * header[19])
        return screen.reshape(HEIGHT, WIDTH, 4)[box.y:box.y + box.height, box.x:box.x + box.width, 2::-1]

    def press(self, *keys):
        self.xdotool("key", *keys)

    def type(self, text):
        self.xdotool("type", "--", text)

    def point(self, x, y):
        self.xdotool("mousemove", round(x), round(y))

    def click(self, x, y, button=1):
        self.xdotool("mousemove", round(x), round(y), "click", button)

    def drag(self, *points, button=1, steps=8):
        words = ["mousemove", *map(round, points[0]), "mousedown", button]
        for start, end in zip(points, points[1:]):
            for x, y in np.linspace(start, end, steps + 1)[1:]:
                words += ["sleep", 0.01, "mousemove", round(x), round(y)]
        self.xdotool(*words, "mouseup", button)
