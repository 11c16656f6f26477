"""Triangles, and STL files of them."""

import numpy as np
from runs import Array


def ball(levels: int, radius: float = 0.5) -> Array:
    """An octahedron, with each triangle cut in four that many times."""
    signs = np.array([[x, y, z] for x in (1, -1) for y in (1, -1) for z in (1, -1)], float)
    triangles = np.array([np.diag(sign)[:: int(sign.prod())] for sign in signs])
    for _ in range(levels):
        a, b, c = triangles.transpose(1, 0, 2)
        pieces = [(a, a + b, a + c), (b, b + c, a + b), (c, a + c, b + c), (a + b, b + c, a + c)]
        triangles = np.concatenate([np.stack(piece, axis=1) for piece in pieces])
        triangles /= np.linalg.norm(triangles, axis=2, keepdims=True)
    return np.asarray(radius * triangles, np.float32)


def binary_stl(triangles: Array, header: bytes = b"") -> bytes:
    records = np.zeros(
        len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "V2")]
    )
    records["corners"] = triangles
    return header.ljust(80) + len(triangles).to_bytes(4, "little") + records.tobytes()


def ascii_stl(triangles: Array) -> str:
    facets = [
        "facet normal 0 0 0\n outer loop\n"
        + "".join(f"  vertex {x:.9e} {y:.9e} {z:.9e}\n" for x, y, z in triangle)
        + " endloop\nendfacet\n"
        for triangle in triangles
    ]
    return "solid part\n" + "".join(facets) + "endsolid part\n"
