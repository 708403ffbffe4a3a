from validation import datasets

FUNCTIONS = """pop_eegfiltnew pop_resample pop_reref pop_rmbase pop_interp pop_subcomp pop_select
pop_selectevent pop_mergeset pop_editset pop_chanedit eeg_checkset eeg_store eeg_retrieve pop_newset
eeg_getdatact pop_loadset pop_saveset pop_epoch"""
ON_EPOCHS = "pop_rejepoch pop_eegthresh eeg_rejsuperpose eeg_getepochevent"
ON_CONTINUOUS = "eeg_eegrej pop_biosig pop_loadbv pop_fileio"


def test_every_function_gives_what_eeglab_exported():
    outcomes = datasets.run_cases()
    assert [own for own in outcomes if own.differences or not own.error <= 1e-5] == []
    for epoched, more in ((True, ON_EPOCHS), (False, ON_CONTINUOUS)):
        covered = {name for own in outcomes if own.epoched == epoched for name in own.functions}
        assert covered >= {*FUNCTIONS.split(), *more.split()}
