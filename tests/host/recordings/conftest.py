import pytest


@pytest.fixture
def stored(tmp_path):
    def store(name, content):
        (path := tmp_path / name).write_bytes(content)
        return path

    return store
