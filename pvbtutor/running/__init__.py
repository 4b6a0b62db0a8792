"""One request into its results, for the command and the own-study panel alike."""
