"""``effint ecg``."""

import argparse
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.cli import companion
from effint.cli.flags.ecg import VIEW_SECONDS
from effint.companions import ecg
from effint.companions.ecg.episodes import find_episodes
from effint.companions.ecg.traces import gap_starts
from effint.errors import InputError
from effint.plots.companions import plot_ecg
from effint.recordings.leads import ecg_lead
from effint.recordings.run_settings import from_numbers
from effint.recordings.signals import choose_channels, read_choice
from effint.recordings.stretches import Stretch
from effint.storage import wfdb_files
from effint.storage.annotations import SIGNAL_FIELD
from matlab_bridge import Dataset

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def run(args: argparse.Namespace) -> int:
    """Find the beats and waves of one lead."""
    import pandas as pd

    annotations = [args.annotations, args.wave_annotations]
    analysis = companion.Analysis(args, "ecg", annotations, [args.event_type])
    dataset, srate = analysis.dataset, analysis.dataset.srate
    if any(annotations):
        wfdb_files.need_wfdb()
    channel = _find_lead(dataset, args.channel, analysis.is_wfdb)
    analysis.use(choose_channels(dataset, (channel,)))
    label, lead = dataset.channel_labels[channel], dataset.samples[channel]
    analysis.settings = {"channel": channel + 1, "label": label, "method": args.method}
    shown = analysis.view(VIEW_SECONDS) if args.figure else None

    def work(stretch: Stretch, _: int) -> tuple["pd.DataFrame", IntArray]:
        signal = lead[stretch.first : stretch.stop]
        waves = ecg.delineate(signal, srate, ecg.detect_beats(signal, srate, args.method))
        waves[["onset", "peak", "offset"]] += stretch.first
        return waves, stretch.first + np.append(0, gap_starts(signal, srate))

    done = [outcome for *_, outcome in analysis.each(work, 1)]
    waves, breaks = pd.concat([own for own, _ in done]), np.concatenate([own for _, own in done])
    beats = waves["peak"][waves["wave"] == "QRS"].to_numpy()
    table = _beat_table(
        dataset, [own for own, _ in done], beats, ecg.rr_intervals(beats, srate, breaks)
    )
    figures = ecg.heart_rate_variability(beats, srate, breaks)
    row = {"beats": len(beats), "heart_rate": figures.heart_rate, "pnn50": figures.pnn50}
    row |= {f"{n}_ms": 1000 * getattr(figures, n) for n in ("mean_nn", "sdnn", "rmssd", "sdsd")}
    print(
        f"{len(beats)} beats in channel {channel + 1} ({label}), "
        f"{table['p_peak_ms'].count()} with P and {table['t_peak_ms'].count()} with T waves."
    )
    if figures.normal_intervals > 1:
        print(
            f"Heart rate {figures.heart_rate:.1f} a minute, SDNN {row['sdnn_ms']:.1f} ms, "
            f"RMSSD {row['rmssd_ms']:.1f} ms, pNN50 {figures.pnn50:.1f}%."
        )
    for rhythm, count in table["rhythm"].value_counts().drop("other", errors="ignore").items():
        print(
            f"{count} beats look like atrial {rhythm}: they get no P wave, and the variability "
            "of such beats is not the sinus node's. This is no diagnosis."
        )
    whose = {SIGNAL_FIELD: label}
    always = [{"type": args.event_type, "latency": beat + 1, **whose} for beat in beats]
    events = []
    for own, _ in done if analysis.add_events else ():
        for spans in (own[["wave", "onset", "offset"]], find_episodes(own, srate)):
            events += [
                {"type": f"effint_{name}", "latency": onset + 1, "duration": offset - onset} | whose
                for name, onset, offset in spans.itertuples(index=False)
            ]

    def draw() -> "Figure":
        stretch, start, end = shown or analysis.view(VIEW_SECONDS)
        first, stop = (stretch.first + round(time * srate) for time in (start, end))
        return plot_ecg(
            lead, srate, waves, (first, stop), stretch.time + start, table["rr_ms"], label
        )

    extra = {
        args.annotations: lambda path: wfdb_files.write_annotations(path, waves, srate, False),
        args.wave_annotations: lambda path: wfdb_files.write_annotations(path, waves, srate, True),
    }
    return analysis.finish(
        {"beats": table, "variability": pd.DataFrame([row])}, events, draw, extra, always
    )


def _find_lead(dataset: Dataset, asked: str | None, all_are_leads: bool) -> int:
    if asked is None:
        return ecg_lead(dataset, all_are_leads)
    choice = read_choice("channels", from_numbers("channels", asked))
    if len(indices := choose_channels(dataset, choice).indices) != 1:
        raise InputError(f"--channel is {asked!r}; name one channel.")
    return int(indices[0])


def _beat_table(
    dataset: Dataset, parts: list["pd.DataFrame"], beats: IntArray, intervals: FloatArray
) -> "pd.DataFrame":
    """A row for each beat; times are ms from the recording's start or the epoch's zero."""
    import pandas as pd

    epochs = beats // dataset.pnts
    zeros = epochs * dataset.pnts - dataset.xmin * dataset.is_epoched * dataset.srate
    columns = {
        "beat": np.arange(len(beats)) + 1,
        **({"epoch": epochs + 1} if dataset.is_epoched else {}),
    }
    columns |= {"latency": beats + 1, "time_ms": 1000 * (beats - zeros) / dataset.srate}
    columns["rr_ms"] = 1000 * np.append(np.nan, intervals)[: len(beats)]
    counts = np.cumsum([0, *((own["wave"] == "QRS").sum() for own in parts)])
    waves = pd.concat(
        [own.assign(beat=own["beat"] + n) for own, n in zip(parts, counts, strict=False)]
    )
    for wave in ("P", "QRS", "T"):
        own = waves[waves["wave"] == wave].set_index("beat").reindex(range(len(beats)))
        for point in ("onset", "peak", "offset"):
            samples = own[point].to_numpy(float)
            columns[f"{wave.lower()}_{point}_ms"] = 1000 * (samples - zeros) / dataset.srate
    columns["rhythm"] = waves["rhythm"][waves["wave"] == "QRS"].to_numpy()
    return pd.DataFrame(columns)
