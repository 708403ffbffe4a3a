EEG = pop_loadset('epoched.set');
original = EEG;
p2p = squeeze(max(EEG.data, [], 2) - min(EEG.data, [], 2));
limit = prctile(p2p(:), 90);
bad = find(any(p2p > limit, 1));
if ~isempty(bad)
    fprintf('Rejecting %d trials (%.1f%%): %s\n', length(bad), 100*length(bad)/EEG.trials, num2str(bad));
    EEG = pop_select(EEG, 'notrial', bad);
end
EEG.etc.rejected = bad;
level = rms(reshape(EEG.data, EEG.nbchan, []), 2);
[~, order] = sort(level, 'descend');
noisiest = EEG.chanlocs(order(1)).labels;
EEG = pop_eegthresh(EEG, 1, 1:EEG.nbchan, -38, 38, EEG.xmin, EEG.xmax, 0, 0);
marked = find(EEG.reject.rejthresh);
kept = setdiff(1:original.trials, bad);
message = ['Kept ' num2str(EEG.trials) ' of ' int2str(original.trials) ', limit ' num2str(limit, 4)];
EEG = pop_select(EEG, 'time', [0 0.05]);
clear original
