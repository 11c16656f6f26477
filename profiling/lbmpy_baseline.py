"""Times lbmpy's on-lattice BGK beside icosa, at the same nodes, precision and threads."""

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
    from lbmpy.advanced_streaming import get_timesteps
except ImportError:
    sys.exit("lbmpy is missing: run `make python` and `.venv/bin/pip install lbmpy py-cpuinfo`")

ICOSA = os.environ.get("ICOSA", str(Path(__file__).resolve().parent.parent / "build/icosa"))
STEPS, REPEATS = 10, 5
PATTERNS = ("pull", "aa", "esotwist", "esopull")  # all but the first stream in place


def lbmpy_mlups(velocities: int, pattern: str, nodes: int, precision: str, threads: int) -> float:
    """Of its kernel alone: the copies that make its grid periodic are left out, in its favour."""
    dtype = "float32" if precision == "single" else "float64"
    config = pystencils.CreateKernelConfig(default_dtype=dtype)
    config.target = pystencils.Target.auto_cpu()
    config.cpu.openmp.enable = True
    config.cpu.openmp.num_threads = threads
    config.cpu.vectorize.enable = True
    config.cpu.vectorize.assume_inner_stride_one = True
    config.cpu.vectorize.assume_aligned = True
    config.cpu.vectorize.use_nontemporal_stores = pattern == "pull"
    stencil = LBStencil(Stencil[f"D3Q{velocities}"])
    data = pystencils.create_data_handling((nodes, nodes, nodes), default_layout="fzyx")
    names = "fg" if pattern == "pull" else "f"
    arrays = [data.add_array(name, velocities, dtype=dtype, alignment=64) for name in names]
    for name in names:
        data.fill(name, 1 / velocities, ghost_layers=True)
    fields = LBMOptimisation(symbolic_field=arrays[0], symbolic_temporary_field=arrays[-1])
    method = {
        "stencil": stencil,
        "method": Method.SRT,
        "relaxation_rate": 1.8,
        "compressible": True,
    }
    kernels = [
        create_lb_function(
            lbm_config=LBMConfig(**method, streaming_pattern=pattern, timestep=step),
            lbm_optimisation=fields,
            config=config,
        )
        for step in get_timesteps(pattern)
    ]
    rates = []
    for _ in range(1 + REPEATS):
        start = time.perf_counter()
        for step in range(STEPS):
            data.run_kernel(kernels[step % len(kernels)])
            if pattern == "pull":
                data.swap("f", "g")
        rates.append(nodes**3 * STEPS / (time.perf_counter() - start) / 1e6)
    return statistics.median(rates[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=128)
    parser.add_argument("--precision", choices=["double", "single"], default="double")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    given = parser.parse_args()
    best = {}
    for velocities in (19, 27):
        rates = {pattern: lbmpy_mlups(velocities, pattern, **vars(given)) for pattern in PATTERNS}
        best[velocities] = max(rates.values())
        print(f"lbmpy D3Q{velocities}:", ", ".join(f"{p} {rate:.1f}" for p, rate in rates.items()))
    for name, order, peer in (
        ("D3Q19", 1, 19),
        ("D3Q27", 1, 27),
        ("D3Q13", 4, 19),
        ("D3Q13", 4, 27),
    ):
        words = [
            ICOSA,
            "bench",
            "--paper",
            "--backend=cpu",
            "--json",
            f"--sets={name}",
            f"--orders={order}",
        ]
        words += [f"--{key}={value}" for key, value in vars(given).items()]
        rate = json.loads(subprocess.check_output(words))[0]["mlups"]
        print(
            f"icosa {name}, order {order}: {rate:.1f} MLUPS, {rate / best[peer]:.2f} of D3Q{peer}"
        )


if __name__ == "__main__":
    main()
