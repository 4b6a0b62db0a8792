"""The tutorial's own results, computed afresh."""
