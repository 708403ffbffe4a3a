% Peak and mean amplitude of each channel
EEG = pop_loadset('epoched.set');
EEG = pop_rmbase(EEG, [-200 0]);
chans = {'Fz', 'Pz'};
win = [250 450];
idx = dsearchn(EEG.times', win');
erp = mean(EEG.data, 3);
sem = std(EEG.data, [], 3) / sqrt(EEG.trials);
gfp = std(erp);
results = struct();
for c = 1:numel(chans)
    ch = find(strcmpi({EEG.chanlocs.labels}, chans{c}));
    [amp, at] = max(erp(ch, idx(1):idx(2)));
    results.(chans{c}).amplitude = amp;
    results.(chans{c}).latency = EEG.times(at + idx(1) - 1);
    results.(chans{c}).mean = mean(erp(ch, EEG.times >= win(1) & EEG.times <= win(2)));
    single_trials(:, c) = squeeze(mean(EEG.data(ch, idx(1):idx(2), :), 2));
end
[~, zero] = min(abs(EEG.times - 0));
pos = round(eeg_lat2point(win / 1000, 1, EEG.srate, [EEG.xmin EEG.xmax]));
figure; plot(EEG.times, erp(1, :), 'k', 'LineWidth', 2); hold on
xlabel('Time (ms)'); set(gca, 'YDir', 'reverse');
sem = sem(:, 1:100:end); gfp = gfp(1:100:end); erp = erp(:, pos);
EEG = pop_select(EEG, 'time', [0 0.05]);
