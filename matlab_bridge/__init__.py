"""MATLAB's world, and no science: MAT files and EEGLAB datasets, read and saved without loss."""

from matlab_bridge.dataset import Dataset
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.reading import read_set
from matlab_bridge.writing import write_set

__all__ = ["Dataset", "MatlabFileError", "read_set", "write_set"]
