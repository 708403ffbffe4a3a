"""The methods, by name. Each is a folder here whose ``method.py`` holds a `Method` as METHOD."""

from importlib import import_module
from typing import TYPE_CHECKING

from effint.errors import InputError

if TYPE_CHECKING:
    from effint.intervals.method import Method
    from effint.intervals.settings import Search

METHOD_NAMES = ("negentropy", "likelihood", "joint", "amplitude", "matlab")


def get_method(name: str) -> "Method":
    """Return a method. Its kernels are imported only now, so that ``--help`` stays instant."""
    if not isinstance(name, str) or name not in METHOD_NAMES:
        raise InputError(f"method is {name!r}; it must be one of {', '.join(METHOD_NAMES)}.")
    return import_module(f"effint.intervals.{name}.method").METHOD


def method_for(search: "Search") -> "Method":
    """Return the method that these settings name, unless they hold one that it does not have."""
    method = get_method(search.method)
    for name in search.given_options:
        if name not in method.settings:
            users = [other for other in METHOD_NAMES if name in get_method(other).settings]
            raise InputError(
                f"{name} is not a setting of the {method.name} method, only of "
                f"{' and '.join(users)}. Leave it out, or change the method."
            )
    return method


def describe_method(name: str) -> str:
    """Say in a line what a method is: its folder's docstring."""
    return (import_module(f"effint.intervals.{name}").__doc__ or "").partition("\n")[0]
