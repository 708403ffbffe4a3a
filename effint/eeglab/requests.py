"""The Python end of the MATLAB plugin: read request.mat, call a function, write reply.mat."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from effint import eeglab
from effint.eeglab.options import gather_options
from effint.errors import InputError
from effint.pipeline import analyse
from effint.plots.figures import for_files
from effint.recordings.run_settings import Settings
from effint.recordings.steps import asked_steps
from effint.storage.record import FIELD, dataset_with_result, load_result, stored_record
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.matfile import read_mat, write_mat
from matlab_bridge.matfile.values import as_number, records_of, to_matlab, to_python

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1  # of request.mat; the plugin's .m files write the same number


def answer(folder: Path) -> None:
    """Reply to the request in a folder. Bad input is a reply too."""
    reply: dict[str, object] = {"result": None, "picture": None, "error": ""}
    with warnings.catch_warnings(record=True) as caught, for_files():
        warnings.simplefilter("always", UserWarning)
        try:
            result = _call(read_mat(folder / "request.mat"))
            if figure := getattr(result, "figure", None):  # a figure's ``figure`` is itself
                reply["picture"] = _pixels(figure)
            reply["result"] = None if figure is result else to_matlab(result)
        except (InputError, MatlabFileError) as error:
            reply["error"] = str(error)
    messages = [str(own.message) for own in caught if issubclass(own.category, UserWarning)]
    write_mat(folder / "reply.mat", reply | {"warnings": messages})


def _call(request: dict[str, Any]) -> object:
    if as_number(request.get("format")) != FORMAT:
        raise InputError("The plugin and effint differ in version. Run `effint install-plugin`.")
    name, raw_inputs = request["name"], list(request["inputs"].ravel(order="F"))
    inputs = list(map(to_python, raw_inputs))
    datasets = [Dataset(record) for record in records_of(request["EEG"])]
    if name == "pop_effint":
        return _find(datasets[0], gather_options(inputs, {}))
    if name not in eeglab.__all__ or name.startswith("pop_"):
        raise InputError(f"effint has no function {name!r} for MATLAB.")
    if datasets and inputs and isinstance(inputs[0], dict) and "EFFINTS" in inputs[0]:
        datasets[0].set_etc(FIELD, raw_inputs[0])  # EEG.etc.effint itself, in true units
        inputs[0] = load_result(datasets[0])
    try:
        return getattr(eeglab, name)(*datasets, *inputs)
    except TypeError as error:
        if "positional argument" not in str(error):
            raise
        raise InputError(f"{error}. See `help {name}`.") from None


def _find(dataset: Dataset, given: dict[str, object]) -> object:
    settings = Settings.from_user(given)
    if steps := asked_steps(settings):  # MATLAB's own samples would not fit the result
        raise InputError(f"pop_effint has no {steps[0]!r}. Do that step in EEGLAB first.")
    if settings.event_table:
        raise InputError("Import the events in EEGLAB first (pop_importevent).")
    if not settings.channels and (settings.new_ica or settings.ica or not dataset.has_ica):
        raise InputError("Run ICA in EEGLAB first (pop_runica), or give 'channels', 'all'.")
    return stored_record(dataset_with_result(analyse(dataset, settings)), FIELD)


def _pixels(figure: "Figure") -> NDArray[np.uint8]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3]


if __name__ == "__main__":
    answer(Path(os.environ["EFFINT_REQUEST_FOLDER"]))
