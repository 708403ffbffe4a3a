"""The error that matlab_bridge raises on purpose."""


class MatlabFileError(ValueError):
    """A file or a dataset cannot be used. The message names the file and the cause."""
