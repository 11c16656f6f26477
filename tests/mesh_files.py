"""Small meshes for the tests, and the files that hold them."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

# Gmsh's order of a quadrilateral's nodes, in halves of its sides.
NODES = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)]
GMSH_TYPES = {("line", 2): 1, ("line", 3): 8, ("cell", 3): 2, ("cell", 4): 3, ("cell", 8): 16}
SU2_TYPES = {2: 3, 3: 5, 4: 9}


@dataclass
class Mesh:
    points: np.ndarray
    cells: list  # of indices into the points
    groups: dict  # the lines of each name

    def gmsh(self, name="mesh.msh"):
        """Writes format 2.2 as text."""
        elements = [(GMSH_TYPES.get(("cell", len(c)), 10), 99, c) for c in self.cells]
        for number, lines in enumerate(self.groups.values(), 1):
            elements += [(GMSH_TYPES["line", len(line)], number, line) for line in lines]
        sections = {
            "PhysicalNames": [f'1 {i} "{group}"' for i, group in enumerate(self.groups, 1)],
            "Nodes": [f"{i} {x:.17g} {y:.17g} 0" for i, (x, y) in enumerate(self.points, 1)],
            "Elements": [
                f"{i} {kind} 2 {group} {group} {' '.join(str(node + 1) for node in nodes)}"
                for i, (kind, group, nodes) in enumerate(elements, 1)
            ],
        }
        text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
        for title, rows in sections.items():
            text += "\n".join([f"${title}", str(len(rows)), *rows, f"$End{title}\n"])
        Path(name).write_text(text)
        return name

    def su2(self, name="mesh.su2"):
        def listed(elements):
            return [" ".join(map(str, [SU2_TYPES[len(nodes)], *nodes])) for nodes in elements]

        rows = ["NDIME= 2", f"NELEM= {len(self.cells)}", *listed(self.cells)]
        rows += [f"NPOIN= {len(self.points)}", *(f"{x:.17g} {y:.17g}" for x, y in self.points)]
        rows += [f"NMARK= {len(self.groups)}"]
        for group, lines in self.groups.items():
            rows += [f"MARKER_TAG= {group}", f"MARKER_ELEMS= {len(lines)}", *listed(lines)]
        Path(name).write_text("\n".join([*rows, ""]))
        return name

    def straight(self):
        return Mesh(
            self.points,
            [cell[:4] for cell in self.cells],
            {name: [line[:2] for line in lines] for name, lines in self.groups.items()},
        )


def rectangle(nx=4, ny=3, width=2.0, height=1.0, warp=0.06, turn=0.0):
    """Curved cells within straight sides: left, right, bottom and top. It is turned about 0."""
    r, s = np.meshgrid(np.linspace(0, 1, 2 * nx + 1), np.linspace(0, 1, 2 * ny + 1))
    wave = warp * np.sin(2 * np.pi * r) * np.sin(2 * np.pi * s)
    z = (width * (r + wave) + 1j * height * (s - 0.7 * wave)) * np.exp(1j * turn)
    index = np.arange(z.size).reshape(z.shape)
    sides = {"left": index[:, 0], "right": index[:, -1], "bottom": index[0], "top": index[-1]}
    return Mesh(
        np.column_stack([z.real.ravel(), z.imag.ravel()]),
        [[index[2 * j + b, 2 * i + a] for a, b in NODES] for j in range(ny) for i in range(nx)],
        {
            name: [[side[k], side[k + 2], side[k + 1]] for k in range(0, len(side) - 1, 2)]
            for name, side in sides.items()
        },
    )


def run_gmsh(script, name, *words):
    """`script` is the path of a .geo file."""
    words = ["gmsh", "-2", script, "-o", name, *words]
    subprocess.run([str(word) for word in words], check=True, capture_output=True, timeout=120)
    return name
