"""Fixtures for all tests, the C test programs as pytest items, and the closing line."""

import subprocess

import pytest

from gimp_console import ROOT, Gimp


@pytest.fixture(scope="session")
def running_gimp(tmp_path_factory):
    gimp = Gimp(tmp_path_factory.mktemp("profile"))
    yield gimp
    gimp.close()


@pytest.fixture
def gimp(running_gimp):
    """One GIMP serves all tests; each test's images are deleted after it."""
    yield running_gimp
    for image in running_gimp.image_list()[1]:
        running_gimp.image_delete(image)


class ProgramCase(pytest.Item):
    def __init__(self, *, program, **arguments):
        super().__init__(**arguments)
        self.program = program

    def runtest(self):
        result = subprocess.run([self.program, "-p", self.name], capture_output=True, text=True, errors="replace")
        if result.returncode:
            pytest.fail(result.stdout + result.stderr, pytrace=False)
        if "# SKIP" in result.stdout:
            pytest.skip(result.stdout.split("# SKIP")[1].splitlines()[0])

    def reportinfo(self):
        return self.path, None, self.name


class Program(pytest.File):
    def collect(self):
        program = ROOT / "build" / "meson" / "tests" / "core" / self.path.stem
        listing = subprocess.run([program, "-l"], capture_output=True, text=True, check=True).stdout
        for line in listing.splitlines():
            if line.startswith("/"):
                yield ProgramCase.from_parent(self, name=line, program=program)


def pytest_collect_file(file_path, parent):
    if file_path.parent.name == "core" and file_path.match("test-*.c"):
        return Program.from_parent(parent, path=file_path)
    return None


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    passed, failed, errors = (len(reporter.stats.get(kind, [])) for kind in ("passed", "failed", "error"))
    print(f"{passed} passed, {failed + errors} failed")
