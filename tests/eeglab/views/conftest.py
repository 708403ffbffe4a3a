import pytest

from effint.plots.figures import for_files
from validation import views


@pytest.fixture(scope="session")
def exports():
    return views.read_exports()


@pytest.fixture
def cap(exports):
    """Eleven channels, ten of them placed, in 24 epochs with ICA and all but one 'rt'."""
    return exports[1]["cap"].copy()


@pytest.fixture(autouse=True)
def without_pyplot():
    with for_files():
        yield
