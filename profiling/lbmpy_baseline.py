"""Times lbmpy's on-lattice D3Q27 BGK beside icosa, at the same nodes, precision and threads."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

try:
    import pystencils
    from lbmpy import LBMConfig, LBMOptimisation, LBStencil, Method, Stencil, create_lb_function
except ImportError:
    sys.exit("lbmpy is missing: run `make python` and `.venv/bin/pip install lbmpy py-cpuinfo`")

ICOSA = os.environ.get("ICOSA", str(Path(__file__).resolve().parent.parent / "build/icosa"))
STEPS, REPEATS = 10, 5


def lbmpy_mlups(nodes: int, precision: str, threads: int) -> float:
    """Of its kernel alone: the copies that make its grid periodic are left out, in its favour."""
    dtype = "float32" if precision == "single" else "float64"
    config = pystencils.CreateKernelConfig(default_dtype=dtype)
    config.target = pystencils.Target.auto_cpu()
    config.cpu.openmp.enable = True
    config.cpu.openmp.num_threads = threads
    config.cpu.vectorize.enable = True
    config.cpu.vectorize.assume_inner_stride_one = True
    config.cpu.vectorize.assume_aligned = True
    config.cpu.vectorize.use_nontemporal_stores = True
    method = LBMConfig(
        stencil=LBStencil(Stencil.D3Q27), method=Method.SRT, relaxation_rate=1.8, compressible=True
    )
    data = pystencils.create_data_handling((nodes, nodes, nodes), default_layout="fzyx")
    source, target = (data.add_array(name, 27, dtype=dtype, alignment=64) for name in "fg")
    for name in "fg":
        data.fill(name, 1 / 27, ghost_layers=True)
    fields = LBMOptimisation(symbolic_field=source, symbolic_temporary_field=target)
    kernel = create_lb_function(lbm_config=method, lbm_optimisation=fields, config=config)
    rates = []
    for _ in range(1 + REPEATS):
        start = time.perf_counter()
        for _ in range(STEPS):
            data.run_kernel(kernel)
            data.swap("f", "g")
        rates.append(nodes**3 * STEPS / (time.perf_counter() - start) / 1e6)
    return statistics.median(rates[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=128)
    parser.add_argument("--precision", choices=["double", "single"], default="double")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    given = parser.parse_args()
    baseline = lbmpy_mlups(given.nodes, given.precision, given.threads)
    print(f"lbmpy D3Q27, on-lattice: {baseline:.1f} MLUPS")
    for name, order in (("D3Q13", 4), ("D3Q27", 1)):
        words = [ICOSA, "bench", "--backend=cpu", "--json", f"--sets={name}", f"--orders={order}"]
        words += [f"--{key}={value}" for key, value in vars(given).items()]
        rate = json.loads(subprocess.check_output(words))[0]["mlups"]
        print(f"icosa {name}, order {order}: {rate:.1f} MLUPS, {rate / baseline:.2f} of lbmpy's")


if __name__ == "__main__":
    main()
