"""What a release shows to programs, found through its public names only.

To record a new release, copy the newest folder here under the new version's name and run this file. The folders of
earlier releases never change.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shutil
from pathlib import Path

import pandas as pd

import disclosure
from disclosure import optimize
from disclosure.cli import main

HERE = Path(__file__).parent
CELL = ("North", "young", "f")
OTHER_CELL = ("West", "old", "m")
PROTECT = "protect tables/cases.csv --order 2 --by suppression --known tables/known.csv --out-dir release"

# The documented members of each kind of answer.
MEMBERS = {
    "Result": "decision cells exposed findings small_counts disclosed_groups witness encoding explain possible_values "
    "sum_bounds joint_exposure save_evidence evidence_bytes save save_shareable plot_heat_map plot_intervals "
    "plot_widths",
    "Encoding": "program route reason nfold",
    "Explanation": "headline arguments tables",
    "Argument": "claim formula terms figures remark reasoning count",
    "Values": "possible impossible undecided",
    "Sum": "value lower upper lower_attained upper_attained exact",
    "JointExposure": "corners vertices tie worst plot",
    "Protected": "public confidential tables cost figures audit optimal alternatives findings_by_margin command save",
    "Cost": "figures exact rounded withheld",
    "LineSums": "shape margins cells table",
}


def run(*words):
    """Return the exit status and all that was printed."""
    screen = io.StringIO()
    with contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
        status = main(list(words))
    return status, screen.getvalue()


def answers():
    table = HERE / "0.1.0" / "tables" / "cases.csv"
    result = disclosure.audit(table, order=2)
    protected = disclosure.protect(table, order=2, by="margins")
    explanation = result.explain(CELL, seconds=200)
    return {
        "Result": result,
        "Encoding": result.encoding,
        "Explanation": explanation,
        "Argument": explanation.arguments[0],
        "Values": result.possible_values(CELL),
        "Sum": result.sum_bounds([CELL, OTHER_CELL]),
        "JointExposure": result.joint_exposure([CELL], [OTHER_CELL]),
        "Protected": protected,
        "Cost": protected.cost,
        "LineSums": optimize.subset_sum_table(4, [2, 3]),
    }


def names():
    """Return each public name with its description."""
    found = {name: getattr(disclosure, name) for name in disclosure.__all__}
    found |= {f"optimize.{name}": getattr(optimize, name) for name in optimize.__all__}
    found["datasets.load"] = disclosure.datasets.load
    for kind, answer in answers().items():
        found |= {f"{kind}.{name}": getattr(answer, name) for name in MEMBERS[kind].split()}
    return {name: described(thing) for name, thing in found.items()}


def described(thing):
    if inspect.isroutine(thing):
        return {"arguments": [_argument(one) for one in inspect.signature(thing).parameters.values()]}
    if inspect.isclass(thing):
        return {"is": [base.__name__ for base in thing.__mro__ if issubclass(base, BaseException)]}
    if isinstance(thing, pd.DataFrame):
        return {"columns": list(thing.columns), "index": list(thing.index.names)}
    if dataclasses.is_dataclass(thing):
        return {}
    return {"is": [base.__name__ for base in type(thing).__mro__ if base.__module__ == "builtins"]}


def _argument(parameter):
    """Return the name, the kind and the default. That of a required argument is None."""
    if parameter.default is parameter.empty:
        default = None
    elif callable(parameter.default):
        default = "a function"
    else:
        default = repr(parameter.default)
    return [parameter.name, parameter.kind.name, default]


def flags(command):
    """Return each flag in a command's help, and whether it takes a value."""
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)( \S)?", run(command, "--help")[1], re.MULTILINE)
    return {flag: bool(value) for flag, value in listed}


def record(folder):
    with contextlib.chdir(folder):
        for name in ("reports", "release"):
            shutil.rmtree(name, ignore_errors=True)
        assert run("batch", "plan.toml", "--jobs", "1")[0] == 0
        assert run(*PROTECT.split())[0] == 0
    face = names() | {f"disclosure {name}": flags(name) for name in ("app", "audit", "batch", "protect", "verify")}
    lines = [f"{json.dumps(name)}: {json.dumps(description)}" for name, description in face.items()]
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(HERE / disclosure.__version__)
