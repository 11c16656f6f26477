"""Each experiment runs its cases, draws on the axes and yields what it measured."""

from collections.abc import Callable

import bodies
import meshes
import moving_bodies
import ordinary
import paper
import quiet_sides
import shocks
import sides
import stability
import steady
import studies
import supersonic
import turbulence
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
        sides.duct,
        sides.stokes_wall,
        sides.plate,
        sides.jet,
        sides.wave_maker,
        sides.backflow,
        sides.air_pipe,
        quiet_sides.reflections,
        quiet_sides.leaving_shock,
        quiet_sides.convected_pulse,
        quiet_sides.noise_at_sides,
        quiet_sides.kovasznay,
        steady.settling,
        steady.shedding_is_not_steady,
        shocks.sod,
        shocks.riemann,
        shocks.captured_ma125,
        shocks.captured_ma2,
        shocks.smooth_flow,
        shocks.streaming,
        stability.stability,
        stability.wide_range,
        stability.transport,
        bodies.cylinder_in_channel,
        bodies.shedding,
        bodies.taylor_couette,
        bodies.sphere,
        bodies.aerofoil,
        bodies.supersonic_cylinder,
        moving_bodies.towed_body,
        moving_bodies.oscillating_cylinder,
        moving_bodies.paddle,
        meshes.fitted_couette,
        meshes.fitted_channel,
        meshes.fitted_shedding,
        meshes.fitted_aerofoil,
        meshes.bow_shock,
        meshes.pipe,
        meshes.wake_transition,
        meshes.lifting_aerofoil,
        meshes.echo,
        meshes.diamond,
        meshes.cylinder_array,
        studies.fifty_aerofoils,
        studies.default_meshes,
        studies.error_bars,
        ordinary.ordinary_flows,
        ordinary.hydrostatic_column,
        ordinary.sliding_wall,
        ordinary.fast_channel,
        ordinary.fast_air,
        ordinary.steady_inflow,
        ordinary.heated_cavity,
        supersonic.tubes,
        supersonic.shu_osher,
        supersonic.sedov,
        supersonic.double_mach,
        supersonic.configuration_3,
        supersonic.oblique_shock,
        supersonic.isentropic_vortex,
        supersonic.couette_mach3,
        supersonic.viscous_shock,
        supersonic.supersonic_channel,
        supersonic.vortex_ma3,
        turbulence.isotropic_turbulence,
        turbulence.continued_run,
        turbulence.subgrid_models,
    )
}
