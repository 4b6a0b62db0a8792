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
# # Bibliography
#
# We read one article in full: the tutorial. For every other work, this page says how we know of it. Go to the original before you cite it or rely on our account of it.
#
# ## The tutorial
#
# Arifin WN, Yusof UK. Correcting for partial verification bias in diagnostic accuracy studies: A tutorial using R. *Statistics in Medicine* 2022;41(9):1709–1727. doi:10.1002/sim.9311
#
# The lessons call it "the paper". We read the accepted version, and use its section and equation numbers. This course is independent of its authors.
#
# Its R package is PVBcorrect, at <https://github.com/wnarifin/PVBcorrect>. We read the package's README and the documentation of its data sets.

# %% [markdown]
# ## Methods, cited only through the tutorial
#
# **We did not open these.** What the lessons say of them comes from the tutorial. Titles and pages are as the README of PVBcorrect lists them.
#
# | Work | For | Lesson |
# |---|---|---|
# | Alonzo TA, Pepe MS. Assessing accuracy of a continuous screening test in the presence of verification bias. *Journal of the Royal Statistical Society: Series C (Applied Statistics)* 2005;54(1):173–190 | EBG, MSI (which `pvb.correct` uses), IPW and SPE | 05, 09, 15, 16 |
# | Begg CB, Greenes RA. Assessment of diagnostic tests when disease verification is subject to selection bias. *Biometrics* 1983:207–215 | BG | 05 |
# | de Groot JAH, Janssen KJM, Zwinderman AH, Bossuyt PMM, Reitsma JB, Moons KGM. Correcting for partial verification bias: a comparison of methods. *Annals of Epidemiology* 2011;21(2):139–148 | BG's predictive values, and BG with a covariate | 05 |
# | Harel O, Zhou X-H. Multiple imputation for correcting verification bias. *Statistics in Medicine* 2006;25(22):3769–3786 | MI | 06 |
# | He H, McDermott MP. A robust method using propensity score stratification for correcting verification bias for binary tests. *Biostatistics* 2012;13(1):32–47 | Propensity strata | 09 |
# | Kosinski AS, Barnhart HX. Accounting for nonignorable verification bias in assessment of diagnostic tests. *Biometrics* 2003;59(1):163–171 | EM, and the SPECT data | 03, 07 |
# | Zhou X-H. Maximum likelihood estimators of sensitivity and specificity corrected for verification bias. *Communications in Statistics: Theory and Methods* 1993;22(11):3177–3198 | The ratios k1 and k0 | 10 |
# | Zhou X-H. Effect of verification bias on positive and negative predictive values. *Statistics in Medicine* 1994;13(17):1737–1745 | PPV and NPV under MAR | 05 |
#
# Our copy of the tutorial lacks its reference list, so for the next works we give only authors and year. The published tutorial has the details.
#
# | Work | For | Lesson |
# |---|---|---|
# | Alonzo and colleagues 2003 | The forerunner of SPE, for prevalence | 09 |
# | Buzoianu and Kadane 2008 | A Bayesian version of EM's model | 12 |
# | Clayton and colleagues 1998 | Mean score imputation | 09 |
# | Gao and colleagues 2000 | The forerunner of SPE, for prevalence | 09 |
# | Hajivandi and colleagues 2018 | A Bayesian method for studies with no test-negative verified | 12 |
# | Horvitz and Thompson 1952 | Weighting by inverse probabilities | 09 |
# | Kosinski and Barnhart 2003, a second article | The ignorance region | 10 |
# | Martinez and colleagues 2006 | A Bayesian version of Zhou's method | 12 |
# | Pennello 2011 | Three Bayesian selection models | 12 |
# | Rochani and colleagues 2015 | Log-linear models | 11 |
# | Ünal and Burgut 2014 | EM with neural networks | 11 |
#
# ## Methods, cited only through PVBcorrect
#
# **We did not open these.** The package's README names them as sources of IPB and SIPW (lesson 09).
#
# - Arifin WN, Yusof UK. Partial verification bias correction using inverse probability bootstrap sampling for binary diagnostic tests. *Diagnostics* 2022;12:2839.
# - Arifin WN, Yusof UK. Partial verification bias correction using scaled inverse probability resampling for binary diagnostic tests. medRxiv 2025. doi:10.1101/2025.03.09.25323631

# %% [markdown]
# ## Methods, cited only through software documentation
#
# **We did not open these.** They are the sources of the model in `pvb.correct` and of the default interval.
#
# | Work | For | Where we read the citation | Lesson |
# |---|---|---|---|
# | Rubin DB. The Bayesian bootstrap. *The Annals of Statistics* 1981;9(1):130–134. doi:10.1214/aos/1176345338 | The default interval's random weights | Excerpts of reference lists, including an R package's help | 13 |
# | Wood SN. Fast stable restricted maximum likelihood and marginal likelihood estimation of semiparametric generalized linear models. *Journal of the Royal Statistical Society: Series B* 2011;73(1):3–36 | The penalised additive model | The citation file of the R package mgcv | 15 |
# | Wood SN, Fasiolo M. A generalized Fellner-Schall method for smoothing parameter optimization with application to Tweedie location, scale and shape models. *Biometrics* 2017;73(4):1071–1081. doi:10.1111/biom.12666 | Estimating how far each term is shrunk | A help page of mgcv | 15 |

# %% [markdown]
# ## The real data
#
# **We did not open these articles.** The first three data sets, and their citations, come from PVBcorrect. The Wilms data come from `nwtco` in the R package survival, whose help page we read.
#
# | Data | Source |
# |---|---|
# | SPECT heart scans | Cecil MP, Kosinski AS, Jones MT, Taylor A, Alazraki NP, Pettigrew RI, Weintraub WS. The importance of work-up (verification) bias correction in assessing the accuracy of SPECT thallium-201 testing for the diagnosis of coronary artery disease. *Journal of Clinical Epidemiology* 1996;49(7):735–742 |
# | Liver scans | Drum DE, Christacopoulos JS. Hepatic scintigraphy in clinical decision making. *Journal of Nuclear Medicine* 1972;13(12):908–915 |
# | Diaphanography | Marshall V, Williams DC, Smith KD. Diaphanography as a means of detecting breast cancer. *Radiology* 1984;150(2):339–343 |
# | Wilms tumour | Breslow NE, Chatterjee N. Design and analysis of two-phase studies with binary outcome applied to Wilms tumour prognosis. *Applied Statistics* 1999;48:457–468 |
# | Knee MRI (lesson 10) | Dorsay and Helms 2003, cited through Richardson and Petscavage, *Academic Radiology* 2011;18(11) |

# %% [markdown]
# ## Reading and reporting, opened in part
#
# These are the sources of lesson 18. We read none of them whole.
#
# | Work | What we read |
# |---|---|
# | Bossuyt PM, Reitsma JB, Bruns DE, et al., for the STARD Group. STARD 2015: an updated list of essential items for reporting diagnostic accuracy studies. *BMJ* 2015;351:h5527. doi:10.1136/bmj.h5527 | The abstract, and others' copies of the checklist |
# | Cohen JF, Korevaar DA, Altman DG, et al. STARD 2015 guidelines for reporting diagnostic accuracy studies: explanation and elaboration. *BMJ Open* 2016;6(11):e012799. doi:10.1136/bmjopen-2016-012799 | The abstract, its Table 2 up to item 16, and another's copy of its explanation of item 19 |
# | de Groot JAH, Dendukuri N, Janssen KJM, Reitsma JB, Bossuyt PMM, Moons KGM. Adjusting for differential-verification bias in diagnostic-accuracy studies: a Bayesian approach. *Epidemiology*, March 2011. doi:10.1097/EDE.0b013e318207fc5c | The abstract |
# | O'Sullivan JW, Banerjee A, Heneghan C, Pluddemann A. Verification bias. *BMJ Evidence-Based Medicine* 2018;23(2):54–55. doi:10.1136/bmjebm-2018-110919 | The abstract. The citation's details, and the name "referral bias", are from Wikipedia's article "Verification bias" |
# | Whiting PF, Rutjes AWS, Westwood ME, et al., and the QUADAS-2 Group. QUADAS-2: a revised tool for the quality assessment of diagnostic accuracy studies. *Annals of Internal Medicine* 2011;155(8):529–536. doi:10.7326/0003-4819-155-8-201110180-00009 | The abstract, the first paragraph, and others' copies of the form's questions |
# | Whiting PF, Tomlinson E, Rutjes AWS, et al. QUADAS-3: a revised tool for the quality assessment of diagnostic test accuracy studies. *Annals of Internal Medicine* 2026;179(4):548–555. doi:10.7326/ANNALS-25-02104 | Nothing. We saw it only as cited by others, and the course does not cover it |
#
# ## Our own constructions
#
# `pvb.correct` is a published estimator with three steps of our own: the choice of terms and of the priors on their variances, the redrawing of those priors for the interval, and the interval's extra patients. Those steps, the use of the mid-P interval for other corrections, and `pvb.sensitivity_curve` have no published source. Our evidence for them is simulation, and agreement with published methods where they overlap. If you use one in a paper, say so.
#
# Back to [the map of the course](00_start_here.ipynb#The-map).
