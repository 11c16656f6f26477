"""The fields that a run writes. Values stay on the disk until they are indexed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ._library import BadInput

OPENING = b'<AppendedData encoding="raw">\n_'
LONGEST_HEAD = 1 << 13
SIZE_BYTES = 8  # before each array
GEOMETRY = ("x", "y", "z", "points", "connectivity", "offsets", "types")


def parse(path: Path, text: bytes) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as failure:
        raise BadInput(f"{path} is damaged, or icosa did not write it: {failure}") from None


@dataclass
class Piece:
    """One rank's file."""

    path: Path
    spans: list[range]  # along x, y and z
    arrays: dict[str, tuple[np.dtype[Any], int, int]]  # type, components and offset

    @classmethod
    def read(cls, path: Path) -> "Piece":
        with path.open("rb") as file:
            head, _, _ = file.read(LONGEST_HEAD).partition(OPENING)
        piece = parse(path, head + b"</VTKFile>").findall(".//Piece")[0]
        ends = [int(word) for word in piece.attrib["Extent"].split()]
        arrays = {
            array.attrib["Name"]: (
                np.dtype(array.attrib["type"].lower()),
                int(array.get("NumberOfComponents", 1)),
                len(head) + len(OPENING) + int(array.attrib["offset"]) + SIZE_BYTES,
            )
            for array in piece.iter("DataArray")
        }
        return cls(path, [range(ends[i], ends[i + 1] + 1) for i in (0, 2, 4)], arrays)

    def values(self, name: str, shape: list[int]) -> NDArray[Any]:
        kind, components, offset = self.arrays[name]
        try:
            return np.memmap(self.path, kind, "r", offset, (*shape, components))
        except ValueError:
            raise BadInput(f"{self.path} is truncated") from None


def pieces_of(path: Path) -> list[Piece]:
    if path.suffix in (".vtr", ".vtu"):
        return [Piece.read(path)]
    listed = parse(path, path.read_bytes()).iter("Piece")
    return [Piece.read(path.with_name(piece.attrib["Source"])) for piece in listed]


def counts_of(pieces: list[Piece]) -> list[int]:
    return [max(piece.spans[a].stop for piece in pieces) for a in range(3)]


def box_positions(pieces: list[Piece]) -> list[NDArray[Any]]:
    axes = [np.empty(count) for count in counts_of(pieces)]
    for piece in pieces:
        for span, positions, axis in zip(piece.spans, axes, "xyz", strict=True):
            positions[span] = piece.values(axis, [len(span)])[:, 0]
    return axes


def mesh_positions(piece: Piece) -> list[NDArray[Any]]:
    """x and y of the points in a layer, and z of the layers."""
    points = piece.values("points", [len(piece.spans[2]), len(piece.spans[0])])
    return [np.array(part) for part in (points[0, :, 0], points[0, :, 1], points[:, 0, 2])]


class Series:
    """The steps of a fields.pvd."""

    def __init__(self, path: Path) -> None:
        steps = parse(path, path.read_bytes()).findall(".//DataSet")
        if not steps:
            raise BadInput(f"{path} lists no fields")
        self.times = np.array([float(step.attrib["timestep"]) for step in steps])
        self.files = [path.with_name(step.attrib["file"]) for step in steps]
        last = pieces_of(self.files[-1])
        self.arrays = {key: about for key, about in last[0].arrays.items() if key not in GEOMETRY}
        self.counts, self.on_mesh = counts_of(last), "points" in last[0].arrays
        self.positions = mesh_positions(last[0]) if self.on_mesh else box_positions(last)

    def read(
        self, name: str, component: int, step: int, nodes: list[NDArray[Any]], out: NDArray[Any]
    ) -> None:
        """Fills `out` at the nodes along z, y and x; with NaN if a restart added the array."""
        pieces = pieces_of(self.files[step])
        if counts_of(pieces) != self.counts:
            raise BadInput(f"{self.files[step]} has other nodes than the run's last fields")
        for piece in pieces:
            spans = piece.spans[::-1]
            held = [
                (n >= span.start) & (n < span.stop) for n, span in zip(nodes, spans, strict=True)
            ]
            own = [n[h] - span.start for n, h, span in zip(nodes, held, spans, strict=True)]
            present = name in piece.arrays
            out[np.ix_(*held)] = (
                piece.values(name, list(map(len, spans)))[..., component][np.ix_(*own)]
                if present
                else np.nan
            )
