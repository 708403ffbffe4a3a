"""Score the ECG companion beside sleepecg, NeuroKit2 and XQRS, on MIT-BIH and LUDB.

pip install sleepecg neurokit2
python -m validation.ecg
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import wfdb
import wfdb.processing

from effint.companions import ecg
from validation.common import DATA, f1_score, in_own_process, print_table
from validation.signals import match_events

Method = Callable[[Any, float], Any]
_TOLERANCE = 0.15
_BEATS = list("NLRBAaJSVrFejnE/fQ?")
_PACED = ("102", "104", "107", "217")
_WAVES = {"P": "p", "QRS": "N", "T": "t"}
_A_DAY = """
import numpy as np
from effint.companions import ecg
from validation.signals import synthetic_ecg
signal = np.tile(synthetic_ecg(60, 360)[0], 1440)
ecg.delineate(signal[:{}], 360)
"""


def score_beats(detect: Method, data: Path) -> dict[str, float]:
    """F1 in % on the first lead of every record, nothing left out, and the median CPU seconds."""
    counts, seconds = {"unpaced": np.zeros(3, int), "paced": np.zeros(3, int)}, []
    for header in sorted((data / "mitdb").glob("*.hea")):
        signal, info = wfdb.rdsamp(str(header.with_suffix("")), channels=[0])
        notes = wfdb.rdann(str(header.with_suffix("")), "atr")
        truth, start = notes.sample[np.isin(notes.symbol, _BEATS)], time.process_time()
        found = np.sort(detect(signal[:, 0], info["fs"]))
        seconds.append(time.process_time() - start)
        hits = match_events(truth, found, round(_TOLERANCE * info["fs"])).shape[1]
        counts["paced" if header.stem in _PACED else "unpaced"] += hits, len(found), len(truth)
    scores = {name: 100 * f1_score(*own) for name, own in counts.items()}
    return scores | {"seconds": float(np.median(seconds))}


def score_waves(delineate: Method, data: Path) -> dict[str, tuple[float, Any]]:
    """For each wave in lead ii: F1 in %, and the errors of (onset, peak, offset) in ms."""
    counts = {wave: np.zeros(3, int) for wave in _WAVES}
    errors: dict[str, list[Any]] = {wave: [] for wave in _WAVES}
    for header in sorted((data / "ludb").glob("*.hea")):
        signal, info = wfdb.rdsamp(str(header.with_suffix("")), channel_names=["ii"])
        notes = wfdb.rdann(str(header.with_suffix("")), "ii")
        symbols, at = np.array(["", *notes.symbol, ""]), np.array([0, *notes.sample, 0], float)
        result = delineate(signal[:, 0], info["fs"])
        for wave, symbol in _WAVES.items():
            around = np.flatnonzero(symbols == symbol)[:, None] + np.arange(-1, 2)
            truth = np.where(symbols[around] == ["(", symbol, ")"], at[around], np.nan)
            found = np.reshape(result.get(wave, []), (-1, 3)).astype(float)
            found = found[(found[:, 1] >= at[1]) & (found[:, 1] <= at[-2])]  # the labelled span
            found = found[np.argsort(found[:, 1])]
            true, own = match_events(truth[:, 1], found[:, 1], _TOLERANCE * info["fs"])
            counts[wave] += len(true), len(found), len(truth)
            errors[wave] += list((found[own] - truth[true]) * 1000 / info["fs"])
    return {wave: (100 * f1_score(*counts[wave]), np.array(errors[wave])) for wave in _WAVES}


def our_waves(signal: Any, sfreq: float) -> dict[str, Any]:
    """`ecg.delineate` in the form that `score_waves` takes."""
    return {
        wave: own[["onset", "peak", "offset"]]
        for wave, own in ecg.delineate(signal, sfreq).groupby("wave")
    }


def _neurokit(signal: Any, sfreq: float, method: str | None = None) -> Any:
    import neurokit2

    clean = neurokit2.ecg_clean(signal, sfreq)
    beats = neurokit2.ecg_peaks(clean, sfreq)[1]["ECG_R_Peaks"]
    if method is None:
        return beats
    try:
        points = neurokit2.ecg_delineate(clean, beats, sfreq, method=method)[1] | {
            "ECG_R_Peaks": beats
        }
        parts = ("Onsets", "Peaks", "Offsets")
        keys = {"P": "P", "QRS": "R", "T": "T"}
        return {
            w: np.column_stack([points[f"ECG_{k}_{p}"] for p in parts]) for w, k in keys.items()
        }
    except (ValueError, IndexError):  # all of the record's waves count as missed
        return {}


def main() -> None:
    """Print the tables."""
    if not (DATA / "mitdb").is_dir():
        sys.exit("Set EFFINT_DATA to a folder that has mitdb and ludb.")
    warnings.simplefilter("ignore")
    detectors: dict[str, Method] = {
        "effint": ecg.detect_beats,
        "effint, moments": partial(ecg.detect_beats, method="moments"),
        "effint, moments as printed (join=0)": partial(ecg.detect_beats, method="moments", join=0),
        "effint, entropy": partial(ecg.detect_beats, method="entropy"),
        "XQRS": partial(wfdb.processing.xqrs_detect, verbose=False),
    }
    delineators: dict[str, Method] = {"effint": our_waves}
    if find_spec("sleepecg") and find_spec("neurokit2"):
        import sleepecg

        detectors |= {"sleepecg": sleepecg.detect_heartbeats, "NeuroKit2": _neurokit}
        delineators |= {
            f"NeuroKit2 {m}": partial(_neurokit, method=m) for m in ("dwt", "prominence", "cwt")
        }
    else:
        print("sleepecg and NeuroKit2 are left out, as they are not installed.")
    scores = ((name, score_beats(detect, DATA)) for name, detect in detectors.items())
    rows = (
        (n, f"{s['unpaced']:.2f}", f"{s['paced']:.2f}", f"{s['seconds']:.3f}") for n, s in scores
    )
    print_table(("beats", "F1 unpaced", "F1 paced", "CPU s per record"), rows)
    print_table(
        ("waves", "wave", "F1", "onset error (ms)", "offset error (ms)"),
        (
            (
                name,
                wave,
                f"{f1:.1f}",
                *(f"{np.nanmean(e):+.0f} ± {np.nanstd(e):.1f}" for e in errors.T[::2]),
            )
            for name, delineate in delineators.items()
            for wave, (f1, errors) in score_waves(delineate, DATA).items()
        ),
    )
    (_, idle), (seconds, busy) = (in_own_process(_A_DAY.format(stop)) for stop in (3600, None))
    print(f"\n24 h at 360 Hz: {seconds:.0f} s, {busy - idle:.0f} MB beyond the signal.")


if __name__ == "__main__":
    main()
