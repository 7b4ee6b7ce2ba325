"""Machine code is kept for later processes, and never trusted blindly."""

import sys
from typing import NamedTuple

import numpy as np
import pytest

from disclosure.bounds import Control, compiler
from disclosure.bounds.machine_code import MachineCode
from disclosure.errors import CheckError


class Pair(NamedTuple):
    counts: object
    shares: object


def _divide(pair, by, weight, negated):
    for place in range(len(pair.counts)):
        pair.shares[place] = weight * (pair.counts[place] // by)
    return -len(pair.counts) if negated else len(pair.counts)


def code():
    return MachineCode(_divide, [sys.modules[__name__]])


@pytest.mark.skipif(not compiler._LINKS_MACHINE_CODE, reason="numba loads the kernels here")
def test_kept_code_is_used_again_unless_it_is_damaged(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    arguments = (Pair(np.array([7, -7]), np.zeros(2)), 2, 0.5, True)
    assert not code().is_kept()
    assert code().load(arguments)(*arguments) == -2
    assert arguments[0].shares.tolist() == [1.5, -2]
    assert code().is_kept()

    monkeypatch.setattr(MachineCode, "_compile", lambda *_: 1 / 0)
    divide = code().load(arguments)
    assert divide(arguments[0], 7, 1.0, False) == 2
    with pytest.raises(CheckError, match="failed"):
        divide(arguments[0], 0, 1.0, False)
    with pytest.raises(CheckError, match="types"):
        divide(Pair(np.zeros(2, dtype=np.int8), np.zeros(2)), *arguments[1:])
    with pytest.raises(CheckError, match="flat"):
        divide(Pair(np.arange(4)[::2], np.zeros(2)), *arguments[1:])

    (kept,) = tmp_path.glob("*.bin")
    kept.write_bytes(kept.read_bytes()[:-1])
    with pytest.raises(ZeroDivisionError):
        code().load(arguments)


def test_numba_stands_in_where_machine_code_cannot_be_made(monkeypatch):
    monkeypatch.setattr(MachineCode, "load", lambda *_: 1 / 0)
    arguments = (Pair(np.array([7, -7]), np.zeros(2)), 2, 0.5, False)
    assert compiler.Kernel(_divide).compiled(arguments, Control())(*arguments) == 2
    assert arguments[0].shares.tolist() == [1.5, -2]
