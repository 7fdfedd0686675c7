import pytest

from relgate_connectors.errors import SourceError
from relgate_connectors.files.read import read_files
from relgate_connectors.options import ReadOptions


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a new file, and gives its path."""

    def save(content, name=None):
        path = tmp_path / (name or f"file{len(list(tmp_path.iterdir())) + 1}")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return save


@pytest.fixture
def read(saved):
    """Reads each content as a file of one source."""
    return lambda *contents, **options: read_files(
        [saved(content) for content in contents], ReadOptions(**options)
    )


@pytest.fixture
def refusal(read, tmp_path):
    """The one-line message with which the contents are refused, without their folder."""

    def message(*contents, **options):
        with pytest.raises(SourceError) as error:
            read(*contents, **options)
        assert "\n" not in str(error.value)
        return str(error.value).replace(f"{tmp_path}/", "")

    return message
