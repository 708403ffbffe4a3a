"""The two kinds of mapping, besides MATLAB's values, whose entries no annotation can describe."""

from typing import Any

Document = dict[str, Any]  # as JSON or TOML holds it: a settings file, a study's record or notes
Keywords = dict[str, Any]  # arguments of several types, handed on with **
