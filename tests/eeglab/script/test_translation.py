import numpy as np
import pytest
from scipy import stats

from effint import eeglab
from effint.eeglab import matlab as ml
from effint.eeglab.script.translation import translate
from effint.errors import InputError
from validation.scripts import run_translated

pytestmark = pytest.mark.filterwarnings("ignore::effint.errors.EffintWarning")

SCRIPT = """\
%% Shift the events
EEG = pop_loadset('filename', 'a.set');  % raw
EEG = pop_eegfiltnew(EEG, 'locutoff', 1);
[ALLEEG, EEG] = eeg_store([], EEG);
late = {};

for k = 2:length(EEG.event)
    if EEG.event(k).latency - EEG.event(k-1).latency > 2 * EEG.srate && EEG.event(k).latency < 5000 * EEG.srate
        late{end+1} = EEG.event(k).type;
    end
end
eeglab redraw
"""  # noqa: E501
PYTHON = """\
\"\"\"Translated from shift.m by effint.\"\"\"

from effint.eeglab import eeg_store, pop_eegfiltnew, pop_loadset

# %% Shift the events
EEG = pop_loadset(filename="a.set")  # raw
EEG = pop_eegfiltnew(EEG, locutoff=1)
ALLEEG, EEG, *_ = eeg_store([], EEG)
late = []

for k in range(2, len(EEG.event) + 1):
    if (
        EEG.event[k - 1].latency - EEG.event[k - 2].latency > 2 * EEG.srate
        and EEG.event[k - 1].latency < 5000 * EEG.srate
    ):
        late.append(EEG.event[k - 1].type)
# eeglab redraw  (only opens a window)
"""


def test_the_python_keeps_order_names_and_comments():
    assert translate(SCRIPT, "shift.m").python == PYTHON


def test_a_subscript_of_zero_does_not_count_from_the_end():
    with pytest.raises(InputError, match="subscript is 0"):
        run_translated("c = {1, 2}; for k = 1:2, y = c{k - 1}; end")


def test_only_a_name_on_the_line_of_catch_is_the_error():
    assert run_translated("k = 1; try\n error('no');\ncatch\n k\nend")["k"] == 1


def test_local_functions_leave_their_arguments_alone():
    found = run_translated(
        "a = [1 2]; [b, n] = zeroed(a);\nfunction [x, n] = zeroed(x)\n x(1) = 0; n = numel(x);\nend"
    )
    assert (list(found["a"]), list(found["b"]), found["n"]) == ([1, 2], [0, 2], 2)


def test_functions_take_several_datasets():
    found = run_translated(
        "EEG = pop_loadset('continuous.set'); ALLEEG = eeg_store([], EEG);"
        "ALLEEG = eeg_store(ALLEEG, EEG); ALLEEG = pop_epoch(ALLEEG, {1}, [0 0.2]);"
        "n = [ALLEEG.pnts];"
    )
    assert list(found["n"]) == [50, 50]


@pytest.mark.parametrize(
    "call",
    [
        "B = eeg_checkset(A)",
        "B = pop_select(A, 'channel', 1:3)",
        "B = pop_mergeset(A, A)",
        "B = pop_saveset(A, 'b.set')",
        "B = pop_comments(A, '', 'note')",
        "[C, B] = eeg_store([], A)",
        "[C, B] = pop_newset([], A, 0)",
        "B = eeg_retrieve(A, 1)",
    ],
)
def test_a_returned_dataset_shares_nothing(call, reference):
    found = run_translated(
        f"A = pop_loadset('continuous.set'); {call}; B.data(1) = 7; B.event(1).latency = 7;"
    )
    loaded = eeglab.pop_loadset(reference / "continuous.set")
    for other in (found["A"], *found.get("C", [])):
        np.testing.assert_array_equal(other.data, loaded.data)
        assert other.event[0].latency == loaded.event[0].latency


def test_a_script_reads_the_ica_as_eeglab_scales_it():
    found = run_translated(
        "EEG = pop_loadset('epoched.set'); EEG.icaweights = 2 * EEG.icaweights;"
        "EEG.icawinv = EEG.icawinv / 2; pop_saveset(EEG, 'b.set'); EEG = pop_loadset('b.set');"
        "level = rms(EEG.icawinv);"
    )
    np.testing.assert_allclose(found["level"], 1)


def test_matlab_where_octave_differs():
    np.testing.assert_allclose(ml.hanning(3), [[0.5], [1], [0.5]])
    np.testing.assert_allclose(ml.movmean(np.array([4.0, 8, 6, 0]), 2), [4, 6, 7, 3])
    x, y = np.random.default_rng(0).normal(size=(2, 9, 1))
    np.testing.assert_allclose(ml.corr(x, y, nargout=2), stats.pearsonr(x[:, 0], y[:, 0]))


@pytest.mark.parametrize("pattern", [r"\<a", "(?<name>a)", "((a)b)", "(?@disp(1))", "[[:alpha:]]"])
def test_patterns_that_python_reads_otherwise_are_refused(pattern):
    with pytest.raises(NotImplementedError):
        ml.regexp("ab", pattern)


def test_commands_in_text_are_refused():
    with pytest.raises(NotImplementedError):
        ml.regexprep("ab", "a", "${system('touch x')}")
    with pytest.raises(NotImplementedError):
        ml.str2num("system('touch x')")


def test_matrices_are_written_with_matlabs_digits():
    found = run_translated(
        "dlmwrite('a.txt', [pi 2; 3 4], '\\t'); writematrix([pi 2], 'b.csv');"
        "both = [fileread('a.txt') fileread('b.csv')];"
    )
    assert found["both"].split("\n") == ["3.1416\t2", "3\t4", "3.14159265358979,2", ""]


def test_epochs_that_a_script_lays_end_to_end_stay_so():
    found = run_translated(
        "EEG = pop_loadset('epoched.set'); cube = EEG.data; EEG.data = EEG.data(:, :);"
        "twin = EEG; twin.setname = 'b'; means = mean(twin.data, 2); pop_saveset(EEG, 'b.set');"
        "EEG = eeg_checkset(EEG); saved = pop_loadset('b.set');"
        "same = isequal(EEG.data, cube) && isequal(saved.data, cube);"
    )
    assert found["means"].shape == (3, 1)
    assert found["same"]


def test_an_unused_line_of_history_is_dropped():
    lines = "[EEG, com] = pop_reref(EEG, []); EEG = eegh(com, EEG); clear com\n"
    assert not translate(lines).problems
    assert translate(f"{lines}disp(com)").problems


def test_switching_datasets_stores_nothing():
    found = run_translated(
        "[ALLEEG, EEG] = eeg_store([], pop_loadset('epoched.set')); EEG = pop_rejepoch(EEG, 1, 0);"
        "[ALLEEG, EEG] = pop_newset(ALLEEG, EEG, 1, 'retrieve', 1, 'study', 0);"
    )
    assert found["EEG"].trials == found["ALLEEG"][0].trials == 8
