function EFFINTS = calceffectiveintervals_ersp_mean(EEG, varargin)
% Find the effective interval of each component after each event of the given types.
%
%   EFFINTS = calceffectiveintervals_ersp_mean(EEG, eventtypes, left_ms, right_ms, ...
%       constraint_left_ms, constraint_right_ms, superiority, min_len_ms)
%
% EFFINTS is a components x (events + 1) cell of structs. Add 'legacy', 'off' to remove the defects
% of the 2015 plugin.
EFFINTS = call_python(mfilename, EEG, varargin);
end
