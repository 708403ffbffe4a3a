% An array becomes a dataset, and is cut into even epochs
EEG = pop_loadset('continuous.set');
[kinds, counts] = eeg_eventtypes(EEG);
EEG = eeg_regepochs(EEG, 'recurrence', 1.7, 'eventtype', 'w', 'extractepochs', 'off');
marked = {[EEG.event.latency], {EEG.event.type}, [EEG.event.urevent], [EEG.urevent.latency]};
raw = EEG.data(:, 1:10:end);
EEG = eeg_emptyset;
EEG.data = raw;
EEG.srate = 25;
EEG = eeg_checkset(EEG);
sizes = [EEG.nbchan EEG.pnts EEG.trials EEG.xmax];
[ALLEEG, EEG] = eeg_store([], EEG, 1);
EEG = pop_importdata('dataformat', 'array', 'nbchan', 3, 'data', 'raw', 'srate', 25, 'setname', 'rest');
EEG.chanlocs = struct('labels', {'Fz', 'Cz', 'Pz'});
[ALLEEG, EEG] = eeg_store(ALLEEG, EEG, 2);
ALLEEG = pop_delset(ALLEEG, 1);
kept = ALLEEG(2).setname;
EEG = eeg_regepochs(EEG, 2, [-0.4 1.6]);
name = EEG.setname;
[power, freqs] = pwelch(double(squeeze(EEG.data(2, :, 1))), hann(20), 10, 32, EEG.srate);
clear raw
