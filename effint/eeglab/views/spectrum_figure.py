"""From ``spectopo``'s results and options to its figure."""

import math
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.eeglab.timef.options import Options
from effint.eeglab.views.montage import Montage
from effint.eeglab.views.scalp_layout import lay_out, small_head
from effint.eeglab.views.spectrum_numbers import Contributions
from effint.errors import InputError
from effint.plots.spectra import Callout, Curves, plot_spectra
from effint.timefreq.baseline import decibels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOWEST_HZ, _ROUND_HZ = 1.0, 5  # EEGLAB's axis starts at the first, and ends on a multiple
_FAINT, _BOLD = ("0.7", 0.7), ("k", 2.5)  # colour and width: the total stands out from the rest
_COLOURS = ("tab:red", "tab:blue", "tab:green", "tab:purple", "tab:cyan")


def draw_channels(freqs: FloatArray, spectra: FloatArray, options: Options) -> "Figure":
    """Draw the channels' spectra, given in dB and with NaN for flat ones, and maps at 'freq'."""
    callouts = [_across_scalp(freqs, spectra, freq, options) for freq in np.sort(options["freq"])]
    shown = np.nanmean(spectra, axis=0, keepdims=True) if options["plotmean"] else spectra
    return _draw(freqs, [Curves(shown)], callouts, options)


def draw_components(
    freqs: FloatArray,
    spectra: FloatArray,
    found: Contributions,
    maps: FloatArray,
    numbers: IntArray,
    options: Options,
) -> "Figure":
    """Draw the components' spectra under the data's, with the maps of those that count most."""
    montage: Montage = options["chanlocs"]
    at, power = int(np.abs(freqs - options["freq"][0]).argmin()), decibels(found.power)
    total, chosen = decibels(found.total), options["icamaps"]
    if chosen is None:
        chosen = np.argsort(-found.percent, kind="stable")[: options["nicamaps"]]
    elif chosen.max() >= len(power):
        raise InputError(f"'icamaps' counts among the {len(power)} components of 'icacomps'.")
    point = (freqs[at], total[at])
    if found.channel is None:
        first = _across_scalp(freqs, spectra, freqs[at], options)._replace(point=point)
    else:
        head = small_head(np.array([found.channel + 1.0]), montage, options["scalp_info"])
        first = Callout(head, montage.labels[found.channel], point)
    curves = [Curves(np.delete(power, chosen, axis=0), *_FAINT), Curves(total[None], *_BOLD)]
    callouts = [first]
    for rank, index in enumerate(chosen):
        colour = _COLOURS[rank % len(_COLOURS)]
        # As in EEGLAB, the map is of power, so it is the square of the component's.
        scalp = lay_out(maps[:, index] ** 2, montage, options["scalp"]).scalp
        title = f"IC {numbers[index] + 1}: {found.percent[index]:.0f}%"
        callouts.append(Callout(scalp, title, (freqs[at], power[index, at]), colour))
        curves.append(Curves(power[index, None], colour))
    return _draw(freqs, curves, callouts, options)


def _across_scalp(freqs: FloatArray, spectra: FloatArray, freq: float, options: Options) -> Callout:
    at = int(np.abs(freqs - freq).argmin())
    values = spectra[:, at]
    scalp = lay_out(values - np.nanmean(values), options["chanlocs"], options["scalp"]).scalp
    return Callout(scalp, f"{freqs[at]:.1f} Hz", (freqs[at], np.nanmax(values)))


def _draw(
    freqs: FloatArray, curves: list[Curves], callouts: list[Callout], options: Options
) -> "Figure":
    limits, highest = options["limits"], freqs[-1]
    if (mapped := options["freq"].max(initial=0)) > 0:
        highest = _ROUND_HZ * (math.floor(mapped / _ROUND_HZ) + 1)
    limits[:2] = np.where(np.isnan(limits[:2]), (_LOWEST_HZ, highest), limits[:2])
    bar = "±" if isinstance(options["scalp"]["maplimits"], str) else "dB"
    return plot_spectra(freqs, curves, callouts, limits, title=options["title"], bar=bar)
