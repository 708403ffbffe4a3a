"""The error and the warning that matlab_bridge raises on purpose."""


class MatlabFileError(ValueError):
    """A file or a dataset cannot be used. The message names the file and the cause."""


class ConversionWarning(UserWarning):
    """A recording was converted, but something in it was left out or taken differently."""
