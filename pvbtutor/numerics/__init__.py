"""Batched logistic regression and random streams. Nothing here knows about medicine."""
