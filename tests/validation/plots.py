"""What the experiments draw with."""

from matplotlib.axes import Axes
from runs import Array, Run


def mark(axes: Axes, points: dict[float, float], label: str | None) -> None:
    axes.plot(list(points), list(points.values()), "ko", fillstyle="none", label=label)


def curve(axes: Axes, run: Run, column: str, label: str) -> tuple[Array, Array]:
    rows = run.table()
    axes.plot(rows["time"], rows[column], label=label)
    axes.set(xlabel="time", ylabel=column)
    return rows["time"], rows[column]
