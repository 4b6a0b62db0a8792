"""The estimators, one file for each method or family. They know no plots and no widgets."""
