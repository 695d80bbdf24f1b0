"""The works that a report may cite, each under the words by which its text does."""

_WORKS = {
    "Abadie 2003": (
        "Abadie A. Semiparametric instrumental variable estimation of treatment response models. "
        "Journal of Econometrics 2003; 113: 231–263."
    ),
    "Calonico et al. 2019": (
        "Calonico S, Cattaneo MD, Farrell MH, Titiunik R. Regression discontinuity designs using "
        "covariates. Review of Economics and Statistics 2019; 101: 442–451."
    ),
    "Card et al. 2015": (
        "Card D, Lee DS, Pei Z, Weber A. Inference on causal effects in a generalized regression "
        "kink design. Econometrica 2015; 83: 2453–2483."
    ),
    "Cattaneo et al. 2020": (
        "Cattaneo MD, Jansson M, Ma X. Simple local polynomial density estimators. Journal of the"
        " American Statistical Association 2020; 115: 1449–1455."
    ),
    "Fieller 1954": (
        "Fieller EC. Some problems in interval estimation. Journal of the Royal Statistical "
        "Society B 1954; 16: 175–185."
    ),
    "Hahn et al. 2001": (
        "Hahn J, Todd P, van der Klaauw W. Identification and estimation of treatment effects "
        "with a regression-discontinuity design. Econometrica 2001; 69: 201–209."
    ),
    "Hoffman and Gelman 2014": (
        "Hoffman MD, Gelman A. The No-U-Turn sampler: adaptively setting path lengths in "
        "Hamiltonian Monte Carlo. Journal of Machine Learning Research 2014; 15: 1593–1623."
    ),
    "Kowalska": (
        "Kowalska J, van de Wiel M, van der Pas S. Bayesian regression discontinuity design with "
        "unknown cutoff. arXiv:2406.11585."
    ),
    "McCrary 2008": (
        "McCrary J. Manipulation of the running variable in the regression discontinuity design: "
        "a density test. Journal of Econometrics 2008; 142: 698–714."
    ),
    "Vehtari et al. 2024": (
        "Vehtari A, Simpson D, Gelman A, Yao Y, Gabry J. Pareto smoothed importance sampling. "
        "Journal of Machine Learning Research 2024; 25(72): 1–58."
    ),
}


def cited_in(text: str) -> list[str]:
    return [work for words, work in _WORKS.items() if words in text]
