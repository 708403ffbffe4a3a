"""MATLAB's world, and no science: MAT files and EEGLAB datasets, read and saved without loss."""

from matlab_bridge.dataset.reading import read_set
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.dataset.writing import write_set
from matlab_bridge.errors import MatlabFileError

__all__ = ["Dataset", "MatlabFileError", "read_set", "write_set"]
