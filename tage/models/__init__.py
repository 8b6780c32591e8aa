"""Daily rainfall-runoff models. They work on arrays and know nothing of the archive."""

from tage.models.base import Forcing, Model, Simulation, Traces, Windows
from tage.models.gr import GR4J, GR5J, GR6J
from tage.models.registry import MODELS

__all__ = ["GR4J", "GR5J", "GR6J", "MODELS", "Forcing", "Model", "Simulation", "Traces", "Windows"]
