"""The installed and the packaged plug-in do the main job with nothing of the checkout left."""

import os
import shutil
import subprocess

import numpy as np
import pytest

from fields import add_layer, export_views, layer_pixels, read_picture
from gimp_console import PLUG_INS, ROOT, Gimp, GimpError, make_locale


@pytest.fixture
def checkout(tmp_path):
    """As much of a built checkout as installing needs."""
    folder = tmp_path / "check out"
    shutil.copytree(PLUG_INS, folder / "build" / "plug-ins")
    shutil.copytree(ROOT / "tools", folder / "tools")
    shutil.copy(ROOT / "meson.build", folder)
    return folder


def run(*command, **variables):
    environment = {key: value for key, value in os.environ.items() if key not in ("GIMP2_DIRECTORY", "XDG_CONFIG_HOME")}
    return subprocess.run(command, env={**environment, **variables}, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*")}


def check_main_job(profile, plug_ins, home):
    """In French, which also has a decimal comma."""
    assert files(home) == files(PLUG_INS / "light-field")
    assert "RUNPATH" not in run("readelf", "-d", home / "light-field")
    gimp = Gimp(profile, plug_ins, make_locale(profile.parent, "fr_FR"))
    try:
        image = gimp.lf("open-sample", "central=3")
        before = export_views(gimp, image)
        mask = read_picture(home / "sample" / "answers" / "mask.png")[..., 0] > 0
        add_layer(gimp, image, read_picture(home / "sample" / "answers" / "retouched.png"), mask)
        gimp.lf("propagate", image, "")
        changed = (export_views(gimp, image) != before).any(axis=-1)
        assert np.all(changed[:, :, mask].mean(axis=-1) > 0.8)
        with pytest.raises(GimpError, match="vue de référence"):
            gimp.lf("propagate", image, "")
        comma, point, other = (layer_pixels(gimp, gimp.image_get_active_layer(gimp.lf("refocus", image, options)))
                               for options in ("Disparity = 0,5", "disparity=0.5", "disparity=0"))
        assert np.array_equal(comma, point) and not np.array_equal(point, other)
    finally:
        gimp.close()


def test_install_and_uninstall(checkout, tmp_path):
    profile = tmp_path / "my profile"
    for _ in range(2):
        run(checkout / "tools" / "install", GIMP2_DIRECTORY=str(profile))
    shutil.rmtree(checkout)
    check_main_job(profile, None, profile / "plug-ins" / "light-field")
    run(ROOT / "run", "uninstall", GIMP2_DIRECTORY=str(profile))
    assert not list((profile / "plug-ins").iterdir())


@pytest.mark.parametrize("variable, value, profile", [
    ("XDG_CONFIG_HOME", "", ".config/GIMP/2.10"), ("XDG_CONFIG_HOME", "{}/settings", "settings/GIMP/2.10"), ("GIMP2_DIRECTORY", "gimp", "gimp")])
def test_install_finds_the_profile(tmp_path, variable, value, profile):
    run(ROOT / "tools" / "install", HOME=str(tmp_path), **{variable: value.format(tmp_path)})
    assert os.access(tmp_path / profile / "plug-ins" / "light-field" / "light-field", os.X_OK)


def test_package(checkout, tmp_path):
    package = run(checkout / "tools" / "package", tmp_path)
    shutil.rmtree(checkout)
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("gimp (>= 2.10)", "libgimp2.0", "libpng", "libtiff", "libopenexr", "liblcms2"))
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    plug_ins = tmp_path / "root" / "usr" / "lib" / "gimp" / "2.0" / "plug-ins"
    check_main_job(tmp_path / "profile", plug_ins, plug_ins / "light-field")
