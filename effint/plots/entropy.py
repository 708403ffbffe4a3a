"""The figure of ``effint entropy``. ``shift`` is the first sample's time."""

from typing import TYPE_CHECKING

from effint.plots.figures import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from effint.companions.spectral_entropy import Pattern


def plot_pattern(pattern: "Pattern", shift: float) -> "Figure":
    """h(f) with the band, and Γ with the epoch, beside the single leads' wide-band Γ."""
    figure = new_figure(11, 3.8)
    entropy, narrow, wide = figure.subplots(1, 3)
    middles = shift + pattern.times + (pattern.stop - pattern.start) / 2
    entropy.plot(pattern.freqs, pattern.h, "k", linewidth=1)
    entropy.set(title="Entropy across epochs (eq. 12)", xlabel="Frequency (Hz)", ylabel="h(f)")
    narrow.plot(middles, pattern.gamma, "k", linewidth=1)
    narrow.set_title("All leads, in the band (eq. 15)")
    wide.plot(middles, pattern.gamma_wide.T, color="0.5", linewidth=0.6)
    wide.set_title("Each lead, wide band (eq. 4)")
    colour = "gold" if pattern.found else "0.85"
    entropy.axvspan(*pattern.band, color=colour, alpha=0.5, zorder=0)
    for axes in (narrow, wide):
        axes.axvspan(shift + pattern.start, shift + pattern.stop, color=colour, alpha=0.5, zorder=0)
        axes.set(xlabel="Middle of the epoch (s)", ylabel="Γ")
    verdict = "A pattern" if pattern.found else "Nothing found; the likeliest place is"
    figure.suptitle(
        f"{verdict} at {pattern.band[0]:.0f}–{pattern.band[1]:.0f} Hz, p = {pattern.pvalue:.2g}"
    )
    return figure
