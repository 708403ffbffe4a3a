function command = pop_reporteffint(EEG, file, varargin)
% Write the report of the dataset's intervals as one HTML file. Without a file, ask in a dialog.
%
%   pop_reporteffint(EEG, 'report.html', 'by', 'condition', 'response_events', {'rt'})
%
% Options: 'by', an event field to compare the trials by, or an event type for the time to it;
% 'response_events', the types of the subject's responses; 'overwrite', 'on'.
need_intervals(EEG);
command = '';
options = varargin;
if nargin < 2
    answer = inputgui('geometry', {[3 1]}, 'uilist', ...
                      {{'style', 'text', 'string', 'Compare by an event field, or the time to an event type (optional)'}, ...
                       {'style', 'edit', 'string', ''}}, ...
                      'helpcom', 'pophelp(''pop_reporteffint'');', ...
                      'title', 'Report effective intervals -- pop_reporteffint()');
    if isempty(answer), return, end
    [name, folder] = uiputfile('*.html', 'Save the report', 'report.html');
    if isequal(name, 0), return, end
    file = fullfile(folder, name);
    options = {'overwrite', 'on'};  % the file dialog has asked
    if ~isempty(strtrim(answer{1})), options = [{'by', strtrim(answer{1})}, options]; end
end
fprintf('Wrote %s\n', call_python(mfilename, EEG, [{EEG.etc.effint, file}, options]));
command = sprintf('pop_reporteffint(EEG, %s);', as_code([{file}, options]));
end
