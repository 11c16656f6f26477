"""Each experiment runs its cases, draws on the axes and yields what it measured."""

from collections.abc import Callable

import paper
import shocks
import walls
from matplotlib.axes import Axes
from runs import Findings, Runner

EXPERIMENTS: dict[str, Callable[[Runner, Axes], Findings]] = {
    experiment.__name__: experiment
    for experiment in (
        paper.taylor_green,
        paper.taylor_green_1600,
        paper.shock_vortex,
        paper.shock_vortex_contours,
        paper.compressible_vortex,
        paper.on_lattice,
        paper.octant,
        paper.vortex_ma05,
        paper.convergence,
        walls.poiseuille,
        walls.couette,
        walls.cavity,
        walls.channel,
        shocks.sod,
        shocks.riemann,
        shocks.captured_ma125,
        shocks.captured_ma2,
        shocks.smooth_flow,
        shocks.streaming,
    )
}
