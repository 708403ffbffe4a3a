"""The works that a methods paragraph may cite, under the words that cite them."""

WORKS = {
    "Ablin et al., 2018": "Ablin P, Cardoso J-F, Gramfort A (2018). Faster independent component "
    "analysis by preconditioning with Hessian approximations. IEEE Transactions on Signal "
    "Processing 66(15), 4040–4049.",
    "Chagin & Savostyanov, 2015": "Chagin KV, Savostyanov AN (2015). Определение эффективных "
    "интервалов мозговой реакции при помощи оценки степени негэнтропии электроэнцефалограммы. "
    "Вестник НГУ, серия Информационные технологии 13(2), 116–122.",
    "Delorme & Makeig, 2004": "Delorme A, Makeig S (2004). EEGLAB: an open source toolbox for "
    "analysis of single-trial EEG dynamics including independent component analysis. Journal of "
    "Neuroscience Methods 134(1), 9–21.",
    "Hyvärinen, 1999": "Hyvärinen A (1999). Fast and robust fixed-point algorithms for independent "
    "component analysis. IEEE Transactions on Neural Networks 10(3), 626–634.",
    "Lee et al., 1999": "Lee T-W, Girolami M, Sejnowski TJ (1999). Independent component analysis "
    "using an extended infomax algorithm for mixed subgaussian and supergaussian sources. Neural "
    "Computation 11(2), 417–441.",
    "Pion-Tonachini et al., 2019": "Pion-Tonachini L, Kreutz-Delgado K, Makeig S (2019). ICLabel: "
    "an automated electroencephalographic independent component classifier, dataset, and website. "
    "NeuroImage 198, 181–197.",
    "Woody, 1967": "Woody CD (1967). Characterization of an adaptive filter for the analysis of "
    "variable latency neuroelectric signals. Medical and Biological Engineering 5(6), 539–554.",
}


def references_in(text: str) -> list[str]:
    """The works that a text cites, in alphabetical order."""
    return [work for words, work in WORKS.items() if words in text]
