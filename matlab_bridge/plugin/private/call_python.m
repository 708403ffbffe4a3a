function [result, picture] = call_python(name, EEG, inputs)
% Hand one call to effint's Python side, through two MAT files.
folder = tempname();
mkdir(folder);
cleanup = onCleanup(@() remove_folder(folder));
request = struct('format', 2, 'name', name, 'EEG', needed_fields(EEG), 'inputs', {inputs});
container = '-v7';
stored = whos('request');
if stored.bytes > 2^30 && ~in_octave(), container = '-v7.3'; end
save(fullfile(folder, 'request.mat'), container, '-struct', 'request');

% The paths travel in the environment, so that no shell ever reads them as code.
python = find_python();
setenv('EFFINT_EXECUTABLE', python);
setenv('EFFINT_REQUEST_FOLDER', folder);
module = ' -P -m effint.eeglab.requests';
if ispc
    command = ['"%EFFINT_EXECUTABLE%"' module];
elseif in_octave()
    command = ['"$EFFINT_EXECUTABLE"' module ' 2>&1'];
else  % MATLAB's own C++ libraries would hide the newer ones that Python needs
    command = ['/bin/sh -c ''unset LD_LIBRARY_PATH; "$EFFINT_EXECUTABLE"' module ''''];
end
[~, printed] = system(command);

if ~exist(fullfile(folder, 'reply.mat'), 'file')
    error('effint:python', ['effint did not run in %s. Run `effint install-plugin` again, or set ' ...
          'the environment variable EFFINT_PYTHON to a Python that has effint.\n%s'], python, printed);
end
reply = load(fullfile(folder, 'reply.mat'));
for k = 1:numel(reply.warnings)
    warning('effint:warning', '%s', reply.warnings{k});
end
if ~isempty(reply.error), error('effint:input', '%s', reply.error); end
result = reply.result;
picture = reply.picture;
end

function slim = needed_fields(EEG)
slim = [];
if isempty(EEG), return, end
if ~isstruct(EEG) || numel(EEG) ~= 1 || ~isfield(EEG, 'data')
    error('effint:input', 'The first argument must be one EEGLAB dataset.');
end
if ~isnumeric(EEG.data) || isobject(EEG.data), EEG.data = eeg_getdatact(EEG); end
names = {'setname', 'data', 'srate', 'nbchan', 'pnts', 'trials', 'xmin', 'xmax', 'event', 'epoch', ...
         'chanlocs', 'icaweights', 'icasphere', 'icawinv', 'icachansind', 'chaninfo', 'reject', ...
         'history'};
slim = rmfield(EEG, setdiff(fieldnames(EEG), names));
if isfield(EEG, 'etc') && isfield(EEG.etc, 'ic_classification')
    slim.etc.ic_classification = EEG.etc.ic_classification;
end
end

function python = find_python()
python = getenv('EFFINT_PYTHON');
file = fopen(fullfile(fileparts(mfilename('fullpath')), 'python.txt'), 'r', 'n', 'UTF-8');
if file >= 0
    if isempty(python), python = fgetl(file); end
    fclose(file);
end
if isempty(python)
    python = 'python3';
    if ispc, python = 'python'; end
end
end

function remove_folder(folder)
if in_octave(), confirm_recursive_rmdir(false, 'local'); end
[~] = rmdir(folder, 's');
end

function yes = in_octave()
yes = exist('OCTAVE_VERSION', 'builtin') > 0;
end
