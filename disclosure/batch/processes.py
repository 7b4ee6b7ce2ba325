"""Tasks on local processes.

A pool from the standard library fails every task when one process dies, and cannot end one that is at work.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait

from disclosure.batch.tasks import Product, Task, failure, perform
from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.settings import FLAGS


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.name = ""
        with _ignoring_interrupts():
            self.process.start()
        theirs.close()

    def give(self, task: Task) -> None:
        self.name = task.name
        with suppress(OSError):  # a dead process is found out by `take`
            self.pipe.send(task)

    def take(self) -> Product:
        try:
            product: Product = self.pipe.recv()
        except (EOFError, OSError):
            self.end()
            cause = f"The process that audited this table died, with the status {self.process.exitcode}."
            way = Remedy("If memory ran out, run fewer at once, with", jobs=CHOOSE)
            return failure(self.name, FLAGS.say(Note(cause, way)), fault=True)
        return product

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def on_processes(tasks: Iterable[Task], most: int) -> Generator[Product, None, None]:
    """Yield each task's product as it is ready. A task is drawn only when a process is free for it."""
    waiting = iter(tasks)
    idle = list[_Worker]()
    busy = list[_Worker]()
    try:
        while True:
            while len(busy) < most and (task := next(waiting, None)) is not None:
                busy.append(idle.pop() if idle else _Worker())
                busy[-1].give(task)
            if not busy:
                return
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                product = worker.take()
                busy.remove(worker)
                if worker.process.is_alive():
                    idle.append(worker)
                yield product
    finally:
        for worker in (*busy, *idle):
            worker.end()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(perform(pipe.recv()))


def _end_with_parent() -> None:
    """A batch that is killed cannot end its workers."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal. One started here ignores it from its first moment."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
