"""Ways to put an interval around a statistic of pattern counts. None knows any method."""
