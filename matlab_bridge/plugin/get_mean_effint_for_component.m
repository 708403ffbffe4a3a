function interval = get_mean_effint_for_component(EEG, varargin)
% Return a component's mean interval, as a struct with the fields left and right.
%
%   interval = get_mean_effint_for_component(EEG, EFFINTS, comp_num, event_types)
interval = call_python(mfilename, EEG, varargin);
end
