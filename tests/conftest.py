import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def reference():
    """The folder of synthetic inputs and what EEGLAB returned for them."""
    return ROOT / "validation" / "reference"


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's recordings, which the project may not hold."""
    folder = Path(os.environ.get("EFFINT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real recordings are not part of the project; set EFFINT_DATA to use them")
    return folder
