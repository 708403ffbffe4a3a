EEG = pop_loadset('continuous.set');
backup = EEG;
% a bipolar channel
EEG.data(end+1, :) = EEG.data(1, :) - EEG.data(2, :);
EEG.nbchan = size(EEG.data, 1);
EEG.chanlocs(end+1).labels = 'bipolar';
EEG.icaweights = []; EEG.icasphere = []; EEG.icawinv = []; EEG.icaact = []; EEG.icachansind = [];
EEG = eeg_checkset(EEG);
EEG.data = EEG.data - repmat(mean(EEG.data, 2), 1, EEG.pnts);
EEG.data(2, :) = -EEG.data(2, :);
EEG.data(1, :) = detrend(EEG.data(1, :));
EEG.data(abs(EEG.data) > 30) = 0;
for k = 1:EEG.nbchan
    EEG.chanlocs(k).labels = upper(EEG.chanlocs(k).labels);
end
EEG = pop_select(EEG, 'point', [1 500]);
untouched = backup.data(:, 1:5);
clear backup
