"""Analyses built on a MAR method's weights: ROC curves, paired tests and subgroups."""
