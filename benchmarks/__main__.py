"""Run the benchmarks, and print their tables in Markdown."""

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path

from benchmarks import audits, linked, maps, noise, pictures, processes, structure, suppression, trees

ROWS = {
    function.__name__: function
    for function in (
        audits.real_long_tables,
        audits.sparse_tables,
        audits.growth,
        processes.file_to_file,
        audits.large_real_tables,
        audits.short_tables,
        processes.first_audit,
        processes.start_up,
        processes.stopping,
        audits.publications,
        audits.jj_files,
        structure.reading,
        trees.hierarchies,
        trees.larger_hierarchies,
        linked.linked_tables,
        suppression.linked_suppression,
        suppression.beside_modular,
        suppression.informed_outsider,
        suppression.whole_countries,
        suppression.castro,
        noise.cell_keys,
        maps.two_maps,
        pictures.pictures,
    )
}
PARTS = [*ROWS, "scaling", "protection", "library"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--data", type=Path, help="the folder of real tables; without it only generated ones are timed")
    parser.add_argument("--argus", type=Path, help="the Python of an environment that has pytauargus")
    parser.add_argument("--patience", type=float, default=5, help="seconds for a baseline, before it is extrapolated")
    parser.add_argument("--picture", type=Path, default=Path("docs/scaling.png"), help="where the plot goes")
    options = parser.parse_args()
    setting = audits.Setting(options.data, options.argus, options.patience)
    print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
    audits.warm_up()
    print("| Work | Ours | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    for name in (name for name in ROWS if name in options.only):
        for row in ROWS[name](setting):
            met = "yes" if row.met else "**no**"
            print(f"| {row.work} | {row.ours} | {row.baseline} | {row.ratio} | {row.target} | {met} |", flush=True)
    if "scaling" in options.only:
        import_module("benchmarks.scaling").draw(setting, options.picture)
    if "protection" in options.only:
        import_module("benchmarks.protection").main(options.data, options.argus)
    if "library" in options.only:
        print()
        import_module("benchmarks.library").main()


if __name__ == "__main__":
    main()
