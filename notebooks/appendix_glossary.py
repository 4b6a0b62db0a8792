# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Glossary
#
# The course's terms, each with the lesson that explains it.

# %% [markdown]
# ## A to D
#
# | Term | Meaning | Lesson |
# |---|---|---|
# | Area under the curve, AUC | The chance that a diseased patient has a higher score than a non-diseased one, with ties counted as half | [16](16_scores_and_roc_curves.ipynb) |
# | Bayes' theorem | The rule that turns the chance of disease given a test result into the chance of that result given disease, and back | [05](05_begg_and_greenes.ipynb) |
# | Bayesian method | One that joins the data to a prior | [12](12_bayesian.ipynb) |
# | BCa | A bootstrap interval that is adjusted for bias and skew: "bias-corrected and accelerated" | [05](05_begg_and_greenes.ipynb) |
# | Beta distribution | A curve of belief about a share, which lies between 0 and 1 | [12](12_bayesian.ipynb) |
# | BG | Begg and Greenes' correction: scaling the verified up within each test result | [05](05_begg_and_greenes.ipynb) |
# | Bias | An error that pushes the same way in every study, however large | [04](04_complete_cases.ipynb) |
# | Bootstrap | Drawing patients again, with replacement, to imitate repeating the study. Each such draw gives one *replicate* | [05](05_begg_and_greenes.ipynb) |
# | Boundary solution | A best fit at the edge of what a model allows | [11](11_other_mnar_models.ipynb) |
# | CCA | Complete case analysis: using the verified only | [04](04_complete_cases.ipynb) |
# | Check of a model | A test of whether something that the model leaves out would improve its fit. No check can show that MAR holds | [15](15_does_the_model_fit.ipynb) |
# | Cluster | Rows that belong together and tend to be alike, such as one patient's lesions | [15](15_does_the_model_fit.ipynb) |
# | Confidence interval | A range that is meant to hold the truth in a stated share of studies, usually 95%. It allows for chance, and not for bias | [04](04_complete_cases.ipynb) |
# | `correct` | The call that we recommend under MAR. Without covariates it is BG. With them it is MSI from a penalised additive logistic model, with three steps of our own | [02](02_the_methods.ipynb), [15](15_does_the_model_fit.ipynb) |
# | Covariate, X | Anything besides the test that is recorded for every patient, such as age | [01](01_verification_bias.ipynb) |
# | Coverage | The share of studies whose interval holds the truth | [13](13_do_intervals_cover.ipynb) |
# | Credible interval | The middle 95%, say, of a posterior | [12](12_bayesian.ipynb) |
# | Cutoff | In EM, how small a step must be for the algorithm to stop. For a score, see *Threshold* | [07](07_em.ipynb) |
# | Degrees of freedom, df | How many numbers are free to vary, in a table or in a test of fit. In Rubin's rules, they set how far the interval is widened for having few imputations | [06](06_multiple_imputation.ipynb), [07](07_em.ipynb) |
# | Differential verification | Some patients get the reference standard, and the rest get another, usually weaker. `pvb.differential` corrects it, given the accuracy of the weaker standard | [18](18_reading_and_reporting.ipynb) |
# | Disease coefficient | The log odds ratio of verification, diseased against non-diseased, among patients who are otherwise alike. It is 0 under MAR | [07](07_em.ipynb) |
# | Disease model, ρ | A patient's chance of disease, given test result and covariates | [05](05_begg_and_greenes.ipynb), [09](09_weighting.ipynb) |
# | Double negative | A patient who is negative on both of two tests | [17](17_comparing_two_tests.ipynb) |
# | Doubly robust | Right in large studies if either the disease model or the verification model is. It still needs MAR | [09](09_weighting.ipynb) |

# %% [markdown]
# ## E to L
#
# | Term | Meaning | Lesson |
# |---|---|---|
# | EBG | Extended BG: counting each patient as their predicted chance of disease | [05](05_begg_and_greenes.ipynb) |
# | Effective sample size | How many independent draws a chain of MCMC draws is worth | [12](12_bayesian.ipynb) |
# | EM | Expectation–maximisation: sharing out the unverified (the *E-step*) and refitting the models (the *M-step*), in turn | [07](07_em.ipynb) |
# | False negative, false positive | A diseased patient who tests negative, and a non-diseased one who tests positive | [01](01_verification_bias.ipynb) |
# | False-positive rate, FPR | 1 − Sp | [16](16_scores_and_roc_curves.ipynb) |
# | Flow diagram | A chart of how many patients were tested, verified and found diseased | [01](01_verification_bias.ipynb), [18](18_reading_and_reporting.ipynb) |
# | Identified | Of a model: enough data would single out one answer | [07](07_em.ipynb) |
# | Ignorance region | Every pair of Se and Sp that the data allow, whatever the unverified have | [10](10_bounds.ipynb) |
# | Imputation | Filling in a missing value | [06](06_multiple_imputation.ipynb) |
# | Index test, T | The test under study | [01](01_verification_bias.ipynb) |
# | Interaction | A term that lets one variable's effect depend on another. A model with none has only *main effects* | [05](05_begg_and_greenes.ipynb) |
# | IPB, SIPW | Inverse probability bootstrap and scaled inverse probability weighting: resampling versions of IPW | [09](09_weighting.ipynb) |
# | IPW | Inverse probability weighting: each verified patient counts 1/π times | [09](09_weighting.ipynb) |
# | k1, k0 | How many times as likely the diseased are to be verified as the non-diseased, among test-positives and among test-negatives | [10](10_bounds.ipynb) |
# | Likelihood | The probability of the observed data under a model | [07](07_em.ipynb) |
# | Likelihood ratio, LR | A test result's chance with the disease, divided by its chance without. It multiplies the odds of disease | [17](17_comparing_two_tests.ipynb) |
# | Likelihood ratio test | A test of whether a larger model fits better than chance would allow | [15](15_does_the_model_fit.ipynb) |
# | Logistic regression | A model in which the logit of a chance is a sum of terms, each with a fitted *coefficient* | [03](03_the_spect_study.ipynb) |
# | Logit | The logarithm of the odds | [03](03_the_spect_study.ipynb) |
# | Log-linear model | A model for the logarithms of a table's expected counts | [11](11_other_mnar_models.ipynb) |

# %% [markdown]
# ## M to P
#
# | Term | Meaning | Lesson |
# |---|---|---|
# | MAR | Missing at random: among patients with the same test result and covariates, verification is unrelated to disease | [01](01_verification_bias.ipynb) |
# | Marginal | Of Se or Sp: for all the patients together, averaged over their covariates | [07](07_em.ipynb) |
# | MCAR | Missing completely at random: verification is unrelated to test result, covariates and disease | [01](01_verification_bias.ipynb) |
# | MCMC | Markov chain Monte Carlo: drawing from a posterior by a long chain of random steps | [12](12_bayesian.ipynb) |
# | Mechanism | What decides who is verified: MCAR, MAR or MNAR | [01](01_verification_bias.ipynb) |
# | MI | Multiple imputation: filling in the unverified at random, many times, and pooling the results | [06](06_multiple_imputation.ipynb) |
# | Mid-P | An interval for one proportion, and the label of our default interval. Carrying it over to corrections is our own construction | [00](00_start_here.ipynb), [13](13_do_intervals_cover.ipynb) |
# | MNAR | Missing not at random, or *non-ignorable*: verification depends on disease, even allowing for test result and covariates | [01](01_verification_bias.ipynb) |
# | Monte Carlo error | How far another seed would move a result | [06](06_multiple_imputation.ipynb) |
# | MSI | Mean score imputation: filling in each unverified patient with their chance of disease | [09](09_weighting.ipynb) |
# | Neural network | A flexible model that passes its inputs through small logistic functions, its *hidden units* | [11](11_other_mnar_models.ipynb) |
# | NPV | Negative predictive value: the share of test-negatives who are not diseased | [01](01_verification_bias.ipynb) |
# | Odds | A chance p, written as p/(1 − p) | [01](01_verification_bias.ipynb) |
# | Odds ratio | The factor by which something multiplies the odds | [03](03_the_spect_study.ipynb) |
# | Partial verification bias | The error in a test's measured accuracy when only some patients get the reference standard, and they are not a random sample | [01](01_verification_bias.ipynb) |
# | Positivity | The condition that every kind of patient, by test result and covariates, had some chance of being verified | [01](01_verification_bias.ipynb) |
# | Posterior | Belief about an unknown number after the data | [12](12_bayesian.ipynb) |
# | PPV | Positive predictive value: the share of test-positives who are diseased | [01](01_verification_bias.ipynb) |
# | Predictive mean matching | Imputing by copying from a verified patient with a similar predicted chance of disease | [06](06_multiple_imputation.ipynb) |
# | Prevalence | The share of patients who are diseased | [01](01_verification_bias.ipynb) |
# | Prior | Belief about an unknown number before the data | [12](12_bayesian.ipynb) |
# | Propensity score, π | A patient's chance of being verified, given test result and covariates. It comes from the *verification model* | [09](09_weighting.ipynb) |
# | Propensity strata | Groups of patients with similar propensity scores | [09](09_weighting.ipynb) |
# | Pseudo-data | EM's table, in which each unverified patient stands twice: as diseased and as non-diseased | [07](07_em.ipynb) |

# %% [markdown]
# ## Q to Z
#
# | Term | Meaning | Lesson |
# |---|---|---|
# | QUADAS-2 | A tool for rating an accuracy study's risk of bias. Verification comes under its domain "flow and timing" | [18](18_reading_and_reporting.ipynb) |
# | Reference standard | The examination that settles the disease status, D. Also called the *gold standard* | [01](01_verification_bias.ipynb) |
# | Referral bias | Another name for verification bias | [18](18_reading_and_reporting.ipynb) |
# | R-hat | A comparison of MCMC chains, which is near 1 when they agree | [12](12_bayesian.ipynb) |
# | ROC curve | Receiver operating characteristic: Se against 1 − Sp, over all thresholds of a score | [16](16_scores_and_roc_curves.ipynb) |
# | Rubin's rules | How MI pools its results, joining the variance *within* imputations to that *between* them | [06](06_multiple_imputation.ipynb) |
# | s, r, u | Counts of the verified diseased, verified non-diseased and unverified. A 1 marks test-positives, and a 0 test-negatives | [01](01_verification_bias.ipynb), [02](02_the_methods.ipynb) |
# | Saturated | Of a model: having every interaction, and so one coefficient for each group | [05](05_begg_and_greenes.ipynb) |
# | Score | A test result that is a rating or a measurement | [16](16_scores_and_roc_curves.ipynb) |
# | Seed | A number that fixes a method's random numbers, so that its result can be repeated | [00](00_start_here.ipynb) |
# | Selection model | A model of disease and test, times a model of who is verified given both | [07](07_em.ipynb) |
# | Sensitivity, Se | The share of the diseased who test positive | [01](01_verification_bias.ipynb) |
# | Sensitivity analysis | Showing how far an answer moves when an assumption is changed. A *sensitivity curve* does so for departures from MAR. Neither name refers to Se | [10](10_bounds.ipynb) |
# | SPE | The semi-parametric efficient estimator, which both predicts and weights | [09](09_weighting.ipynb) |
# | Specificity, Sp | The share of the non-diseased who test negative | [01](01_verification_bias.ipynb) |
# | SPECT | Single-photon emission computed tomography: the heart scan of the paper's study | [03](03_the_spect_study.ipynb) |
# | Spectrum effect | Accuracy that changes with the kind of patient | [15](15_does_the_model_fit.ipynb) |
# | Standard error, se | How much an estimate varies from study to study. Its square is the *variance* | [04](04_complete_cases.ipynb) |
# | STARD | A list of the items that the report of an accuracy study should contain | [18](18_reading_and_reporting.ipynb) |
# | Subgroup | The patients who share a value of some covariate | [17](17_comparing_two_tests.ipynb) |
# | Threshold | The score at or above which a test is called positive | [16](16_scores_and_roc_curves.ipynb) |
# | Tipping point | The departure from MAR at which a conclusion changes | [10](10_bounds.ipynb) |
# | True negative, true positive | A non-diseased patient who tests negative, and a diseased one who tests positive | [01](01_verification_bias.ipynb) |
# | Verified, V | Having had the reference standard | [01](01_verification_bias.ipynb) |
# | Wald interval | The estimate plus and minus 1.96 standard errors, for 95% | [04](04_complete_cases.ipynb) |
# | Work-up bias | A clinical name for verification bias: the test result decides who is investigated further | [01](01_verification_bias.ipynb), [18](18_reading_and_reporting.ipynb) |
# | Youden's index | Se + Sp − 1 | [16](16_scores_and_roc_curves.ipynb) |
# | Zhou's bounds | The lowest and highest Se and Sp over a range of k1 and k0 | [10](10_bounds.ipynb) |

# %% [markdown]
# Back to [the map of the course](00_start_here.ipynb#The-map).
