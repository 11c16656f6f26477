"""The quickest of the validation's experiments, in their small forms."""

import experiments
import pytest
from matplotlib.figure import Figure
from runs import Runner


@pytest.mark.parametrize(
    "name",
    ["taylor_green", "shock_vortex", "vortex_ma05", "poiseuille", "cavity", "channel", "sod"],
)
def test_the_small_form_meets_its_bounds(name, tmp_path):
    findings = list(getattr(experiments, name)(Runner(tmp_path, False), Figure().add_subplot()))
    assert findings and [str(finding) for finding in findings if not finding.passed] == []
