import gc
import os
import pickle
from pathlib import Path

import pytest
from hypothesis import settings

from matlab_bridge.atomic import atomic_output

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
# Python's default of 700 has the collector walk the libraries' millions of objects all the time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()  # all that is loaded by now stays to the end


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    """Make a costly value, unless another worker of this run has already stored it."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent

    def shared(name, make):
        if (path := folder / f"{name}.pickle").exists():
            return pickle.loads(path.read_bytes())
        value = make()
        with atomic_output(path) as temporary:
            temporary.write_bytes(pickle.dumps(value))
        return value

    return shared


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


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; return its status and all that it printed."""
    from effint.cli import main

    def run(*words):
        status = main([str(word) for word in words])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run


@pytest.fixture(scope="session")
def demo(shared):
    """A short demo recording with ICA. Tests must not change it."""
    from effint.recordings.decomposition import apply_ica, fit_ica
    from effint.recordings.synthetic import demo_recording

    dataset = demo_recording(30)
    return apply_ica(dataset, shared("ica", lambda: fit_ica(dataset)))


@pytest.fixture(scope="session")
def demo_file(demo, tmp_path_factory):
    from matlab_bridge import write_set

    path = tmp_path_factory.mktemp("demo") / "demo.set"
    write_set(demo, path)
    return path


@pytest.fixture(scope="session")
def demo_joint(demo, shared):
    """The joint method's result for `demo`."""
    import effint

    return shared("joint", lambda: effint.find_intervals(demo, "stimulus", method="joint"))
