"""Scenario generators: what each member of a forecast takes the coming weather to be."""

from collections.abc import Callable

from tage.scenarios.base import Request, Scenarios
from tage.scenarios.markov import markov_chain
from tage.scenarios.neighbours import nearest_neighbours
from tage.scenarios.replay import other_years, past_years, shifted_years, weighted_years
from tage.scenarios.sources import Weather

GENERATORS: dict[str, Callable[[Request], Scenarios]] = {
    "replay": other_years,
    "shifted": shifted_years,
    "past": past_years,
    "outlook": weighted_years,
    "markov": markov_chain,
    "knn": nearest_neighbours,
}

__all__ = ["GENERATORS", "Request", "Scenarios", "Weather"]
