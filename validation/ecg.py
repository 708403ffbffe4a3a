"""Score the ECG companion beside the paper's detectors, sleepecg, NeuroKit2 and XQRS.

pip install sleepecg neurokit2
python -m validation.ecg

As in ``validation.ecg_held_out``, each record is scored by networks that have not seen it.
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import wfdb.processing

from effint._support.numbers import FloatArray, IntArray
from effint.companions import ecg
from effint.companions.ecg.waves import WAVES
from validation.common import DATA, f1_score, in_own_process, print_table
from validation.ecg_held_out import held_out_beats, held_out_waves
from validation.ecg_records import LEAD_II, TOLERANCE, Holter, Resting, holters, restings
from validation.signals import match_events

Detector = Callable[[Holter], IntArray]
Delineator = Callable[[Resting], Mapping[str, FloatArray]]  # each wave's (onset, peak, offset)
_A_DAY = """
import numpy as np
from effint.companions import ecg
from validation.signals import synthetic_ecg
signal = np.tile(synthetic_ecg(60, 360)[0], 1440)
ecg.delineate(signal[:{}], 360)
"""


def on_first_lead(detect: Callable[..., IntArray], **options: object) -> Detector:
    """A function of a signal and its rate, in the form that `score_beats` takes."""
    return lambda holter: detect(holter.leads[0], holter.sfreq, **options)


def score_beats(detect: Detector, data: Path) -> dict[str, float]:
    """F1 in % on the first lead of every record, nothing left out, and the median CPU seconds."""
    counts, seconds = {"unpaced": np.zeros(3, int), "paced": np.zeros(3, int)}, []
    for holter in holters(data):
        start = time.process_time()
        found = np.sort(detect(holter))
        seconds.append(time.process_time() - start)
        hits = match_events(holter.beats, found, round(TOLERANCE * holter.sfreq)).shape[1]
        kind = "paced" if "/" in holter.symbols else "unpaced"
        counts[kind] += hits, len(found), len(holter.beats)
    scores = {name: 100 * f1_score(*own) for name, own in counts.items()}
    return scores | {"seconds": float(np.median(seconds))}


def score_waves(delineate: Delineator, data: Path) -> dict[str, tuple[float, FloatArray]]:
    """For each wave in lead ii: F1 in %, and the errors of (onset, peak, offset) in ms."""
    counts = {wave: np.zeros(3, int) for wave in WAVES}
    errors: dict[str, list[FloatArray]] = {wave: [] for wave in WAVES}
    for rest in restings(data):
        result = delineate(rest)
        for wave, truth in rest.waves.items():
            found = np.reshape(result.get(wave, []), (-1, 3)).astype(float)
            found = found[(found[:, 1] >= rest.span[0]) & (found[:, 1] <= rest.span[1])]
            found = found[np.argsort(found[:, 1])]
            true, own = match_events(truth[:, 1], found[:, 1], TOLERANCE * rest.sfreq)
            counts[wave] += len(true), len(found), len(truth)
            errors[wave] += list((found[own] - truth[true]) * 1000 / rest.sfreq)
    return {wave: (100 * f1_score(*counts[wave]), np.array(errors[wave])) for wave in WAVES}


def beat_rows(detectors: Mapping[str, Detector]) -> Iterator[list[str]]:
    """A row for each detector."""
    for name, detect in detectors.items():
        own = score_beats(detect, DATA)
        yield [name, f"{own['unpaced']:.2f}", f"{own['paced']:.2f}", f"{own['seconds']:.3f}"]


def wave_rows(delineators: Mapping[str, Delineator]) -> Iterator[list[str]]:
    """A row for each delineator and wave."""
    for name, delineate in delineators.items():
        for wave, (f1, errors) in score_waves(delineate, DATA).items():
            edges = (f"{np.nanmean(own):+.0f} ± {np.nanstd(own):.1f}" for own in errors.T[::2])
            yield [name, wave, f"{f1:.1f}", *edges]


def _our_beats(holter: Holter) -> IntArray:
    return held_out_beats(DATA, holter.name, holter.leads[0], holter.sfreq)


def _our_waves(rest: Resting) -> dict[str, FloatArray]:
    marks = held_out_waves(DATA, f"ludb {rest.name}", rest.leads[LEAD_II], rest.sfreq).marks
    return dict(zip(WAVES, marks.swapaxes(0, 1), strict=True))


def _neurokit_beats(signal: FloatArray, sfreq: float) -> IntArray:
    import neurokit2

    return neurokit2.ecg_peaks(neurokit2.ecg_clean(signal, sfreq), sfreq)[1]["ECG_R_Peaks"]


def _neurokit_waves(method: str, rest: Resting) -> dict[str, FloatArray]:
    import neurokit2

    clean = neurokit2.ecg_clean(rest.leads[LEAD_II], rest.sfreq)
    beats = _neurokit_beats(rest.leads[LEAD_II], rest.sfreq)
    try:
        points = neurokit2.ecg_delineate(clean, beats, rest.sfreq, method=method)[1]
        points |= {"ECG_R_Peaks": beats}
        parts = "Onsets", "Peaks", "Offsets"
        return {
            wave: np.column_stack([points[f"ECG_{letter}_{part}"] for part in parts])
            for wave, letter in zip(WAVES, "PRT", strict=True)
        }
    except (ValueError, IndexError):  # all of the record's waves count as missed
        return {}


def main() -> None:
    """Print the tables."""
    if not (DATA / "mitdb").is_dir():
        sys.exit("Set EFFINT_DATA to a folder that has mitdb and ludb.")
    warnings.simplefilter("ignore")
    ours = partial(on_first_lead, ecg.detect_beats)
    detectors: dict[str, Detector] = {
        "effint": _our_beats,
        "effint, rules": ours(method="rules"),
        "effint, moments": ours(method="moments"),
        "effint, moments as printed (join=0)": ours(method="moments", join=0),
        "effint, entropy": ours(method="entropy"),
        "XQRS": on_first_lead(wfdb.processing.xqrs_detect, verbose=False),
    }
    delineators: dict[str, Delineator] = {"effint": _our_waves}
    if find_spec("sleepecg") and find_spec("neurokit2"):
        import sleepecg

        detectors["sleepecg"] = on_first_lead(sleepecg.detect_heartbeats)
        detectors["NeuroKit2"] = on_first_lead(_neurokit_beats)
        for method in ("dwt", "prominence", "cwt"):
            delineators[f"NeuroKit2 {method}"] = partial(_neurokit_waves, method)
    else:
        print("sleepecg and NeuroKit2 are left out, as they are not installed.")
    print_table(("beats", "F1 unpaced", "F1 paced", "CPU s per record"), beat_rows(detectors))
    head = "waves", "wave", "F1", "onset error (ms)", "offset error (ms)"
    print_table(head, wave_rows(delineators))
    (_, idle), (seconds, busy) = (in_own_process(_A_DAY.format(stop)) for stop in (3600, None))
    print(f"\n24 h at 360 Hz: {seconds:.0f} s, {busy - idle:.0f} MB beyond the signal.")


if __name__ == "__main__":
    main()
