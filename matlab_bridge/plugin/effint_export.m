function effint_export(file, EEG, EFFINTS, inputs, varargin)
% Save MATLAB's results for `effint compare`. This file stands alone, and needs no Python.
%
%   inputs = {{'square'}, 500, 1500, 0, 2000, 1, 5};
%   EFFINTS = calceffectiveintervals(EEG, inputs{:});
%   effint_export('export.mat', EEG, EFFINTS, inputs)
%
% Options:
%   'variant'   the one that made EFFINTS: 'ersp_mean' (default), 'ersp_max', 'ersp_union', 'ampl'
%   'newtimef'  {component, cycles, name, value, ...}: also run EEGLAB's newtimef on all epochs.
%               By default {1, [3 0.5]} for epoched data; {} for none.
options = struct('variant', 'ersp_mean', 'newtimef', {{}});
if EEG.trials > 1 && exist('newtimef', 'file'), options.newtimef = {1, [3 0.5]}; end
for k = 1:2:numel(varargin)
    if k == numel(varargin) || ~isfield(options, varargin{k})
        error('effint:input', 'The options are ''variant'' and ''newtimef'', each with a value.');
    end
    options.(varargin{k}) = varargin{k + 1};
end
if ischar(EEG.data), EEG.data = eeg_getdatact(EEG); end

out.format = 1;
out.versions = struct('program', 'MATLAB', 'version', version(), 'eeglab', '');
if exist('OCTAVE_VERSION', 'builtin'), out.versions.program = 'Octave'; end
if exist('eeg_getversion', 'file'), out.versions.eeglab = eeg_getversion(); end
out.precision = class(EEG.data);
out.variant = options.variant;
out.inputs = inputs;
out.EFFINTS = EFFINTS;
out.unmixing = double(EEG.icaweights) * double(EEG.icasphere);
out.channels = EEG.icachansind;
if isempty(out.channels), out.channels = 1:EEG.nbchan; end
if ~isempty(options.newtimef)
    timef = struct('component', options.newtimef{1}, 'inputs', {options.newtimef(2:end)});
    signal = out.unmixing(timef.component, :) * EEG.data(out.channels, :);
    [timef.ersp, timef.itc, timef.powbase, timef.times, timef.freqs] = newtimef(signal, EEG.pnts, ...
        1000 * [EEG.xmin EEG.xmax], EEG.srate, timef.inputs{:}, ...
        'plotersp', 'off', 'plotitc', 'off', 'verbose', 'off');
    out.newtimef = timef;
end
save(file, '-v7', '-struct', 'out');
end
