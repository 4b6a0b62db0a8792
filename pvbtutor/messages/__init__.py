"""What pvbtutor tells its user: notes, errors and their remedies, validation and progress."""
