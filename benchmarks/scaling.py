"""Time against the number of layers, drawn for docs/performance.md."""

from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks import baselines
from benchmarks.audits import Setting, timed
from benchmarks.tables import sparse_table, tidy
from disclosure import audit

LAYERS = (30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000)
_BASELINE_LAYERS = LAYERS[:6]


def draw(setting: Setting, picture: Path) -> None:
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    glop = []
    for seed, marker in ((0, "o"), (7, "s"), (25, "^")):
        seconds = []
        for layers in LAYERS:
            result, ours = timed(partial(audit, tidy(sparse_table(layers, (3, 3), seed)), order=2), repeats=2)
            seconds.append(ours.seconds)
            if seed == 0 and layers in _BASELINE_LAYERS:
                glop.append(baselines.warm_glop(result, setting.patience / 2).seconds)
        axes.loglog(
            LAYERS, seconds, marker=marker, color="#0072B2", markerfacecolor="white", label=f"disclosure, seed {seed}"
        )
    axes.loglog(_BASELINE_LAYERS, glop, "D--", color="#D55E00", label="two warm linear programs a cell, seed 0")
    axes.set(xlabel="Layers of 3 x 3 cells, 2-way margins", ylabel="Seconds for every bound")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(picture, dpi=110, metadata={"Software": None})
