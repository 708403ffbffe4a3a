function [effint_ersp, ersp, itc, powbase, times, freqs, erspboot, itcboot] = ...
    effint_newtimef_full(EEG, varargin)
% Run newtimef on a component's epochs, and mark its mean effective interval.
%
%   [effint_ersp, ersp, itc, powbase, times, freqs, erspboot, itcboot] = ...
%       effint_newtimef_full(EEG, EFFINTS, comp_num, event_types, tlimits, cycles, name, value, ...)
%
% The options are newtimef's, and 'legacy', 'off' to remove the defects of the 2015 plugin.
[outputs, picture] = call_python(mfilename, EEG, varargin);
[effint_ersp, ersp, itc, powbase, times, freqs, erspboot, itcboot] = outputs{:};
show_picture(picture, mfilename);
end
