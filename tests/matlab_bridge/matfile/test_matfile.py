import struct

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from matlab_bridge import MatlabFileError, read_set, write_set
from matlab_bridge.matfile import limits, read_mat, v5_write, write_mat
from matlab_bridge.matfile.values import Chars, Struct, cell_array, to_matlab
from tests.helpers import assert_same_tree, make_dataset

VERSIONS = ["v6", "v7", "v7.3"]
CLASSES = ["f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "?", "c16", "c8"]
SHAPES = array_shapes(min_dims=2, max_dims=3, min_side=0, max_side=3).filter(
    lambda s: s[2:] != (1,)
)
NAMES = st.from_regex(r"[a-zA-Z][a-zA-Z0-9_]{0,40}", fullmatch=True)
LEAVES = st.one_of(
    st.text(max_size=8),
    st.just(Chars(np.empty((1, 0), np.uint16))),
    arrays(st.sampled_from(CLASSES), SHAPES)
    .filter(lambda array: array.size or array.dtype.kind != "c")
    .map(lambda array: to_matlab(array, keep_class=True)),
)


@st.composite
def structs(draw, children):
    names = draw(st.lists(NAMES, min_size=1, max_size=3, unique=True))
    shape = draw(st.sampled_from([(0, 0), (1, 0), (1, 1), (1, 2), (2, 1)]))
    records = [{name: draw(children) for name in names} for _ in range(shape[0] * shape[1])]
    return Struct(names, records, shape)


TREES = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=3).map(cell_array) | structs(inner), max_leaves=8
)


@pytest.mark.parametrize("version", VERSIONS)
@given(tree=TREES)
def test_random_trees_come_back_exactly(tmp_path_factory, version, tree):
    path = tmp_path_factory.mktemp("tree") / "tree.mat"
    write_mat(path, {"z": tree, "a": 1.5}, version=version)
    back = read_mat(path)
    assert back.version == version
    assert_same_tree(dict(back), {"z": tree, "a": 1.5})


@pytest.mark.parametrize("version", VERSIONS)
def test_another_reader_agrees(tmp_path, version):
    from pymatreader import read_mat as other_reader

    matrix = np.arange(6.0).reshape(2, 3)
    write_mat(
        tmp_path / "a.mat", {"s": {"m": matrix, "t": "Иван", "c": ["x", "yz"]}}, version=version
    )
    theirs = other_reader(str(tmp_path / "a.mat"))["s"]
    np.testing.assert_array_equal(theirs["m"], matrix)
    assert (theirs["t"], list(theirs["c"])) == ("Иван", ["x", "yz"])


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def handmade(path, matlab_class, shape, content):
    head = element(6, struct.pack("<II", matlab_class, 0)) + element(5, struct.pack("<2i", *shape))
    body = element(14, head + element(1, b"x") + content)
    path.write_bytes(b"MATLAB 5.0".ljust(124) + b"\x00\x01IM" + body)
    return path


def test_class_comes_from_the_flags_not_the_storage(tmp_path):
    packed = read_mat(handmade(tmp_path / "a.mat", 6, (1, 3), element(2, bytes([1, 2, 200]))))["x"]
    assert_same_tree(packed, np.array([[1.0, 2, 200]]))


def test_text_in_16_bit_storage(tmp_path):
    content = element(4, "запись".encode("utf-16-le"))
    assert read_mat(handmade(tmp_path / "a.mat", 4, (1, 6), content))["x"] == "запись"


@pytest.mark.parametrize("matlab_class", [1, 6])
def test_claimed_sizes_are_refused_at_once(tmp_path, matlab_class):
    path = handmade(tmp_path / "a.mat", matlab_class, (2**31 - 1, 2**31 - 1), element(9, bytes(8)))
    with pytest.raises(MatlabFileError, match="limit"):
        read_mat(path)


def test_nesting_has_a_limit(tmp_path):
    tree = np.zeros((1, 1))
    for _ in range(limits.MAX_DEPTH + 5):
        tree = cell_array([tree])
    scipy.io.savemat(tmp_path / "deep.mat", {"x": tree})
    with pytest.raises(MatlabFileError, match=f"limit of {limits.MAX_DEPTH}"):
        read_mat(tmp_path / "deep.mat")


def test_a_variable_too_large_for_v7_makes_v73(tmp_path, monkeypatch):
    monkeypatch.setattr(v5_write, "MAX_VARIABLE_BYTES", 10_000)
    write_mat(tmp_path / "a.mat", {"x": np.ones((100, 100))})
    assert read_mat(tmp_path / "a.mat").version == "v7.3"


@pytest.fixture(scope="module", params=VERSIONS)
def small_set(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "small.set"
    write_set(make_dataset(srate=2, seconds=9, channels=2), path, version=request.param)
    return path


@given(share=st.floats(0, 0.999))
def test_a_cut_off_file_gives_our_error(small_set, share):
    content, path = small_set.read_bytes(), small_set.with_name("cut.set")
    path.write_bytes(content[: int(share * len(content))])
    with pytest.raises(MatlabFileError, match=r"cut\.set"):
        read_set(path)


def test_a_flipped_bit_gives_our_error_or_a_dataset(small_set):
    content, path = small_set.read_bytes(), small_set.with_name("flipped.set")
    rng, refused = np.random.default_rng(0), 0
    for place in rng.integers(116, len(content), 120):
        damaged = bytearray(content)
        damaged[place] ^= 1 << rng.integers(8)
        path.write_bytes(damaged)
        try:
            assert read_set(path).samples.shape == (2, 18)
        except MatlabFileError as error:
            assert "flipped.set" in str(error)
            refused += 1
    assert refused > 3
