"""EEGLAB's ``spectopo`` and ``pop_spectopo``: power spectra, with maps of the scalp."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import BoolArray, FloatArray, IntArray, nearest_int
from effint.eeglab import options as read
from effint.eeglab.timef.options import Options, warn
from effint.eeglab.views.inputs import is_channels, through_text
from effint.eeglab.views.montage import read_montage
from effint.eeglab.views.spectrum_figure import draw_channels, draw_components
from effint.eeglab.views.spectrum_numbers import Samples, contributions, plan
from effint.eeglab.views.spectrum_options import POSITIONAL, from_zero, read_spectrum_options
from effint.errors import InputError
from effint.recordings.loading import load_recording
from effint.recordings.signals import choose_components
from effint.timefreq.baseline import decibels
from matlab_bridge import Dataset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EMPTY = np.empty((0, 0))


class _Outputs(NamedTuple):
    spectra: FloatArray
    freqs: FloatArray
    speccomp: FloatArray
    contrib: FloatArray | float
    specstd: FloatArray


class SpectrumResult(_Outputs):
    """The outputs of `spectopo`. The figure is an attribute, and does not unpack."""

    figure: Figure | None = None


def spectopo(
    data: ArrayLike, frames: int, srate: float, *pairs: object, **keywords: object
) -> SpectrumResult:
    """Compute power spectra as EEGLAB 2024.2 does with MATLAB's ``pwelch``, and draw them.

    Parameters
    ----------
    data : array, shape (channels, samples), (channels, frames, trials) or (samples,)
    frames : int
        Samples in an epoch. With 0, all the samples are one stretch, even those of trials.
    srate : float
        The sampling rate in Hz.
    *pairs, **keywords
        EEGLAB's options and those of `topoplot`; docs/eeglab-plots.md lists them. The old order
        (freq, chanlocs, limits, title, freqfac, percent) works too.

    Returns
    -------
    spectra : array, shape (channels, freqs)
        In dB of µV²/Hz. As in EEGLAB, flat channels get no row; a warning names them.
    freqs : array
        In Hz, up to half the sampling rate, whatever 'freqrange' the figure shows.
    speccomp, contrib : arrays, shape (components, freqs) and (chosen components,)
        With 'weights': the components' spectra in dB, and their percentages at 'freq'.
    specstd : array, shape (channels, freqs)
        EEGLAB's spread over the epochs, in dB. Its formula is not a standard deviation's.

    The named tuple also has ``figure``, which is None with 'plot', 'off'.

    Examples
    --------
    >>> from effint.eeglab import spectopo
    >>> out = spectopo(np.sin(2 * np.pi * 10 * np.arange(2500) / 250), 0, 250, "plot", "off")
    >>> float(out.freqs[out.spectra.argmax()])
    10.0
    """
    if pairs and not isinstance(pairs[0], str):
        if len(pairs) > len(POSITIONAL):
            raise InputError(f"spectopo's old order is {', '.join(POSITIONAL)}; name the rest.")
        pairs = tuple(item for pair in zip(POSITIONAL, pairs, strict=False) for item in pair)
    given = read.gather_options(pairs, keywords)
    options: Options = read_spectrum_options(given) | {"scalp_info": given.get("chaninfo")}
    signals = _signals(data, options)
    length = from_zero("frames", frames) or signals.shape[1]
    if signals.shape[1] % length:
        raise InputError(f"{signals.shape[1]} samples are no whole number of epochs of {length}.")
    estimator = plan(signals.shape[1], length, read.positive("srate", srate), options)
    freqs, weighted = estimator.welch.freqs, options["weights"] is not None
    only = (
        _within("plotchan", np.array([options["plotchan"] - 1]), signals)
        if weighted and options["plotchan"]
        else None
    )
    power, spread = estimator.means_and_spreads(signals if only is None else signals[only])
    if options["mapnorm"] is not None:
        power = power * np.sqrt(np.mean(options["mapnorm"] ** 4))
    live = _live_channels(power)
    with np.errstate(divide="ignore"):  # a frequency without any power is at minus infinity
        spectra = np.where(live[:, None], decibels(power), np.nan)
        specstd = decibels(spread[live]) if spread.size else _EMPTY
        if not weighted:
            result = SpectrumResult(spectra[live], freqs, _EMPTY, np.nan, specstd)
            result.figure = draw_channels(freqs, spectra, options) if options["plot"] else None
            return result
        chosen, weights, maps = _components(signals, options)
        found = contributions(signals, weights, maps, power, estimator, options)
        speccomp = np.zeros((len(np.atleast_2d(options["weights"])), len(freqs)))
        speccomp[chosen] = decibels(found.power)
        result = SpectrumResult(spectra[live], freqs, speccomp, found.percent, specstd)
        if options["plot"]:
            result.figure = draw_components(freqs, spectra, found, maps, chosen, options)
    return result


def _signals(data: ArrayLike, options: Options) -> Samples:
    """From MATLAB's layouts to (channels, samples), with 'plotchans' and 'rmdc' applied."""
    is_float = isinstance(data, np.ndarray) and data.dtype.kind == "f"
    values = np.atleast_2d(np.asarray(data) if is_float else read.matrix("data", data))
    if values.ndim > 3 or not values.size or values.shape[1] < 2:
        raise InputError(
            f"'data' has the shape {values.shape}. Give (channels, samples), or "
            "(channels, frames, trials)."
        )
    if (chosen := options["plotchans"]) is not None:
        values = values[_within("plotchans", chosen, values)].reshape(len(chosen), -1, order="F")
        if (montage := options["chanlocs"]) is not None:
            options["chanlocs"] = montage.only(_within("plotchans", chosen, montage.radii))
    if options["rmdc"]:
        values = values - values.mean(axis=1, keepdims=True, dtype=np.float64)
    return values.reshape(len(values), -1, order="F")


def _within(name: str, indices: IntArray, rows: Samples) -> IntArray:
    if indices.max() >= len(rows):
        raise InputError(f"{name!r} names number {indices.max() + 1}, but there are {len(rows)}.")
    return indices


def _live_channels(power: FloatArray) -> BoolArray:
    if not (finite := np.isfinite(power).all(axis=1)).any() or not power.any():
        raise InputError("The data are flat or hold NaN, so they have no spectrum.")
    if not finite.all():
        warn(
            f"Channels {(np.flatnonzero(~finite) + 1).tolist()} hold NaN, and so do their spectra."
        )
    if not (live := power.any(axis=1)).all():
        warn(
            f"Channels {(np.flatnonzero(~live) + 1).tolist()} are flat. As in EEGLAB they get no "
            "row in the spectra, so later channels' rows move up."
        )
    return np.asarray(live)


def _components(signals: Samples, options: Options) -> tuple[IntArray, FloatArray, FloatArray]:
    """The chosen components' indices, their weights, and their maps."""
    weights = np.atleast_2d(options["weights"])
    if weights.shape[1:] != (len(signals),) or not np.isfinite(weights).all():
        raise InputError(f"'weights' must hold {len(signals)} finite numbers for each component.")
    maps = np.linalg.pinv(weights) if options["icawinv"] is None else options["icawinv"]
    if maps.shape != weights.T.shape:
        raise InputError(f"'icawinv' has the shape {maps.shape}, not {weights.T.shape}.")
    chosen = np.arange(len(weights)) if options["icacomps"] is None else options["icacomps"]
    return _within("icacomps", chosen, weights), weights[chosen], maps[:, chosen]


def pop_spectopo(
    EEG: object,
    dataflag: int = 1,
    timerange: ArrayLike | None = None,
    process: str = "EEG",
    *pairs: object,
    **keywords: object,
) -> SpectrumResult:
    """Run `spectopo` on a dataset's channels or components, leaving out its boundaries.

    Parameters
    ----------
    EEG : dataset
    dataflag : int
        1 for channels; 0 for what components contribute at one 'freq'.
    timerange : [start, end], optional
        In ms; by default all the samples.
    process : str
        'EEG' for the mean of the trials' spectra, 'ERP' for the spectrum of their mean, or
        'BOTH', which draws a figure of each and returns the first kind.
    *pairs, **keywords
        As for `spectopo`.

    Returns
    -------
    spectra, freqs, speccomp, contrib, specstd
        As for `spectopo`.

    Examples
    --------
    >>> from effint.eeglab import pop_spectopo
    >>> out = pop_spectopo("effint-demo/demo.set", 1, [], "EEG", "freq", [6, 10, 22])
    >>> float(out.freqs[10])
    10.0
    """
    dataset = load_recording(EEG)
    kind = read.choice("eeg", "erp", "both")("process", process)
    if kind != "eeg" and dataset.trials == 1:
        raise InputError(f"'process' is {process!r}, but continuous data have no ERP; use 'EEG'.")
    given = {"chaninfo": dataset.chaninfo} | through_text(read.gather_options(pairs, keywords))
    montage = read_montage("EEG.chanlocs", dataset.chanlocs)
    samples = _samples_in(dataset, timerange)
    data = np.atleast_3d(dataset.data)[:, samples or slice(None)]
    if not is_channels("dataflag", dataflag):
        channels = choose_components(dataset).channels
        data, (unmixing, mixing, _) = data[channels], dataset.ica()
        montage = montage.only(channels) if montage.labels else montage
        given |= {"weights": unmixing, "icawinv": mixing}
    given = {"chanlocs": montage} | given
    if edges := _stretch_edges(dataset, samples):
        given["boundaries"] = edges
    frames, srate = data.shape[1], dataset.srate
    if kind != "eeg":
        erp = data.mean(axis=2, dtype=np.float64)
        result = spectopo(erp, frames, srate, **({"title": "ERP"} | given))
        if kind == "erp":
            return result
    return spectopo(data.reshape(len(data), -1, order="F"), frames, srate, **given)


def _samples_in(dataset: Dataset, timerange: ArrayLike | None) -> slice | None:
    """The samples of each epoch; None if the range is exactly the epoch's, as EEGLAB tells it."""
    whole = (dataset.xmin * 1000, dataset.xmax * 1000)
    start, end = whole if read.is_empty(timerange) else read.limits("timerange", timerange)
    if (start / 1000, end / 1000) == (dataset.xmin, dataset.xmax):
        return None
    first, last = (nearest_int((t / 1000 - dataset.xmin) * dataset.srate) for t in (start, end))
    if not 0 <= first < min(last, dataset.pnts - 1):
        raise InputError(
            f"'timerange' is {start:g} to {end:g} ms, but the data last from {whole[0]:g} to "
            f"{whole[1]:g} ms."
        )
    return slice(first, min(last + 1, dataset.pnts))


def _stretch_edges(dataset: Dataset, samples: slice | None) -> list[int]:
    if dataset.trials > 1 or not len(breaks := dataset.boundaries):
        return []
    if samples is None:
        return [0, *breaks.tolist(), dataset.pnts]
    end, moved = samples.stop - samples.start - 1, breaks - samples.start  # EEGLAB drops a sample
    return [0, *moved[(moved >= 1) & (moved < end)].tolist(), end]
