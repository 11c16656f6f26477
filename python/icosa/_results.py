"""A run's folder as xarray Datasets."""

import contextlib
import csv
import io
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._library import BadInput, index_of
from ._vtk import Series


class LazyField(BackendArray):
    def __init__(self, series: Series, name: str, component: int) -> None:
        self.series, self.name, self.component = series, name, component
        self.shape = (len(series.times), *series.counts[::-1])
        self.dtype = series.arrays[name][0]

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self.read
        )

    def read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        wanted = [np.arange(length)[part] for length, part in zip(self.shape, key, strict=True)]
        steps, *nodes = map(np.atleast_1d, wanted)
        out = np.empty((len(steps), *map(len, nodes)), self.dtype)
        for step, values in zip(steps, out, strict=True):
            self.series.read(self.name, self.component, step, nodes, values)
        return out.reshape([len(part) for part in wanted if np.ndim(part)])


def over_grid(
    variables: dict[str, xarray.Variable], positions: list[NDArray[Any]], on_mesh: bool
) -> xarray.Dataset:
    """The variables end in z, y and x. On a mesh, their x counts the nodes of a layer."""
    x, y, z = positions
    dataset = xarray.Dataset(variables, {"z": z})
    if on_mesh:
        dataset = dataset.isel(y=0).rename_dims(x="node")
    dataset = dataset.assign_coords(
        x=("node" if on_mesh else "x", x), y=("node" if on_mesh else "y", y)
    )
    return dataset.isel(z=0) if len(z) == 1 else dataset


def read_fields(path: Path) -> xarray.Dataset:
    series = Series(path)
    variables = {
        f"{name}_{'xyz'[c]}" if components > 1 else name: xarray.Variable(
            ("time", "z", "y", "x"), indexing.LazilyIndexedArray(LazyField(series, name, c))
        )
        for name, (_, components, _) in series.arrays.items()
        for c in range(components)
    }
    return over_grid(variables, series.positions, series.on_mesh).assign_coords(time=series.times)


def read_table(path: Path) -> xarray.Dataset:
    """Over time, and over k or the points where each step has several rows."""
    header, _, text = (
        path.read_text().rpartition("\n")[0].partition("\n")
    )  # a row may be half written
    names = header.split(",")
    rows = (
        np.loadtxt(io.StringIO(text), delimiter=",", ndmin=2) if text else np.empty((0, len(names)))
    )
    columns = dict(zip(names, rows.T, strict=True))
    counts = np.unique(columns["step"], return_counts=True)[1] if "step" in columns else np.empty(0)
    if len(set(counts)) != 1:
        return xarray.Dataset({name: ("row", values) for name, values in columns.items()})
    within = "k" if "k" in columns else "point"
    shaped = {name: values.reshape(len(counts), -1) for name, values in columns.items()}
    coordinates = {name: ("time", shaped.pop(name)[:, 0]) for name in ("time", "step")}
    coordinates |= {name: (within, shaped.pop(name)[0]) for name in "kxyz" if name in shaped}
    dataset = xarray.Dataset(
        {name: (("time", within), values) for name, values in shaped.items()}, coordinates
    )
    return dataset.squeeze(within) if counts[0] == 1 else dataset


def read_columns(path: Path) -> dict[str, NDArray[Any]]:
    """Of a table that has text too. A column of numbers has NaN for an empty cell."""
    with path.open(newline="", encoding="utf-8") as file:
        found = {name: np.array(cells, str) for name, *cells in zip(*csv.reader(file), strict=True)}
    for name in found.keys() - {"name", "message"}:
        with contextlib.suppress(ValueError):
            found[name] = np.array([cell or "nan" for cell in found[name]], float)
    return found


def read_summary(path: Path) -> xarray.Dataset:
    columns = {name: ("name", values) for name, values in read_columns(path).items()}
    return xarray.Dataset(columns)


def read_study(path: Path) -> xarray.Dataset:
    """Over the params and grid_level, which is 1 for the finest. The errors are of that alone."""
    columns = read_columns(path)
    columns["grid_level"] = columns["grid_level"].astype(int)
    dims = list(columns)[: list(columns).index("grid_level") + 1]
    coordinates = {dim: list(dict.fromkeys(columns.pop(dim))) for dim in dims}
    shape = [len(values) for values in coordinates.values()]
    table = xarray.Dataset(
        {name: (dims, cells.reshape(shape)) for name, cells in columns.items()}, coordinates
    )
    for name in columns:
        if name.endswith("_asymptotic"):
            for ending in ("_error", "_order", "_asymptotic"):
                estimate = name.removesuffix("_asymptotic") + ending
                table[estimate] = table[estimate].sel(grid_level=1, drop=True)
    return table if shape[-1] > 1 else table.squeeze("grid_level")


def open_run(folder: str | os.PathLike[str], table: str | None = None) -> xarray.Dataset:
    """The fields over time, z, y and x, read when they are used, and the diagnostics over
    diagnostics_time; a column with a field's name is mean_NAME. A mesh has node for y and x.
    The other values of summary.csv, such as cd_wing, are single numbers.

    With `table`, that CSV file alone: "spectrum", "probe_NAME", "forces_NAME", "statistics", ...
    The folder of a study gives its table.
    """
    path = Path(folder)
    if not (path / "diagnostics.csv").exists():
        if (path / "study.csv").exists():
            return read_study(path / "study.csv")
        raise BadInput(f"{path} holds no run: it has no diagnostics.csv")
    if table is not None:
        index_of(table, sorted(file.stem for file in path.glob("*.csv")), "table")
        return (read_summary if table == "summary" else read_table)(path / f"{table}.csv")
    fields = (
        read_fields(path / "fields.pvd") if (path / "fields.pvd").exists() else xarray.Dataset()
    )
    curves = read_table(path / "diagnostics.csv")
    names = {name: f"mean_{name}" for name in curves.data_vars if name in fields}
    renamed = curves.rename(names | {"time": "diagnostics_time", "step": "diagnostics_step"})
    summary = read_columns(path / "summary.csv") if (path / "summary.csv").exists() else {}
    results = dict(zip(summary.get("name", ()), summary.get("value", ()), strict=True))
    return fields.assign(renamed.data_vars).assign(
        {str(name): results[name] for name in results if name not in curves}
    )
