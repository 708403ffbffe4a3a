"""The error and the warning that effint raises on purpose."""


class InputError(ValueError):
    """The data or the settings cannot be used. The message gives the cause and the fix."""


class EffintWarning(UserWarning):
    """A result was produced, but something about it needs the user's attention."""
