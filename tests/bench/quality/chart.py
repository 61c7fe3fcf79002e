"""Draws hypervolume ratio against evaluations."""

import importlib
from pathlib import Path


def draw_curves(stages: list[int], panels: dict[str, dict[str, list[float]]], path: Path) -> None:
    pyplot = importlib.import_module("matplotlib.pyplot")
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "paretod", "font.size": 9})
    figure, plots = pyplot.subplots(1, len(panels), figsize=(9, 3), sharey=True, layout="tight")
    for plot, (title, curves) in zip(plots, panels.items(), strict=True):
        for engine, ratios in curves.items():
            plot.semilogx(stages, ratios, label=engine, linewidth=2.5 if engine == "auto" else 1.2)
        plot.set(title=title, xlabel="evaluations", ylim=(0, 1))
        plot.xaxis.set_major_formatter("{x:,.0f}")
        plot.grid(alpha=0.3)
    plots[0].set_ylabel("mean hypervolume ratio")
    plots[0].legend(frameon=False, loc="upper left")
    figure.savefig(path, metadata={"Date": None, "Creator": None})
