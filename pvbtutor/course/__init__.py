"""What the lessons need: the paper's Table 2, and the exercises."""
