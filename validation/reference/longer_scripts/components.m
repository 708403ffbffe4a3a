EEG = pop_loadset('epoched.set');
act = (EEG.icaweights * EEG.icasphere) * EEG.data(EEG.icachansind, :);
act = reshape(double(act), size(act, 1), EEG.pnts, EEG.trials);
ncomp = size(EEG.icaweights, 1);
r = zeros(ncomp, 1);
for ic = 1:ncomp
    r(ic) = corr(act(ic, :)', EEG.data(1, :)');
    k(ic) = kurtosis(act(ic, :));
end
[~, eye_like] = max(abs(r));
EEG.reject.gcompreject = zeros(1, ncomp);
EEG.reject.gcompreject(eye_like) = 1;
maps = EEG.icawinv;
datarank = rank(double(EEG.data(:, :)));
before = EEG.data;
EEG = pop_subcomp(EEG, find(EEG.reject.gcompreject), 0);
explained = 100 - 100 * mean(var(EEG.data(:, :), 0, 2)) / mean(var(before(:, :), 0, 2));
EEG = pop_select(EEG, 'time', [0 0.05]);
clear act before
