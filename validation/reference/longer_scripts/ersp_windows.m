EEG = pop_loadset('epoched.set');
cfg.cycles = [3 0.5];
cfg.options = {'freqs', [6 30], 'nfreqs', 7, 'timesout', 25, 'baseline', [-500 0], ...
    'plotersp', 'off', 'plotitc', 'off', 'verbose', 'off'};
all_ersp = [];
for elec = [1 3]
    [ersp, itc, ~, times, freqs] = newtimef(EEG.data(elec, :, :), EEG.pnts, ...
        [EEG.xmin EEG.xmax] * 1000, EEG.srate, cfg.cycles, cfg.options{:});
    all_ersp = cat(3, all_ersp, ersp);
    all_itc{elec} = abs(itc);
end
f = freqs >= 8 & freqs <= 14;
t = find(times > 200 & times < 800);
alpha = squeeze(mean(mean(all_ersp(f, t, :), 1), 2));
[peak, where] = max(ersp(:));
[fi, ti] = ind2sub(size(ersp), where);
label = sprintf('%.1f dB at %.1f Hz, %d ms', peak, freqs(fi), round(times(ti)));
save('ersp.mat', 'all_ersp', 'times', 'freqs');
again = load('ersp.mat');
same = isequal(again.times, times);
clear EEG again
