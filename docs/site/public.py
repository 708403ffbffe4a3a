"""The public names, as the packages' ``__all__`` give them."""

import inspect
from importlib import import_module

# Each has a section in the reference, in this order.
PACKAGES = (
    "effint",
    "effint.eeglab",
    "effint.companions.spectral_entropy",
    "effint.companions.bumps",
    "effint.companions.extrema",
    "effint.companions.ecg",
    "matlab_bridge",
)
# Its functions are MATLAB's own, with MATLAB's arguments, so each is given one line on one page.
MATLAB = "effint.eeglab.matlab"


def public_objects(package: str) -> dict[str, object]:
    """Return a package's public functions, classes and constants by name."""
    module = import_module(package)
    values = {name: getattr(module, name) for name in module.__all__}
    return {name: value for name, value in values.items() if not inspect.ismodule(value)}
