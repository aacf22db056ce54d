import pytest

from solderlife.inputs.boards.formats import read_design


@pytest.fixture
def write(tmp_path):
    def written(name, contents):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    return written


@pytest.fixture
def design(write):
    """What a file says, before any part is recognised."""
    return lambda contents, variant=None: read_design(write("design", contents), None, variant)
