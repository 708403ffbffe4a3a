"""MAT files of every version since 5, read and written without loss.

The codec is our own because no library keeps a dataset whole. scipy changes classes, garbles
16-bit text and cannot write objects back. mat-io refuses 16-bit text outside ASCII, loses 1 x 0
shapes, rebuilds objects instead of carrying them, and takes half a second to import. Neither
can skip the samples inside a struct, or check what a file claims before allocating it. Here,
objects, function handles and MATLAB's object store (the "subsystem") are carried as the plain
arrays that they are stored as, so nothing in a file is ever interpreted or run.
"""

from matlab_bridge.matfile.files import MatFile, read_mat, write_mat

__all__ = ["MatFile", "read_mat", "write_mat"]
