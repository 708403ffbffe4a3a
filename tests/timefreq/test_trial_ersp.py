import numpy as np
import pytest

import effint
from effint.eeglab import newtimef
from effint.timefreq.continuous import transform_blocks
from effint.timefreq.wavelets import morlet_wavelets

DATA = np.random.default_rng(0).normal(size=(3, 2, 750))


def test_each_trial_is_newtimef_of_that_trial():
    found = effint.trial_ersp(DATA, 250, -1)
    theirs = newtimef(
        DATA[2, 1],
        750,
        [-1000, 1996],
        250,
        [3, 0.5],
        padratio=1,
        timesout=-1,
        plotersp="off",
        plotitc="off",
    )
    np.testing.assert_allclose(found.ersp[2, 1], theirs.ersp, atol=1e-9)
    np.testing.assert_allclose(1000 * found.times, theirs.times, atol=1e-9)


def test_widths_and_mne():
    found = effint.trial_ersp(DATA, 250, -1, cycles=7, freqs=[10], step=5)
    envelope = np.abs(morlet_wavelets(10, 7, 250)[0])
    assert found.widths_s[0] == pytest.approx(
        np.sum(envelope > envelope.max() / 2) / 250, abs=0.004
    )
    assert found.widths_s[0] * found.widths_hz[0] == pytest.approx(4 * np.log(2) / np.pi)
    tfr = found.to_mne(["a", "b"])
    np.testing.assert_allclose(tfr.average().data, found.ersp.mean(axis=0))
    assert (tfr.sfreq, tfr.ch_names) == (50, ["a", "b"])


def test_blocks_join_into_one_convolution():
    signal, (wavelet,) = np.random.default_rng(0).normal(size=20_000), morlet_wavelets(9, 5, 250)
    found = np.hstack([block for _, block in transform_blocks(signal, [wavelet], 2)])[0]
    padded = np.pad(signal, len(wavelet) // 2, "reflect")
    expected = np.convolve(padded, (wavelet - wavelet.mean())[::-1], "valid")[::2]
    np.testing.assert_allclose(found, expected, atol=1e-11)
