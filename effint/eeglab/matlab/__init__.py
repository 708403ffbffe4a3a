"""MATLAB's own rules and functions, for the scripts that ``effint translate`` writes.

A function with one of MATLAB's names takes MATLAB's arguments, and ``nargout=N`` for N outputs.
A 1-D array is a row, a list is a cell, and None is a variable that does not exist yet.

Examples
--------
>>> from effint.eeglab import matlab as ml
>>> peak, position = ml.max(np.array([3.0, 9.0, 4.0]), nargout=2)
>>> ml.sprintf("%g at %d", peak, position)
'9 at 2'
"""

from effint._support.lazy import lazy_exports

_MODULES = {
    ".values": "copy istrue",
    ".indexing": "index item items assign remove end",
    ".structs": "each caught struct fieldnames isfield rmfield getfield setfield cellfun arrayfun "
    "num2cell set_each deal_each structfun struct2cell cell2struct",
    ".arrays": "columns colon linspace size numel length ndims isempty isa double single zeros "
    "ones cell cat horzcat vertcat cell2mat reshape squeeze permute transpose ctranspose repmat "
    "flip full logspace isscalar isvector isrow iscolumn ind2sub sub2ind circshift fftshift "
    "class_ isreal",
    ".operators": "plus minus times rdivide power eq ne lt le gt ge and_ or_ mod rem mtimes "
    "mldivide mrdivide mpower inv pinv norm diag conv round xor atan2 nextpow2 rank dot "
    "hypot bitand bitor bitshift",
    ".matrices": "triu tril trace det eig svd kron conv2 meshgrid ndgrid repelem nchoosek",
    ".inference": "normcdf norminv tcdf tinv ttest ttest2",
    ".reductions": "sum prod mean median var std any all max min cumsum diff trapz fft ifft "
    "cumprod cumtrapz gradient",
    ".statistics": "rms zscore prctile quantile mode kurtosis skewness cov corr corrcoef movmean "
    "accumarray polyfit polyval interp1 dsearchn iqr mad range_ histc histcounts",
    ".signals": "butter filter filtfilt hilbert hann hanning hamming detrend unwrap fir1 "
    "downsample medfilt1 pwelch xcorr",
    ".patterns": "regexp regexpi regexprep sscanf",
    ".session": "tic toc runs_on",
    ".sets": "find sort sortrows unique ismember setdiff intersect union isequal setxor issorted",
    ".formats": "sprintf fprintf num2str mat2str str2double str2num",
    ".text": "strcmp strcmpi strncmp contains startsWith endsWith strfind strrep strcat strsplit "
    "strjoin strtrim upper lower char strncmpi strmatch strtok deblank erase cellstr "
    "isspace isletter",
    ".files": "fullfile fileparts dir exist mkdir save load fopen fileread csvwrite dlmwrite "
    "writematrix csvread dlmread",
}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _MODULES)
