function shown = show_picture(picture, name)
% Open an RGB picture in a window, and return its image; [] if there is no picture or no display.
shown = [];
if isempty(picture), return, end
try
    screen = get(0, 'ScreenSize');
    extent = [size(picture, 2), size(picture, 1)];
    extent = extent * min([1, max(screen(3:4) - 160, 400) ./ extent]);
    window = figure('Name', name, 'NumberTitle', 'off', 'Color', 'w', ...
                    'Position', [80, 80, extent]);
    area = axes('Parent', window, 'Position', [0 0 1 1]);
    shown = image(picture, 'Parent', area);
    axis(area, 'image', 'off');
catch problem
    warning('effint:figure', 'The figure cannot be shown: %s', problem.message);
end
end
