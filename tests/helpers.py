import numpy as np

from matlab_bridge import Dataset
from matlab_bridge.matfile.values import Chars, Opaque, Sparse, Struct


def make_dataset(seed=0, srate=250.0, channels=3, seconds=30, events=None, ica=True):
    """Continuous noise with a 'go' every 3 s, and an ICA that mixes it."""
    rng = np.random.default_rng(seed)
    data = rng.laplace(size=(channels, round(seconds * srate))).astype(np.float32)
    if events is None:
        events = [("go", round(time * srate) + 1) for time in range(2, seconds - 2, 3)]
    dataset = Dataset.from_arrays(
        data,
        srate,
        labels=[f"E{number + 1}" for number in range(channels)],
        events=[{"type": kind, "latency": latency} for kind, latency in events],
    )
    if ica:
        weights = np.eye(channels) + 0.2 * rng.normal(size=(channels, channels))
        dataset.set_ica(weights, np.eye(channels), np.linalg.inv(weights), range(channels))
    return dataset


def assert_same_tree(one, other, where="top"):
    """Equal in class, shape, value and order. It takes raw values, or another reader's."""
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        one, other = np.atleast_2d(one, other)  # scipy once wrote shapes that MATLAB lacks
        assert (one.shape, one.dtype.str[1:], one.dtype.names) == (
            other.shape,
            other.dtype.str[1:],
            other.dtype.names,
        ), where
        if one.dtype.names:
            for name in one.dtype.names:
                assert_same_tree(one[name], other[name], f"{where}.{name}")
        elif one.dtype == object:
            assert_same_tree(list(one.flat), list(other.flat), where)
        else:
            np.testing.assert_array_equal(one, other, err_msg=where)
    elif isinstance(one, dict):
        assert list(one) == list(other), where
        for name in one:
            assert_same_tree(one[name], other[name], f"{where}.{name}")
    elif isinstance(one, list | tuple):
        assert len(one) == len(other), where
        for index, pair in enumerate(zip(one, other, strict=True)):
            assert_same_tree(*pair, f"{where}[{index}]")
    elif isinstance(one, Struct | Chars | Sparse | Opaque):
        assert type(one) is type(other), where
        assert_same_tree(vars(one), vars(other), where)
    elif hasattr(one, "toarray"):
        assert_same_tree(one.toarray(), other.toarray(), where)
    elif type(one).__module__.startswith("matio"):
        assert type(one) is type(other), where
        assert_same_tree(*(getattr(own, "__dict__", None) for own in (one, other)), where)
    else:
        assert type(one) is type(other), where
        assert one == other or (one != one and other != other), where


def column_at(result, kind, freq):
    """The first column of a result whose response is of this kind, in a band that holds `freq`."""
    fits = [r.kind == kind and r.band[0] <= freq <= r.band[1] for r in result.responses]
    return fits.index(True)
