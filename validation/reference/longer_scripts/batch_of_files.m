%% Preprocess every file of a folder
clear all; close all; clc;
[ALLEEG, EEG, CURRENTSET, ALLCOM] = eeglab;
indir = pwd;
outdir = fullfile(indir, 'clean');
if ~exist(outdir, 'dir'), mkdir(outdir); end
files = dir(fullfile(indir, 'cont*.set'));
summary = {};
for s = 1:length(files)
    [~, name, ext] = fileparts(files(s).name);
    fprintf('Subject %d of %d: %s\n', s, numel(files), name);
    EEG = pop_loadset('filename', files(s).name, 'filepath', indir);
    EEG = pop_eegfiltnew(EEG, 'locutoff', 1, 'hicutoff', 30);
    EEG = pop_reref(EEG, []);
    EEG.subject = regexprep(name, '[aeiou]', '');
    EEG.comments = pop_comments('', '', 'Filtered and re-referenced.', 1);
    EEG = pop_epoch(EEG, {1 2}, [-0.2 0.6], 'newname', [name '_ep'], 'epochinfo', 'yes');
    EEG = pop_rmbase(EEG, [EEG.xmin*1000 0]);
    EEG = pop_saveset(EEG, 'filename', [name '_clean' ext], 'filepath', outdir);
    [ALLEEG, EEG, CURRENTSET] = eeg_store(ALLEEG, EEG, 0);
    summary(end+1, :) = {EEG.subject, EEG.trials, EEG.comments};
end
EEG = pop_loadset(fullfile(outdir, 'continuous_clean.set'));
eeglab redraw
clear files indir outdir
