"""Lets ``python -m pvbtutor`` stand in for the command, where that is not on the PATH."""

from pvbtutor.cli import main

main(prog_name="pvbtutor")
