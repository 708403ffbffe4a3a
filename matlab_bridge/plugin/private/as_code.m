function code = as_code(values)
% The values as MATLAB code, for the history.
parts = cell(1, numel(values));
for k = 1:numel(values)
    if ischar(values{k})
        parts{k} = ['''' strrep(values{k}, '''', '''''') ''''];
    elseif iscell(values{k})
        parts{k} = ['{' as_code(values{k}) '}'];
    else
        parts{k} = mat2str(values{k});
    end
end
code = strjoin(parts, ', ');
end
