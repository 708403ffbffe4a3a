function make_script_exports(reference)
% Run reference/longer_scripts/*.m and the lines of reference/statements.txt, and save what they
% leave, for validation/scripts.py. REFERENCE is that folder's full path.
%
% EEGLAB and firfilt must be on the path. Octave also needs its signal and statistics packages,
% and a pwelch with MATLAB's arguments, without which spectopo takes another method.
scripts = dir(fullfile(reference, 'longer_scripts', '*.m'));
for k = 1:numel(scripts)
    file = fullfile(reference, 'longer_scripts', scripts(k).name);
    folder = tempname;
    mkdir(folder);
    copyfile(fullfile(reference, '*.set'), folder);
    cd(folder);
    evalin('base', 'clear; ALLEEG = [];');
    evalin('base', strrep(fileread(file), 'clear all;', ''));
    found = workspace_variables();
    save([file 'at'], '-struct', 'found', '-v7');
end

% The first line sets up the variables, and each other one computes y.
lines = strsplit(strtrim(fileread(fullfile(reference, 'statements.txt'))), newline);
y = cell(1, numel(lines) - 1);
for k = 1:numel(y)
    evalin('base', ['clear; ' lines{1} '; ' lines{k + 1} ';']);
    y{k} = evalin('base', 'y');
end
save(fullfile(reference, 'statements.mat'), 'y', '-v7');
end

function found = workspace_variables()
found = struct();
names = setdiff(evalin('base', 'who'), {'ALLEEG', 'ALLCOM', 'ans'});
for k = 1:numel(names)
    found.(names{k}) = evalin('base', names{k});
end
if ~isfield(found, 'EEG')
    return
end
EEG = found.EEG;
found = rmfield(found, 'EEG');
found.samples = EEG.data;
found.srate = EEG.srate;
found.xmin = EEG.xmin;
found.labels = {EEG.chanlocs.labels};
if ~isempty(EEG.event)
    found.latencies = [EEG.event.latency];
    found.types = cellfun(@num2str, {EEG.event.type}, 'UniformOutput', false);
end
% With more components than its rank, EEGLAB's scaling never settles: each check changes it.
unmixing = EEG.icaweights * EEG.icasphere;
if rank(unmixing, 1e-6) == size(unmixing, 1)
    found.unmixing = unmixing;
end
end
