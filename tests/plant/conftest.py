import pytest

from tests.plant.works import Works


@pytest.fixture
def works(tmp_path):
    return Works(tmp_path)
