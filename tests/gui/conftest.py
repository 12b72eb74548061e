import pytest

from studio import Studio


@pytest.fixture(scope="session")
def running_studio(tmp_path_factory):
    studio = Studio(tmp_path_factory.mktemp("studio"))
    yield studio
    studio.close()


@pytest.fixture
def studio(running_studio):
    """One GIMP serves all tests; each starts with no image and no remembered options."""
    said = len(running_studio.gimp.messages())
    yield running_studio
    running_studio.clear()
    complaints = [line for line in running_studio.gimp.messages()[said:].splitlines()
                  if line.startswith("(light-field:") or "crashed" in line]
    assert not complaints
