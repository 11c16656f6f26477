"""The quickest of the validation's experiments, in their small forms."""

import pytest
from experiments import EXPERIMENTS
from matplotlib.figure import Figure
from runs import Runner


@pytest.mark.parametrize(
    "name",
    [
        "taylor_green",
        "shock_vortex",
        "on_lattice",
        "octant",
        "vortex_ma05",
        "poiseuille",
        "cavity",
        "channel",
        "sod",
        "riemann",
        "captured_ma2",
        "tubes",
        "oblique_shock",
        "duct",
        "plate",
        "reflections",
        "leaving_shock",
        "noise_at_sides",
        "kovasznay",
        "towed_body",
        "wave_maker",
        "backflow",
        "air_pipe",
        "stokes_wall",
        "sliding_wall",
        "couette_mach3",
        "taylor_couette",
        "fitted_couette",
        "diamond",
        "cylinder_array",
        "fifty_aerofoils",
        "error_bars",
        "continued_run",
        "settling",
        "shedding_is_not_steady",
    ],
)
def test_the_small_form_meets_its_bounds(name, tmp_path):
    findings = list(EXPERIMENTS[name](Runner(tmp_path, False), Figure().add_subplot()))
    assert findings and [str(finding) for finding in findings if not finding.passed] == []
