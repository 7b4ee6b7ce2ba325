import subprocess
import sys

import pytest

from disclosure import optimize

SCRIPT = """
import sys
import disclosure.errors
before = set(sys.modules)
from disclosure import optimize
print(*(name for name in set(sys.modules) - before if name.startswith("disclosure.optimize.")))
assert all(callable(getattr(optimize, name)) for name in optimize.__all__)
optimize.transport({(0,): [1, 1], (1,): [1, 1]}, [[1, 0], [0, 1]])
print(*(name for name in set(sys.modules) - before if not name.startswith("disclosure.optimize")))
"""


def test_modules_load_on_first_use_and_need_only_numpy():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    early, loaded = run.stdout.split("\n")[:2]
    assert not early
    assert {name.split(".")[0] for name in loaded.split()} - sys.stdlib_module_names <= {"numpy"}


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="simplify"):
        _ = optimize.simplify
