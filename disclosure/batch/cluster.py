"""Tasks and hard cells on a Dask cluster. Dask gives the work of a lost worker to another."""

import asyncio
import logging
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from disclosure import __version__
from disclosure.batch.tasks import Product, Task, failure, perform
from disclosure.errors import InputError
from disclosure.phrases import quoted

_SECONDS_TO_CONNECT = 15
_SECONDS_FOR_A_WORKER = 120


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yield a client. Certificates for a tls:// address come from Dask's own configuration."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the folder of disclosure, run: pip install ".[dask]"') from None
    if not address.strip():
        raise InputError("--scheduler names no address. Write one such as tls://HOST:8786.")
    try:
        asyncio.run(_greet(address))
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # Dask has no one kind for a bad address or certificate
        raise InputError(
            f"No Dask scheduler could be reached at {quoted(address)}: {quoted(error, 300)}. "
            "Check the address and, for tls://, the certificates."
        ) from None
    # A lost scheduler is reported in plain words, so Dask's tracebacks are held back.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        _check_workers(client, address)
        yield client
    finally:
        client.close()
        log.setLevel(level)


@contextmanager
def executor(address: str) -> Iterator[Executor]:
    """Yield the executor for a `Control`, which sends it the searches for hard cells."""
    with connect(address) as client, _large_tasks():
        from distributed import KilledWorker

        try:
            yield client.get_executor(pure=False)
        except (CancelledError, KilledWorker):
            raise InputError(
                f"The cluster at {quoted(address)} gave up the work. Check its logs, or audit without --scheduler."
            ) from None


def on_cluster(tasks: Iterable[Task], client: Any, most: int | None = None) -> Generator[Product, None, None]:
    """Yield each task's product as it is ready, with as many under way as the cluster has threads."""
    suspects: list[Task] = []
    for task, product in _submitted(tasks, client, most):
        if product is None:
            suspects.append(task)
        else:
            yield product
    # Dask blames a worker's death on every task that it held, so each of them is tried again alone.
    for task, product in _submitted(suspects, client, 1):
        yield product or failure(task.name, "Each worker that took this table died. Give them more memory.", fault=True)


def _submitted(tasks: Iterable[Task], client: Any, most: int | None) -> Iterator[tuple[Task, Product | None]]:
    """The product is None where the task's workers kept dying."""
    from distributed import KilledWorker, as_completed

    waiting, finished = iter(tasks), as_completed(loop=client.loop)
    running: dict[str, Task] = {}
    while True:
        room = most or max(1, sum(client.nthreads().values()))
        while len(running) < room and (task := next(waiting, None)) is not None:
            with _large_tasks():
                future = client.submit(perform, task, pure=False)
            running[future.key] = task
            finished.add(future)
        if not running:
            return
        future = next(finished)
        task = running.pop(future.key)
        try:
            product = future.result()
        except KilledWorker:
            product = None
        except (CancelledError, OSError):
            raise InputError("The cluster was lost. Run the batch again, and it will go on from here.") from None
        future.release()
        yield task, product


async def _greet(address: str) -> None:
    """Try the connection first, because a client that fails to start holds up the exit for half a minute."""
    from distributed import Security, comm

    connection = await comm.connect(address, _SECONDS_TO_CONNECT, **Security().get_connection_args("client"))
    await connection.close()


def _version() -> str:
    return __version__


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
    except TimeoutError:
        raise InputError(f"The cluster at {quoted(address)} has no worker. Start one, and run this again.") from None
    for worker, version in client.run(_version, on_error="return").items():
        if version != __version__:
            raise InputError(f"The worker {worker} does not run disclosure {__version__}. Install it on every worker.")


@contextmanager
def _large_tasks() -> Iterator[None]:
    """Dask advises scattering large inputs, but what is scattered is lost with its worker."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield
