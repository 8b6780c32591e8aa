"""Daily rainfall-runoff models. They work on arrays and know nothing of the archive."""

from tage.models.base import Forcing, Model, Simulation, Traces, Windows
from tage.models.gr import GR4J, GR5J, GR6J

MODELS: dict[str, Model] = {model.name: model for model in (GR4J, GR5J, GR6J)}

__all__ = ["MODELS", "Forcing", "Model", "Simulation", "Traces", "Windows"]
