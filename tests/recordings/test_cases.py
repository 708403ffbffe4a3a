"""Recordings as users really have them, from the command line, from Python and in a study."""

import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import effint
from effint import EffintWarning

CASES = Path(__file__).parent / "cases"  # synthetic; four channels and twelve events each
TABLE = CASES / "events_in_a_text_file" / "events.txt"
ALL = {"channels": "all"}
# The file, Python's arguments, the same as flags, (trials, signals), and what is left out.
RIGHT = [
    ("annotated_as_bad/in_raw.fif", {"events": "go", **ALL}, "--events go --channels", (11, 4),
     "1 trial (BAD_blink in the window)"),
    ("brainvision_bad_interval/in.vhdr", {"events": "S  1", **ALL}, "--events 'S  1' --channels",
     (11, 4), "1 trial (Bad Interval in the window)"),
    ("epochs_marked_for_rejection/in.set", ALL, "--channels", (10, 4),
     "2 trials (marked for rejection in EEG.reject.rejmanual)"),
    ("channel_marked_bad/in_raw.fif", {"events": "go", **ALL}, "--events go --channels", (12, 3),
     "(marked as bad)"),
    ("channel_marked_bad/in_raw.fif", {"events": "go"}, "--events go", (12, 3), "(marked as bad)"),
    ("components_marked_for_rejection/in.set", {"events": "go"}, "--events go", (12, 3),
     "(marked for rejection)"),
    ("edf_with_gaps/in.edf", {"events": "go", **ALL}, "--events go --channels", (12, 4), None),
    ("edf_latin1/in.edf", {"events": "Réponse", **ALL}, "--events Réponse --channels",
     (12, 4), None),
    ("brainvision_renamed/sub-7.vhdr", {"events": "S  1", **ALL}, "--events 'S  1' --channels",
     (12, 4), None),
    ("typed_as_people_do/in.set", {"events": "1,2", "channels": "fz,CZ"},
     "--events 1,2 --channels fz,CZ", (12, 2), None),
    ("erplab_bins/in.set", {"events": 11, **ALL}, "--events 11 --channels", (12, 4), None),
    ("events_in_a_text_file/in.set", {"events": "go", "event_table": TABLE, **ALL},
     f"--events go --event-table '{TABLE}' --channels", (12, 4), None),
    ("trials_by_event_field/in.set", {"events": "go", "where": "correct == 1", **ALL},
     "--events go --where 'correct == 1' --channels", (8, 4), None),
]  # fmt: skip


def find(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EffintWarning)
        result = effint.find_intervals(source, method="amplitude", **options)
    return result, [str(w.message) for w in caught if "--keep-marked" in str(w.message)]


@pytest.mark.parametrize(("file", "options", "flags", "shape", "why"), RIGHT)
def test_every_way_gives_the_right_trials_and_signals(
    file, options, flags, shape, why, cli, tmp_path
):
    result, notices = find(CASES / file, **options)
    assert result.onset.shape == shape
    assert [why in notice for notice in notices] == [True] * bool(why)
    if why:
        assert find(CASES / file, keep_marked=True, **options)[0].onset.shape == (12, 4)
    for command, output in ("run", tmp_path / "o.set"), ("study", tmp_path / "study"):
        words = command, CASES / file, "-o", output, "--method", "amplitude", *shlex.split(flags)
        status, text = cli(*words)
        assert (status, text.count("--keep-marked")) == (0, bool(why)), text
        stored = effint.read_intervals(output if command == "run" else next(output.glob("*.set")))
        assert (stored.stale, stored.labels) == (None, result.labels)
        assert stored.left_out == result.left_out
        np.testing.assert_allclose(stored.onset, result.onset)


def test_a_table_puts_its_events_on_the_right_samples():
    options = {"events": "go", **ALL}
    listed, _ = find(TABLE.with_name("in.set"), event_table=TABLE, **options)
    clean, _ = find(TABLE.with_name("clean.set"), **options)
    np.testing.assert_array_equal(listed.dataset.event_latencies, clean.dataset.event_latencies)
    np.testing.assert_array_equal(listed.score, clean.score)
