"""Scenarios: what they are, and how they are read and written."""

from dvemu.scenario.loading import bundled_scenarios, load_network, load_scenario
from dvemu.scenario.model import Scenario
from dvemu.scenario.writing import scenario_to_dict, scenario_to_yaml

__all__ = [
    "Scenario",
    "bundled_scenarios",
    "load_network",
    "load_scenario",
    "scenario_to_dict",
    "scenario_to_yaml",
]
