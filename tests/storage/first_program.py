"""A program written against the first release: it calls most of its public functions.

``format_1/numbers.npz`` is what that release gave for it, so neither may change.
"""

import warnings
from pathlib import Path

import numpy as np

import effint
from effint import eeglab
from effint.cli import main
from effint.companions import bumps, ecg, extrema, spectral_entropy
from matlab_bridge import Dataset, read_set, write_set

RECORDING = Path(__file__).parent / "format_1" / "negentropy.set"
RATE = 250
TIMES = np.arange(20 * RATE) / RATE
NOISE = np.random.RandomState(0).standard_normal((4, len(TIMES)))  # numpy keeps this stream


def pulse(middle, width, period=100):
    return np.exp(-0.5 * ((TIMES % period - middle) / width) ** 2)


RHYTHM = NOISE[0] + 6 * np.sin(2 * np.pi * 13 * TIMES) * pulse(5, 0.25, 10)
SPIKES = NOISE[1] + 14 * pulse(3, 0.012, 6) - 8 * pulse(3.16, 0.06, 6)
HEART = 0.01 * NOISE[2] + sum(
    height * pulse(middle, width, 0.8)
    for height, middle, width in ((0.13, 0.2, 0.022), (1, 0.36, 0.01), (0.28, 0.6, 0.042))
)


def edges(result):
    return result.onset, result.offset, result.score


def entries(EFFINTS):
    return [[cell[name] for name in ("negentropy", "left", "right")] for cell in np.ravel(EFFINTS)]


def searches():
    for method in ("negentropy", "likelihood", "amplitude", "matlab"):
        result = effint.find_intervals(RECORDING, "go", method=method)
        yield method, edges(result)
        if method == "likelihood":
            yield "evidence", (result.pvalue, result.band_low, result.band_high, result.effect_db)
    epochs = RHYTHM.reshape(10, 1, -1)
    options = {"freqs": (8, 30), "n_freqs": 6, "combine": "union", "search": "exhaustive"}
    yield "array", edges(effint.find_intervals_array(epochs, RATE, -1, (-0.2, 0.6), **options))
    study = effint.run_study([RECORDING], "study", "go", method="amplitude")
    yield "study", study.to_frame()[["onset_ms", "offset_ms", "score"]]


def analyses():
    result = effint.read_intervals(RECORDING)
    aligned = effint.interval_ersp(result, freqs=(6, 20), n_freqs=3, n_surrogates=1)
    yield "aligned", (aligned.measured[:, ::10], aligned.chance[:, ::10])
    yield "quality", effint.interval_quality(result).select_dtypes("number")
    maps = effint.trial_ersp(RHYTHM.reshape(5, 1, -1), RATE, -1, freqs=[8, 13, 20], step=50)
    yield "trial_ersp", maps.ersp


def files():
    dataset = effint.load_recording(RECORDING)
    raw, ica = effint.to_mne(dataset), effint.to_mne_ica(dataset)
    yield "sources", ica.get_sources(raw).get_data()[:, :20]
    yield "from_mne", effint.from_mne(raw, ica).data[:, :20]
    write_set(Dataset.from_arrays(HEART[None], RATE, labels=["ECG"]).copy(), "heart.set")
    yield "set", read_set("heart.set").data[:, :20]
    main(["ecg", "heart.set", "-o", "beats.set"])
    yield "companion", effint.read_companion("beats.set", "ecg")["variability"]["heart_rate"]


def plugin():
    EEG = eeglab.pop_epoch(eeglab.pop_loadset(str(RECORDING)), ["go"], [-1, 1.5]).EEG
    yield "epochs", EEG.data[:, ::100]
    out = eeglab.newtimef(EEG.data[0], EEG.pnts, [-1000, 1490], EEG.srate, [3, 0.5], timesout=8)
    yield "newtimef", (out.ersp, np.abs(out.itc))
    yield "negentropy_of_row", eeglab.calcnegentropy(RHYTHM)
    found = [f(RHYTHM[1000:1500]) for f in (eeglab.effectiveinterval, eeglab.effectiveinterval2)]
    yield "rows", entries(found)
    for variant in ("_ersp_mean", "_ersp_max", "_ersp_union", "_ampl", ""):
        search = getattr(eeglab, f"calceffectiveintervals{variant}")
        EFFINTS = search(EEG, ["go"], 300, 800, 0, 0, 1, 20, "legacy", "off")
        yield f"search{variant}", entries(EFFINTS)
    yield "lazorenko", entries(eeglab.lazorenko_calceffectiveintervals(EEG, ["go"], 30, 80))
    mean = eeglab.get_mean_effint_for_component(EEG, EFFINTS, 1, ["go"], legacy="off")
    yield "mean", (mean["left"], mean["right"])
    full = eeglab.effint_newtimef_full(EEG, EFFINTS, 1, ["go"], [], [3, 0.5], legacy="off")
    yield "full", np.hstack([np.ravel(part)[::50] for part in full[:2]])


def companions():
    leads = NOISE + 0.7 * np.sin(2 * np.pi * 30 * TIMES) * pulse(3, 0.5)
    pattern = spectral_entropy.locate_pattern(leads, 1000)
    yield "pattern", (*pattern.band, pattern.start, pattern.stop, pattern.pvalue)
    model = bumps.fit_bumps(RHYTHM, RATE, max_bumps=10)
    yield "bumps", model.bumps
    yield "synthesis", model.synthesise()[1240:1260]
    template = bumps.learn_template(model, [5.0], "spindle")
    yield "matches", bumps.match_templates(model, [template])[["time", "score"]]
    yield "spindles", bumps.detect_spindles(RHYTHM, RATE)["time"]
    yield "discharges", bumps.detect_discharges(SPIKES, RATE)["time"]
    first, second = (extrema.trace_chains(noise[:750], RATE) for noise in NOISE[:2])
    yield "chains", first.chains[["start", "stop", "freq_mean"]]
    yield "conditions", extrema.compare_conditions(first, second)["pvalue"]
    for method in ("moments", "entropy", "default"):
        yield f"beats_{method}", (beats := ecg.detect_beats(HEART, RATE, method=method))
    yield "waves", ecg.delineate(HEART, RATE)[["onset", "peak", "offset"]]
    yield "rhythm", (*ecg.heart_rate_variability(beats, RATE), *ecg.rr_intervals(beats, RATE))
    yield "operators", (*ecg.entropy_potential(HEART[:120]), ecg.moment_sum(HEART[:120]))


PARTS = (searches, analyses, files, plugin, companions)


def numbers_of(part):
    """Run one part, in an empty folder."""
    with warnings.catch_warnings(action="ignore", category=effint.EffintWarning):
        return {name: np.array(value, dtype=float) for name, value in part()}
