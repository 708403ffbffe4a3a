function [command, picture] = pop_ploteffint(EEG, view)
% Show the intervals that pop_effint or `effint run` stored in the dataset.
%
%   pop_ploteffint(EEG) shades them on the scrolling signals.
%   pop_ploteffint(EEG, 'trials') shows all trials at once; for the joint method, each response's
%   scalp pattern, its trials by latency, and their average before and after alignment.
%   [command, picture] = pop_ploteffint(EEG, 'trials') returns that as RGB, and opens no window.
need_intervals(EEG);
picture = [];
if nargin < 2 || isequal(view, 'scroll')
    ploteffectiveintervals(EEG, EEG.etc.effint);
    command = 'ploteffectiveintervals(EEG, EEG.etc.effint);';
    return
end
if ~isequal(view, 'trials'), error('effint:input', 'The view must be ''scroll'' or ''trials''.'); end
[~, picture] = call_python(mfilename, EEG, {EEG.etc.effint});
if nargout < 2, show_picture(picture, 'Effective intervals'); end
command = 'pop_ploteffint(EEG, ''trials'');';
end
