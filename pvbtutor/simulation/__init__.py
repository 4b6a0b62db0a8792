"""Studies with a known truth."""

from pvbtutor.simulation.cohort import Cohort, simulate
from pvbtutor.simulation.population import Mechanism, Population

__all__ = ["Cohort", "Mechanism", "Population", "simulate"]
