"""EEGLAB's ``erpimage`` and ``pop_erpimage``: single trials, sorted and smoothed, as an image."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.checks import as_list
from effint._support.numbers import FloatArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.datasets.values import eeg_getepochevent
from effint.eeglab.timef.options import Options, warn
from effint.eeglab.views import image_numbers as numbers
from effint.eeglab.views.image_figure import Picture, draw
from effint.eeglab.views.image_options import gather_image_options, read_image_options
from effint.eeglab.views.image_order import EMPTY, Trials, prepare, sort_trials
from effint.eeglab.views.inputs import is_channels, pick_signals, samples_of, through_text
from effint.eeglab.views.montage import cell_items
from effint.errors import InputError
from effint.recordings.loading import load_recording
from effint.timefreq.wavelets import spaced
from matlab_bridge import Dataset

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _Outputs(NamedTuple):
    outdata: FloatArray
    outvar: FloatArray | list[FloatArray | list[FloatArray]]
    outtrials: FloatArray
    limits: FloatArray
    axhndls: list[Axes]
    erp: FloatArray
    amps: FloatArray
    cohers: FloatArray
    cohsig: FloatArray | float
    ampsig: FloatArray
    outamps: FloatArray
    phsangls: FloatArray
    phsamp: FloatArray
    sortidx: IntArray
    erpsig: FloatArray


class ImageResult(_Outputs):
    """The outputs of `erpimage`. The figure is an attribute, and does not unpack."""

    figure: Figure | None = None


def erpimage(
    data: ArrayLike,
    sortvar: ArrayLike | None = None,
    times: ArrayLike | None = None,
    title: str = "",
    avewidth: float = 1,
    decimate: float = 0,
    *pairs: object,
    **keywords: object,
) -> ImageResult:
    """Sort one signal's trials and smooth across them as EEGLAB 2024.2 does, and draw them.

    Parameters
    ----------
    data : array, shape (frames, trials), (1, frames, trials) or (frames * trials,)
    sortvar : array, shape (trials,), optional
        Such as reaction times in ms. NaN leaves a trial out.
    times : array, shape (frames,), or [start, frames, srate], optional
        In ms and Hz.
    title : str
    avewidth : float
        The trials in the moving window, or the deviation of a Gaussian one.
    decimate : float
        The window's step in trials; above the root of their number, the number of rows.
    *pairs, **keywords
        EEGLAB's options; docs/eeglab-plots.md lists them. Switches such as 'erp' need no value.

    Returns
    -------
    outdata : array, shape (frames, rows)
    outvar, outtrials : arrays, shape (rows,)
        Each row's ``sortvar``, and its place among the sorted trials.
    limits : array, shape (10,)
        Those of 'limits', and the frequency of 'coher'; NaN for what does not apply.
    axhndls : list of Axes
    erp, amps, cohers : arrays, shape (frames,)
        The mean; and with 'coher' the mean amplitude in dB, and the ITC.
    cohsig, ampsig
        Their limits of chance: one number, and [low, high].
    outamps : array, shape (frames, rows)
    phsangls, phsamp : arrays, shape (trials,)
        With 'phasesort', the sorted trials' phases in radians and their amplitudes.
    sortidx : array, shape (trials,)
        The trials' order, from 1. As in EEGLAB, it counts only trials whose ``sortvar`` is known.
    erpsig : array, shape (2, frames)
        With 'erpalpha', the ERP's upper and lower limit; without a figure, only the upper.

    The named tuple also has ``figure``, which is None with 'NoShow', 'on'.

    Examples
    --------
    >>> from effint.eeglab import erpimage
    >>> trials = np.random.default_rng(0).normal(size=(100, 4))
    >>> out = erpimage(trials, [300, 100, 400, 200], [-200, 100, 100], "", 2, 1, "NoShow", "on")
    >>> out.sortidx.tolist(), out.outvar.tolist()
    ([2, 4, 1, 3], [150.0, 250.0, 350.0])
    """
    given = {"title": title} | gather_image_options(pairs, keywords)
    return _image(data, sortvar, times, avewidth, decimate, given)


def _image(
    data: object,
    sortvar: object,
    times: object,
    avewidth: object,
    decimate: object,
    given: Mapping[str, object],
) -> ImageResult:
    options = read_image_options(given)
    every = _read_trials(data, sortvar, times, options)
    known = np.flatnonzero(~np.isnan(every.values))
    if len(known) < 2:
        raise InputError(f"{len(known)} trials have a value to sort by; an image needs two.")
    if len(known) < len(every.values):
        warn(f"{len(every.values) - len(known)} trials have no value to sort by, and are left out.")
    prepared = prepare(every.only(known), options)
    order = sort_trials(prepared, options)
    trials = prepared.only(order.indices)
    if options["replace_ties"]:
        ties = trials.values[:, None] == trials.values
        trials = trials._replace(samples=ties @ trials.samples / ties.sum(axis=1, keepdims=True))
    width = 0 if read.is_empty(avewidth) else read.number("avewidth", avewidth)
    step = 0 if read.is_empty(decimate) else read.number("decimate", decimate)
    rows = numbers.plan_rows(width, min(step, len(every.values)), len(known), order, options)
    image, values, shown = rows.weights @ trials.samples, rows.weights @ trials.values, trials
    if options["sortvar_limits"]:
        shown = numbers.within_limits(trials, values, options["sortvar_limits"])

    rng, rhythm = np.random.default_rng(options["seed"]), numbers.Rhythm()
    if options["coher"] is not None:
        freq = order.freq or trials.peak("coher", options["coher"][0])
        rhythm = numbers.measure_rhythm(
            trials if options["plotamps"] else shown, freq, options, rng
        )
    if options["plotamps"]:
        image = numbers.amplitude_db(rows.weights @ rhythm.each_trial) - rhythm.baseline_db
    erps, chance = numbers.measure_erps(shown.samples, options, rng)
    shares = options["sortvarpercent"]
    quantiles = [] if shares is None else numbers.running_percentiles(trials.values, shares, rows)

    limits = np.array([*trials.times[[0, -1]], *options["limits"][2:], rhythm.freq])
    limits[-2], figure = rhythm.baseline_db if rhythm.itc.size else limits[-2], None
    if not options["noshow"]:
        places = np.zeros((len(rows.places), len(every.values)))
        places[:, known[order.indices]] = rows.weights
        marks = [values, *quantiles] if not read.is_empty(sortvar) else []
        rows = rows._replace(weights=places)
        picture = Picture(image, rows, values, marks, shown, order, erps, chance, rhythm)
        figure, limits[2:-2] = draw(picture, options, in_frames=read.is_empty(times))
        chance = np.array([chance, -chance]) if chance.size else chance
    result = ImageResult(
        image.T,
        [values, quantiles] if quantiles else values,
        rows.places,
        limits,
        figure.axes if figure else [],
        erps[0] if len(erps) == 1 else erps,
        rhythm.amplitude,
        rhythm.itc,
        rhythm.itc_limit,
        rhythm.amplitude_limits,
        image.T if options["plotamps"] else order.amplitudes,
        order.phases,
        order.phase_amplitudes,
        order.indices + 1,
        chance if chance.size else EMPTY,
    )
    result.figure = figure
    return result


def _read_trials(data: object, sortvar: object, times: object, options: Options) -> Trials:
    samples = read.matrix("data", data).squeeze()
    if samples.ndim not in (1, 2) or (samples.ndim == 1 and read.is_empty(times)):
        raise InputError("'data' must be one signal as (frames, trials), or come with 'times'.")
    values = None if read.is_empty(sortvar) else read.matrix("sortvar", sortvar).ravel()
    axis, srate = _read_times(
        times, len(samples) if values is None else samples.size // len(values)
    )
    if values is None:
        values = np.arange(1, samples.size // len(axis) + 1, dtype=np.float64)
    if samples.shape not in ((len(axis), len(values)), (len(axis) * len(values),)):
        raise InputError(
            f"'data' has the shape {samples.shape}, but there are {len(axis)} 'times' and "
            f"{len(values)} trials to sort. Give (frames, trials), or the trials end to end."
        )
    if np.isinf(samples).any() or np.isinf(values).any():
        raise InputError("'data' and 'sortvar' cannot hold Inf.")
    if (missing := np.isnan(samples)).any():
        warn(f"'data' holds {missing.sum()} NaN. As in EEGLAB, they count as zero.")
        samples[missing] = 0
    trials = samples.reshape((len(axis), -1), order="F").T
    return Trials(trials, values, axis, options["srate"] or srate)


def _read_times(times: object, frames: int) -> tuple[FloatArray, float]:
    """Each sample's time in ms, and the rate. Without times, a sample lasts 1 ms."""
    axis = np.empty(0) if read.is_empty(times) else read.vector("times", times)
    if len(axis) == 3:
        srate = read.positive("times", axis[2])
        return axis[0] + np.arange(read.count("times", axis[1])) * (1000 / srate), srate
    if len(axis) < 2:  # EEGLAB counts from 1 for none, and from 0 for a single number
        axis = np.arange(frames, dtype=np.float64) + (not len(axis))
    if len(axis) < 2 or (np.diff(axis) <= 0).any():
        raise InputError("'times' must rise, or be [start frames srate].")
    return axis, 1000 * (len(axis) - 1) / (axis[-1] - axis[0])


def pop_erpimage(
    EEG: object,
    typeplot: int,
    channel: object,
    projchan: object = None,
    title: str = "",
    smooth: float = 5,
    decimate: float = 0,
    sortingtype: object = None,
    sortingwin: ArrayLike | None = None,
    sortingeventfield: str = "",
    *pairs: object,
    **keywords: object,
) -> ImageResult:
    """Run `erpimage` on a channel or a component of an epoched dataset.

    Parameters
    ----------
    EEG : dataset
    typeplot : int
        1 for channels, 0 for components.
    channel : int, str or sequence
        Numbers from 1, or channels' labels. Several channels are averaged, and several
        components' projections are summed.
    projchan : int or str, optional
        The channel onto which the components are projected.
    title : str
    smooth, decimate : float
        ``avewidth`` and ``decimate`` of `erpimage`.
    sortingtype, sortingwin, sortingeventfield
        Sort by a field, such as 'latency', of the events of these types within [start end] in ms.
    *pairs, **keywords
        As for `erpimage`.

    Returns
    -------
    outdata, outvar, outtrials, limits, axhndls, erp, ...
        As for `erpimage`.

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_erpimage
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-0.2, 0.6]).EEG
    >>> pop_erpimage(EEG, 1, 4, [], "", 5, 1, [], [], "", "erp", "cbar").erp.shape
    (200,)
    """
    dataset = load_recording(EEG)
    if dataset.trials == 1:
        raise InputError("An ERP image needs epochs, and the data are continuous. Use pop_epoch.")
    samples, name = _signal(dataset, is_channels("typeplot", typeplot), channel, projchan)
    if not read.is_empty(sortingeventfield):
        values = eeg_getepochevent(dataset, sortingtype, sortingwin, sortingeventfield).epochval
    else:
        values = np.full(dataset.trials, dataset.xmax * 1000)
        if not (read.is_empty(sortingtype) and read.is_empty(sortingwin)):
            warn("As in EEGLAB, trials are sorted by events only with a field, such as 'latency'.")
    given = through_text(gather_image_options(pairs, keywords))
    if 0 < len(head := cell_items(given.get("topo", []))) < 3:
        given["topo"] = [*head, *[dataset.chanlocs, dataset.chaninfo][len(head) - 1 :]]
    times = spaced(dataset.xmin * 1000, dataset.xmax * 1000, dataset.pnts)
    given = {"title": name if read.is_empty(title) else title} | given
    return _image(samples, values, times, smooth, decimate, given)


def _signal(
    dataset: Dataset, of_channels: bool, chosen: object, onto: object
) -> tuple[FloatArray, str]:
    """The samples (frames, trials), and their name."""
    signals = pick_signals(dataset, of_channels, "channel", chosen)
    name, targets = ", ".join(signals.labels), [] if read.is_empty(onto) else as_list(onto)
    if targets and of_channels:
        warn("As in EEGLAB, 'projchan' has no effect on channels.")
    if of_channels or (not targets and len(signals.labels) == 1):
        return samples_of(dataset, signals).mean(axis=0), name
    if len(targets) != 1:
        raise InputError("'projchan' must name one channel, onto which the components are summed.")
    target = pick_signals(dataset, True, "projchan", targets)
    _, mixing, channels = dataset.ica()
    if not (row := np.flatnonzero(channels == target.indices[0])).size:
        raise InputError(f"'projchan' is {target.labels[0]}, which the ICA was not made on.")
    projected = np.tensordot(mixing[row[0], signals.indices], samples_of(dataset, signals), 1)
    return projected, f"{name} at {target.labels[0]}"
