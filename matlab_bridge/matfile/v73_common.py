"""The names that version 7.3 gives to MATLAB's things inside HDF5."""

from h5py import h5d, h5g

USER_BLOCK_BYTES = 512
REFERENCES, SUBSYSTEM = b"#refs#", b"#subsystem#"

CLASS, EMPTY, FIELDS = b"MATLAB_class", b"MATLAB_empty", b"MATLAB_fields"
SPARSE, INT_DECODE, OBJECT_DECODE = b"MATLAB_sparse", b"MATLAB_int_decode", b"MATLAB_object_decode"
FUNCTION, OLD_OBJECT, OPAQUE = 1, 2, 3  # the values of OBJECT_DECODE

UNSET_CLASS = "canonical empty"
NUMBER_CLASSES = {
    "double": "f8", "single": "f4", "logical": "b1",
    "int8": "i1", "int16": "i2", "int32": "i4", "int64": "i8",
    "uint8": "u1", "uint16": "u2", "uint32": "u4", "uint64": "u8",
}  # fmt: skip
Node = h5g.GroupID | h5d.DatasetID
