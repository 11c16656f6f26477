"""Reruns the experiments of docs/validation.md, checks them, and plots each."""

import argparse
import sys
from datetime import datetime
from pathlib import Path

from experiments import EXPERIMENTS
from matplotlib.figure import Figure
from runs import Runner


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(EXPERIMENTS)}")
    parser.add_argument("--full", action="store_true", help="at full size, which takes hours")
    parser.add_argument(
        "--output",
        type=Path,
        default=Path(f"results/validation-{datetime.now():%Y%m%d-%H%M%S}"),
        help="finished runs in this folder are used again",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(EXPERIMENTS):
        parser.error(f"no experiment {', '.join(unknown)}; choose from {', '.join(EXPERIMENTS)}")

    failed = 0
    for name in arguments.names or EXPERIMENTS:
        print(name, flush=True)
        figure = Figure(figsize=(6, 3.6), layout="constrained")
        axes = figure.add_subplot()
        for finding in EXPERIMENTS[name](Runner(arguments.output, arguments.full), axes):
            print(f"  {finding}", flush=True)
            failed += not finding.passed
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=8)
        figure.savefig(arguments.output / f"{name}.png", dpi=100)
    print(f"{failed} checks failed. Runs and plots are in {arguments.output}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
