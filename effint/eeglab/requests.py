"""The Python end of the MATLAB plugin: read request.mat, call a function, write reply.mat."""

import os
import warnings
from pathlib import Path
from typing import Any

from effint import eeglab
from effint.analysis.contrasts.api import contrast_of
from effint.analysis.quality import interval_quality
from effint.eeglab import options as read
from effint.eeglab.options import gather_options
from effint.errors import InputError
from effint.intervals.summary import summary_columns, summary_text
from effint.pipeline import analyse
from effint.plots.figures import for_files, pixels_of
from effint.plots.rasters import plot_intervals
from effint.plots.report.page import page_writer
from effint.recordings.choosing import uses_ica
from effint.recordings.dataset_intervals import DatasetIntervals, places_of
from effint.recordings.events import type_names
from effint.recordings.run_settings import Settings
from effint.recordings.steps import asked_steps
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import (
    FIELD,
    dataset_with_result,
    load_result,
    stored_record,
    stored_version,
)
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.matfile import read_mat, write_mat
from matlab_bridge.matfile.values import as_number, records_of, to_matlab, to_python

FORMAT = 2  # of request.mat; the plugin's .m files write the same number
_FIRST_FORMAT = 1  # its pop_effint takes the record alone for a reply
_OF_A_RESULT = ("pop_ploteffint", "pop_reporteffint")
_REPORT_OPTIONS = {
    "by": read.Option(None, read.text),
    "response_events": read.Option(None, lambda _, types: type_names(types)),
    "overwrite": read.Option(False, read.switch),
}


def answer(folder: Path) -> None:
    """Reply to the request in a folder. Bad input is a reply too."""
    reply: dict[str, object] = {"result": None, "picture": None, "error": ""}
    with warnings.catch_warnings(record=True) as caught, for_files():
        warnings.simplefilter("always", UserWarning)
        try:
            result = _call(read_mat(folder / "request.mat"))
            if figure := getattr(result, "figure", None):  # a figure's ``figure`` is itself
                reply["picture"] = pixels_of(figure)
            reply["result"] = None if figure is result else to_matlab(result)
        except (InputError, MatlabFileError) as error:
            reply["error"] = str(error)
    messages = [str(own.message) for own in caught if issubclass(own.category, UserWarning)]
    write_mat(folder / "reply.mat", reply | {"warnings": messages})


def _call(request: dict[str, Any]) -> object:
    if (version := as_number(request.get("format"))) not in (_FIRST_FORMAT, FORMAT):
        raise InputError("The plugin and effint differ in version. Run `effint install-plugin`.")
    name, raw_inputs = request["name"], list(request["inputs"].ravel(order="F"))
    inputs = list(map(to_python, raw_inputs))
    datasets = [Dataset(record) for record in records_of(request["EEG"])]
    if name == "pop_effint":
        found = _find(datasets[0], gather_options(inputs, {}))
        record = stored_record(dataset_with_result(found), FIELD)
        text = summary_text(found.column_names() | summary_columns(found)) + "\n"
        return record if version == _FIRST_FORMAT else {"record": to_matlab(record), "text": text}
    if name in _OF_A_RESULT:
        datasets[0].set_etc(FIELD, raw_inputs[0])
        result = load_result(datasets[0])
        places_of(result)  # refuses a stale one
        return _report(result, *inputs[1:]) if inputs[1:] else plot_intervals(result)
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


def _find(dataset: Dataset, given: dict[str, object]) -> DatasetIntervals:
    settings = Settings.from_user(given)
    if steps := asked_steps(settings):  # MATLAB's own samples would not fit the result
        raise InputError(f"pop_effint has no {steps[0]!r}. Do that step in EEGLAB first.")
    if settings.event_table:
        raise InputError("Import the events in EEGLAB first (pop_importevent).")
    if uses_ica(settings) and (settings.new_ica or settings.ica or not dataset.has_ica):
        raise InputError("Run ICA in EEGLAB first (pop_runica), or give 'channels', 'all'.")
    return analyse(dataset, settings)


def _report(result: DatasetIntervals, file: object, *pairs: object) -> str:
    options = read.read_options("pop_reporteffint", gather_options(pairs, {}), _REPORT_OPTIONS)
    page, responses = Path(read.text("file", file)).expanduser(), options["response_events"]
    check_outputs(result.dataset, None, [page], options["overwrite"])
    contrast = contrast_of(result, options["by"]) if options["by"] else None
    quality, made_by = interval_quality(result, responses), stored_version(result.dataset)
    write_outputs(None, None, {page: page_writer(result, responses, quality, contrast, made_by)})
    return str(page)


if __name__ == "__main__":
    answer(Path(os.environ["EFFINT_REQUEST_FOLDER"]))
