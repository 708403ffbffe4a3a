function varargout = ploteffectiveintervals(EEG, EFFINTS, components, varargin)
% Shade the effective intervals on the activations. Two buttons turn the pages.
%
%   ploteffectiveintervals(EEG, EFFINTS, components)
%   picture = ploteffectiveintervals(...) returns the page as RGB, and opens no window.
%
% Options: 'winlength' and 'time', in epochs or else seconds; 'spacing'; 'title'.
if nargin < 3, components = []; end
page = struct('winlength', 5, 'time', 0);
total = EEG.trials;
if EEG.trials == 1
    page.winlength = 10;
    total = EEG.pnts / EEG.srate;
end
for k = 1:2:numel(varargin) - 1
    if any(strcmpi(varargin{k}, fieldnames(page))), page.(lower(varargin{k})) = varargin{k + 1}; end
end
draw = @(time) picture_at(EEG, [{EFFINTS, components}, varargin, {'time', time}]);
picture = draw(page.time);
if nargout > 0
    varargout = {picture};
    return
end
shown = show_picture(picture, 'ploteffectiveintervals');
if isempty(shown), return, end
page.last = max(total - page.winlength, 0);
set(shown, 'UserData', page);
labels = {'<<', '>>'};
for k = 1:2
    uicontrol(ancestor(shown, 'figure'), 'String', labels{k}, 'Position', [45 * k - 40, 5, 40, 22], ...
              'Callback', @(varargin) turn_page(shown, draw, 2 * k - 3));
end
end

function picture = picture_at(EEG, inputs)
[~, picture] = call_python('ploteffectiveintervals', EEG, inputs);
end

function turn_page(shown, draw, direction)
page = get(shown, 'UserData');
page.time = min(max(page.time + direction * page.winlength, 0), page.last);
set(shown, 'CData', draw(page.time), 'UserData', page);
end
