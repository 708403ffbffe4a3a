function [EEG, command] = pop_effint(EEG, varargin)
% Find effective intervals, and store them in EEG.etc.effint. Without options, ask in a dialog.
%
%   EEG = pop_effint(EEG, 'events', {'square'}, 'window_ms', [-500 1500], 'method', 'joint')
%
% The options are the keys of effint's settings files. The dataset needs ICA, unless the method is
% 'joint' or 'channels' is given. Give EEG.etc.effint as EFFINTS to this plugin's other functions.
command = '';
options = varargin;
if isempty(options)
    options = ask(EEG);
    if isempty(options), return, end
end
reply = call_python(mfilename, EEG, options);
EEG.etc.effint = reply.record;
fprintf('%s', reply.text);
EEG.saved = 'no';
command = sprintf('EEG = pop_effint(EEG, %s);', as_code(options));
end

function options = ask(EEG)
options = {};
if isempty(EEG.event), error('effint:input', 'The dataset has no events.'); end
types = unique(cellfun(@num2str, {EEG.event.type}, 'UniformOutput', false));
choices = {'joint', 'likelihood', 'negentropy', 'amplitude', 'matlab'};
controls = {{'style', 'text', 'string', 'Event types'}, ...
            {'style', 'listbox', 'string', types, 'max', 2, 'value', 1}, ...
            {'style', 'text', 'string', 'Window around the event (ms)'}, ...
            {'style', 'edit', 'string', '-500 1500'}, ...
            {'style', 'text', 'string', 'Method (joint is the most accurate)'}, ...
            {'style', 'popupmenu', 'string', choices, 'value', 1}, ...
            {'style', 'text', 'string', 'Use the channels, and not the components (joint always does)'}, ...
            {'style', 'checkbox', 'string', '', 'value', double(isempty(EEG.icaweights))}};
answer = inputgui('geometry', {[2 1], [2 1], [2 1], [2 1]}, 'geomvert', [4 1 1 1], ...
                  'uilist', controls, 'helpcom', 'pophelp(''pop_effint'');', ...
                  'title', 'Find effective intervals -- pop_effint()');
if isempty(answer), return, end
window = sscanf(regexprep(answer{2}, '[][,;]', ' '), '%f')';  % never evaluated
options = {'events', types(answer{1}), 'window_ms', window, 'method', choices{answer{3}}};
if answer{4} && answer{3} > 1, options = [options, {'channels', 'all'}]; end
end
