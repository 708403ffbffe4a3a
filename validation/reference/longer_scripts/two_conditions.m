eeglab;
EEG = pop_loadset('filename', 'continuous.set');
[ALLEEG, EEG, CURRENTSET] = eeg_store(ALLEEG, EEG, 0);
conditions = {'1', '2'};
for c = 1:2
    EEG = eeg_retrieve(ALLEEG, 1);
    EEG = pop_epoch(EEG, conditions(c), [-0.2 0.5], 'epochinfo', 'yes');
    EEG = pop_rmbase(EEG, [-200 0]);
    [ALLEEG EEG CURRENTSET] = pop_newset(ALLEEG, EEG, 1, 'setname', ['cond' conditions{c}], 'gui', 'off');
    erps(c, :, :) = mean(EEG.data, 3);
end
difference = squeeze(erps(2, :, :) - erps(1, :, :));
ntrials = [ALLEEG(2:end).trials];
setnames = {ALLEEG.setname};
both = cat(3, ALLEEG(2).data, ALLEEG(3).data);
grand = mean(both, 3);
smooth = movmean(grand(1, :), 5); smooth = smooth(3:end-2);
EEG = pop_mergeset(ALLEEG, [2 3], 0);
clear both
