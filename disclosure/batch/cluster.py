"""Tasks and hard cells on a Dask cluster. Dask gives the work of a lost worker to another."""

import asyncio
import logging
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from disclosure import __version__
from disclosure.batch.tasks import Product, Task, failure, perform
from disclosure.errors import InputError, Remedy, mention
from disclosure.phrases import quoted

_SECONDS_TO_CONNECT = 15
_SECONDS_FOR_A_WORKER = 120
_POLL_SECONDS = 0.5


class Cluster(Executor):
    """An executor whose futures all end. Dask's own wait for ever once the last worker has gone."""

    def __init__(self, client: Any, address: str) -> None:
        self.name = f"The cluster at {quoted(address)}"
        self.threads = sum(client.nthreads().values())
        self._client = client
        self._loop = client.loop.asyncio_loop
        self._watch = asyncio.run_coroutine_threadsafe(self._until_deserted(), self._loop)

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return asyncio.run_coroutine_threadsafe(self._answer(function, arguments), self._loop)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._watch.cancel()

    async def _until_deserted(self) -> None:
        """Return once no worker has been seen for too long. A scheduler that does not answer shows none."""
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _SECONDS_FOR_A_WORKER:
            await asyncio.sleep(_POLL_SECONDS)
            with suppress(OSError):
                self.threads = await asyncio.wait_for(self._threads(), _SECONDS_TO_CONNECT)
                if self.threads:
                    last_seen = time.monotonic()

    async def _threads(self) -> int:
        if self._client.status != "running":
            return 0
        return sum((await self._client.nthreads()).values())

    async def _answer(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        lost = InputError(f"{self.name} was lost. Start it, and run this again.")
        if self._client.status != "running":
            raise lost
        with _large_tasks():
            future = self._client.submit(_run_as, __version__, function, *arguments, pure=False)
        answer = asyncio.ensure_future(future)
        try:
            while not answer.done():
                if self._watch.done():
                    raise InputError(
                        f"{self.name} has had no worker for {_SECONDS_FOR_A_WORKER} seconds. "
                        "Start one, and run this again."
                    )
                await asyncio.wait([answer], timeout=_POLL_SECONDS)
            if answer.cancelled():
                raise lost
            return answer.result()
        except (CancelledError, OSError):
            raise lost from None
        finally:
            answer.cancel()
            future.release()


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """Certificates for a tls:// address come from Dask's own configuration."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            mention("scheduler") + ' needs Dask. In the folder of disclosure, run: pip install ".[dask]"'
        ) from None
    if not address.strip():
        raise InputError(mention("scheduler") + " names no address. Write one such as tls://HOST:8786.")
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
        with Cluster(client, address) as cluster:
            yield cluster
    finally:
        with suppress(OSError):  # a scheduler that does not answer makes this time out
            client.close()
        log.setLevel(level)


@contextmanager
def executor(address: str) -> Iterator[Executor]:
    """Yield the executor for a `Control`, which sends it the searches for hard cells."""
    with connect(address) as cluster:
        from distributed import KilledWorker

        try:
            yield cluster
        except KilledWorker:
            raise InputError(
                f"The cluster at {quoted(address)} gave up the work.",
                Remedy("Check its logs, or audit without", scheduler=None),
            ) from None


def on_cluster(tasks: Iterable[Task], cluster: Cluster, most: int | None = None) -> Generator[Product, None, None]:
    """Yield each task's product as it is ready, with as many under way as the cluster has threads."""
    suspects: list[Task] = []
    for task, product in _submitted(tasks, cluster, most):
        if product is None:
            suspects.append(task)
        else:
            yield product
    # Dask blames a worker's death on every task that it held, so each of them is tried again alone.
    for task, product in _submitted(suspects, cluster, 1):
        yield product or failure(task.name, "Each worker that took this table died. Give them more memory.", fault=True)


def _submitted(tasks: Iterable[Task], cluster: Cluster, most: int | None) -> Iterator[tuple[Task, Product | None]]:
    """The product is None where the task's workers kept dying."""
    from distributed import KilledWorker

    waiting = iter(tasks)
    running: dict[Future[Product], Task] = {}
    while True:
        room = (most or cluster.threads or 1) - len(running)
        for task in islice(waiting, max(0, room)):
            running[cluster.submit(perform, task)] = task
        if not running:
            return
        # Ctrl-C cannot end a wait without a limit on Windows.
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            try:
                product = future.result()
            except KilledWorker:
                product = None
            except InputError as error:
                raise InputError(f"{error} The finished audits are kept, and the batch goes on from there.") from None
            yield running.pop(future), product


async def _greet(address: str) -> None:
    """Try the connection first, because a client that fails to start holds up the exit for half a minute."""
    from distributed import Security, comm

    connection = await comm.connect(address, _SECONDS_TO_CONNECT, **Security().get_connection_args("client"))
    await connection.close()


def _version() -> str:
    """Every release has this function under this name, so that any worker can be asked."""
    return __version__


def _run_as(version: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Run on a worker, which may have joined since the versions were checked."""
    if version != __version__:
        raise InputError(f"A worker runs disclosure {__version__}, and not {version}. Install that on every worker.")
    return function(*arguments)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        versions = client.run(_version, on_error="return")
    except OSError:
        raise InputError(f"The cluster at {quoted(address)} has no worker. Start one, and run this again.") from None
    for worker, version in versions.items():
        just_lost = isinstance(version, OSError)
        if version != __version__ and not just_lost:
            raise InputError(f"The worker {worker} does not run disclosure {__version__}. Install it on every worker.")


@contextmanager
def _large_tasks() -> Iterator[None]:
    """Dask advises scattering large inputs, but what is scattered is lost with its worker."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield
