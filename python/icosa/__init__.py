"""icosa: a semi-Lagrangian lattice Boltzmann solver. Steps a case, or reads a run's folder."""

from ._library import BadInput, Diverged, Error, FlowWarning, SystemFailure, version
from ._lua import Lua
from ._results import open_run as open
from ._solver import Info, Solver

__all__ = [
    "BadInput",
    "Diverged",
    "Error",
    "FlowWarning",
    "Info",
    "Lua",
    "Solver",
    "SystemFailure",
    "open",
]
__version__ = version
