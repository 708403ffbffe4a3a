function [ersp, itc, powbase, times, freqs, erspboot, itcboot] = effint_newtimef(EEG, varargin)
% Run newtimef on a component's mean effective interval alone.
%
%   [ersp, itc, powbase, times, freqs, erspboot, itcboot] = ...
%       effint_newtimef(EEG, EFFINTS, comp_num, event_types, cycles, name, value, ...)
%
% The options are newtimef's, and 'legacy', 'off' to remove the defects of the 2015 plugin.
[outputs, picture] = call_python(mfilename, EEG, varargin);
[ersp, itc, powbase, times, freqs, erspboot, itcboot] = outputs{:};
show_picture(picture, mfilename);
end
