"""The works that a methods paragraph may cite."""

from collections.abc import Iterable

from pvbtutor.record import Record

TUTORIAL, BAYESIAN_BOOTSTRAP = "Arifin and Yusof 2022", "Rubin 1981"
REFERENCES = {
    "Alonzo and Pepe 2005": (
        "Alonzo TA, Pepe MS. Assessing accuracy of a continuous screening test in the presence of "
        "verification bias. Journal of the Royal Statistical Society, Series C. 2005;54(1):173-190."
    ),
    TUTORIAL: (
        "Arifin WN, Yusof UK. Correcting for partial verification bias in diagnostic accuracy "
        "studies: A tutorial using R. Statistics in Medicine. 2022;41(9):1709-1727. "
        "doi:10.1002/sim.9311"
    ),
    BAYESIAN_BOOTSTRAP: (
        "Rubin DB. The Bayesian bootstrap. The Annals of Statistics. 1981;9(1):130-134."
    ),
    "Wood 2011": (
        "Wood SN. Fast stable restricted maximum likelihood and marginal likelihood estimation of "
        "semiparametric generalized linear models. Journal of the Royal Statistical Society, "
        "Series B. 2011;73(1):3-36."
    ),
    "Wood and Fasiolo 2017": (
        "Wood SN, Fasiolo M. A generalized Fellner-Schall method for smoothing parameter "
        "optimization with application to Tweedie location, scale and shape models. Biometrics. "
        "2017;73(4):1071-1081."
    ),
}


def references_for(records: Iterable[Record]) -> list[str]:
    cited = {TUTORIAL}
    for record in records:
        cited.update(key for step in record.steps for key in step.references())
        if record.interval and record.interval.kind == "mid-P":
            cited.add(BAYESIAN_BOOTSTRAP)
    return [text for key, text in REFERENCES.items() if key in cited]
