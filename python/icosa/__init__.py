"""icosa: a semi-Lagrangian lattice Boltzmann solver. Runs, studies or steps a case."""

from ._library import BadInput, Diverged, Error, FlowWarning, SystemFailure, version
from ._lua import Lua
from ._results import open_run as open
from ._runs import run, study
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
    "run",
    "study",
]
__version__ = version
