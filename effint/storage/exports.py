"""Results that users export from MATLAB: a bare EFFINTS, or what ``effint_export.m`` saves."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.errors import InputError
from effint.storage.effints import EffintTable
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.values import as_number, is_cell, records_of, to_python

FORMAT = 1


@dataclass(frozen=True)
class Export:
    """All but the table is there only if ``effint_export.m`` made the file."""

    table: EffintTable
    variant: str | None = None
    inputs: list[Any] | None = None  # of calceffectiveintervals, after EEG
    unmixing: FloatArray | None = None
    channels: IntArray | None = None
    newtimef: dict[str, Any] | None = None
    made_by: dict[str, Any] = field(default_factory=dict)


def read_export(path: Path, variable: str | None = None) -> Export:
    """Read an export in any MAT version."""
    variables = read_mat(path)
    tables = [
        name
        for name, raw in variables.items()
        if is_cell(raw) and raw.size and any("negentropy" in r for r in records_of(raw.flat[0]))
    ]
    name = variable or ("EFFINTS" if "EFFINTS" in tables or len(tables) != 1 else tables[0])
    if name not in tables:
        advice = f"Choose one with --variable: {', '.join(tables)}." if tables else ""
        raise InputError(f"{path} holds no cell of intervals named {name}. {advice}".strip())
    try:
        table = EffintTable.from_cell(variables[name])
        if "format" not in variables or "inputs" not in variables:
            return Export(table)
        if as_number(variables["format"]) != FORMAT:
            raise InputError("it has a newer format; upgrade effint.")
        own = {key: to_python(raw) for key, raw in variables.items() if key != name}
        return Export(
            table,
            own["variant"].removeprefix("ersp_"),
            list(map(to_python, variables["inputs"].flat)),
            np.atleast_2d(own["unmixing"]).astype(float),
            np.ravel(own["channels"]).astype(np.int64) - 1,
            own.get("newtimef"),
            own["versions"] | {"precision": own["precision"]},
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is not as effint_export.m writes it ({error!r}).") from None
