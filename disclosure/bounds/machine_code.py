"""Compiled kernels, kept on disk as plain machine code.

Loading a kernel through numba takes about 0.6 s, which is longer than most audits. LLVM alone loads it in a tenth of
that. So numba is imported only to compile, once for each version of a kernel and kind of processor.
"""

import ctypes
import hashlib
import inspect
import os
import platform
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from disclosure.errors import CheckError

_ENTRY = "kernel"
# As numba calls a function: places for its answer and its error, then the arrays' addresses and all numbers.
_CALL = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 5)
_OF_NUMBA = ("numba", "NRT", "Py", "_Py")
_DIGEST = hashlib.sha256().digest_size
_LLVM = threading.Lock()


class MachineCode:
    """A function of flat arrays, numbers and named tuples of them, that returns a whole number or nothing."""

    def __init__(self, function: Callable[..., Any], modules: Sequence[ModuleType]) -> None:
        """`modules` hold the function and all that it calls."""
        self._function, self._modules = function, modules
        # Read now, since the files may be replaced while the process runs.
        self._sources = b"".join(Path(path).read_bytes() for path in (__file__, *map(inspect.getfile, modules)))

    def is_kept(self) -> bool:
        return any(path.exists() for path in self._paths)

    def load(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """Return the function for arguments of these types, compiling it if no sound copy is kept."""
        entry = _Entry(arguments)
        with _LLVM:
            machine, host = _machine()
            purpose = (host + entry.source).encode()
            code = self._read(purpose) or self._compile(entry, machine, purpose)
            return _Loaded(code, machine, _kinds(arguments))

    def through_numba(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """Return the same function as numba compiles and keeps it. A new installation renews its cache."""
        import numba

        self._register()
        signature = tuple(map(numba.typeof, arguments))
        compiled: Callable[..., Any]
        try:
            compiled = numba.njit(signature, nogil=True, _nrt=False, cache=True)(self._function)
        except (RuntimeError, OSError):  # no folder to keep the cache in
            compiled = numba.njit(signature, nogil=True, _nrt=False)(self._function)
        return compiled

    def _register(self) -> None:
        """Kernels allocate nothing, and counting references to their arrays would take most of their time."""
        from numba.extending import register_jitable

        for module in self._modules:
            for _, other in inspect.getmembers(module, inspect.isfunction):
                if other.__module__ == module.__name__:
                    register_jitable(_nrt=False, no_cfunc_wrapper=True, forceinline=len(self._modules) == 1)(other)

    @cached_property
    def _paths(self) -> list[Path]:
        """Where the code may be kept. Its name changes with its source, and with the compiler."""
        compilers = [spec.origin for name in ("numba", "llvmlite") if (spec := find_spec(name)) and spec.origin]
        digest = hashlib.sha256(repr([platform.machine(), *map(os.path.getmtime, compilers)]).encode())
        digest.update(self._sources)
        name = f"{self._function.__name__}-{digest.hexdigest()[:16]}.bin"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return [Path(chosen, name)]
        paths = [Path(inspect.getfile(self._function)).with_name("__pycache__") / name]
        with suppress(RuntimeError):  # no home
            paths.append(Path.home() / ".cache" / "disclosure" / name)
        return paths

    def _read(self, purpose: bytes) -> bytes | None:
        """A copy that is damaged, or made for another processor, fails its checksum."""
        for path in self._paths:
            with suppress(OSError):
                kept = path.read_bytes()
                if hashlib.sha256(purpose + kept[_DIGEST:]).digest() == kept[:_DIGEST]:
                    return kept[_DIGEST:]
        return None

    def _keep(self, code: bytes, purpose: bytes) -> None:
        for path in self._paths:
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                part = path.with_suffix(f".{os.getpid()}")
                part.write_bytes(hashlib.sha256(purpose + code).digest() + code)
                part.replace(path)
                return

    def _compile(self, entry: "_Entry", machine: Any, purpose: bytes) -> bytes:
        import numba
        from llvmlite import binding
        from numba.extending import intrinsic

        self._register()
        names = {"function": self._function, "array": intrinsic(_array), "np": np, "__name__": __name__, **entry.tuples}
        answering = inspect.signature(self._function).return_annotation is not None
        exec(entry.source + ("    return answer\n" if answering else "    return 0\n"), names)
        signature = numba.int64(*map(numba.types.CPointer, (numba.types.voidptr, numba.int64, numba.float64)))
        compiled = numba.njit(signature, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(names["entry"])
        program = binding.parse_assembly(compiled.inspect_llvm(signature.args))
        program.get_function(compiled.overloads[signature.args].fndesc.llvm_func_name).name = _ENTRY
        code: bytes = machine.emit_object(program)
        if not any(one.is_declaration and one.name.startswith(_OF_NUMBA) for one in program.functions):
            self._keep(code, purpose)
        return code


def _array(typing: Any, address: Any, length: Any, kind: Any) -> tuple[Any, Any]:
    """Make an array of memory that Python owns. `numba.carray` would need numba's runtime for that."""
    import numba

    wanted = numba.types.Array(kind.dtype, 1, "C")

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        array = context.make_array(wanted)(context, builder)
        step = context.get_constant(numba.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        data = builder.bitcast(values[0], array.data.type)
        context.populate_array(array, data=data, shape=[values[1]], strides=[step], itemsize=step, meminfo=None)
        return array._getvalue()

    return wanted(address, length, kind), build


class _Entry:
    """The source of a function that puts the arguments together again from three flat lists."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.tuples: dict[str, type] = {}
        self._used = {"addresses": 0, "wholes": 0, "reals": 0}
        call = ", ".join(map(self._spelled, arguments))
        self.source = f"def entry(addresses, wholes, reals):\n    answer = function({call})\n"

    def _spelled(self, argument: Any) -> str:
        if isinstance(argument, tuple):
            name = f"Tuple{len(self.tuples)}"
            self.tuples[name] = type(argument)
            return f"{name}({', '.join(map(self._spelled, argument))})"
        if isinstance(argument, np.ndarray):
            return f"array({self._next('addresses')}, {self._next('wholes')}, np.{argument.dtype.type.__name__})"
        if isinstance(argument, bool | np.bool_):
            return f"{self._next('wholes')} != 0"
        return self._next("reals" if isinstance(argument, float) else "wholes")

    def _next(self, kind: str) -> str:
        self._used[kind] += 1
        return f"{kind}[{self._used[kind] - 1}]"


class _Loaded:
    """Calls release the GIL."""

    def __init__(self, code: bytes, machine: Any, kinds: list[object]) -> None:
        from llvmlite import binding

        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
        self._engine.add_object_file(binding.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self._call = _CALL(self._engine.get_function_address(_ENTRY))
        self._kinds = kinds

    def __call__(self, *arguments: Any) -> int:
        if _kinds(arguments) != self._kinds:
            raise CheckError("A kernel was called with other types than it was compiled for.")
        addresses, wholes, reals = list[int](), list[int](), list[float]()
        for leaf in _leaves(arguments):
            if isinstance(leaf, np.ndarray):
                addresses.append(leaf.ctypes.data)
                wholes.append(len(leaf))
            else:
                (reals if isinstance(leaf, float) else wholes).append(leaf)
        answer = np.zeros(1, dtype=np.int64)
        lists = (np.array(addresses, np.uintp), np.array(wholes, np.int64), np.array(reals, np.float64))
        places = (answer, np.zeros(1, dtype=np.uintp), *lists)
        if self._call(*(place.ctypes.data for place in places)):
            raise CheckError("A compiled kernel failed.")
        return int(answer[0])


def _leaves(arguments: tuple[Any, ...]) -> Iterator[Any]:
    for argument in arguments:
        if isinstance(argument, tuple):
            yield from _leaves(argument)
        else:
            yield argument


def _kinds(arguments: tuple[Any, ...]) -> list[object]:
    """Machine code trusts the layout of what it is given, so each call is compared with the first."""
    kinds: list[object] = []
    for leaf in _leaves(arguments):
        if not isinstance(leaf, np.ndarray):
            kinds.append(isinstance(leaf, float))
        elif leaf.ndim == 1 and leaf.flags.c_contiguous:
            kinds.append(leaf.dtype)
        else:
            raise CheckError("A kernel was given an array that is not flat.")
    return kinds


def _machine() -> tuple[Any, str]:
    """Return LLVM's code generator for this processor, set as numba sets it, and a name for the processor."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target, name, features = binding.Target.from_triple(binding.get_process_triple()), binding.get_host_cpu_name(), ""
    with suppress(RuntimeError):  # not every system tells
        features = binding.get_host_cpu_features().flatten()
    placing = "static" if target.name.startswith("x86") else "default"
    machine = target.create_target_machine(name, features, opt=3, reloc=placing, codemodel="jitdefault", jit=True)
    return machine, f"{target.triple} {name} {features}"
