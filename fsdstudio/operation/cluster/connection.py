"""The asking side: it hands orders to a scheduler, and never waits for one without watching the cluster."""

import asyncio
import concurrent.futures
import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Coroutine, Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, Future, KilledWorker

from fsdstudio.operation.cluster.agreement import release
from fsdstudio.operation.cluster.orders import Order
from fsdstudio.problems import InputError, Problem

T = TypeVar("T")

_TICK_S = 0.1
_ROLL_CALL_S = 0.5
_CLOSING_S = 2.0
_ORDERS_PER_THREAD = 2
"""One that runs, and one that is ready for when it ends."""


class ClusterError(InputError):
    """A fault of the cluster, which says nothing about the study."""


@dataclass
class _Task:
    number: int
    order: Order[Any]
    pieces: dict[str, Future[bytes]] = field(default_factory=dict)
    """Those that a worker has asked for."""
    future: Future[Any] | None = None


class Connection:
    def __init__(self, address: str) -> None:
        self._address = address
        self._patience_s = float(parse_timedelta(dask.config.get("distributed.comm.timeouts.connect")))
        self._client = self._connect()
        self._threads = 0
        self._heard = self._staffed = time.monotonic()
        self._roll_call = self._in_background(self._call_the_roll())

    def close(self) -> None:
        self._roll_call.cancel()
        with suppress(OSError):  # a scheduler that has gone cannot be taken leave of
            self._client.close(timeout=_CLOSING_S)

    def answers(self, orders: Iterable[Order[T]], tick: Callable[[], None]) -> Generator[tuple[int, T], None, None]:
        """Each order's number and answer, as they come. Orders are drawn only as threads come free for them.

        `tick` is called while waiting. If it raises, or the generator is closed, the rest are abandoned.
        """
        waiting = (_Task(number, order) for number, order in enumerate(orders))
        flying: dict[concurrent.futures.Future[Any], _Task] = {}
        try:
            while True:
                for task in islice(waiting, max(_ORDERS_PER_THREAD * max(self._threads, 1) - len(flying), 0)):
                    flying[self._send(task)] = task
                if not flying:
                    return
                tick()
                self._require_alive()
                come, _ = concurrent.futures.wait(flying, _TICK_S, concurrent.futures.FIRST_COMPLETED)
                for reply in sorted(come, key=lambda one: not _is_answer(one)):  # what is finished, before a failure
                    task = flying.pop(reply)
                    worker, kind, content = self._opened(reply, task.order)
                    if kind == "done":
                        yield task.number, pickle.loads(content)
                    else:
                        flying[self._send(task, worker, content)] = task
        finally:
            for reply, task in flying.items():
                reply.cancel()
                if task.future:
                    task.future.release()

    def _connect(self) -> Client:
        remedy = "Give the address that `dask scheduler` prints, such as tcp://10.0.0.5:8786, and see that it runs."
        if not isinstance(self._address, str) or not self._address.strip():
            raise _failure(f"{self._address!r} is not a scheduler's address.", remedy)
        try:
            return Client(self._address, timeout=self._patience_s, set_as_default=False, name="fsdstudio")
        except Exception as cause:  # whatever listens there may answer anything
            reason = " ".join(str(cause.__cause__ or cause).split()).rpartition(">: ")[2][:200] or type(cause).__name__
            raise _failure(f"The scheduler at {self._address} cannot be reached ({reason}).", remedy) from None

    def _send(
        self, task: _Task, worker: str | None = None, lacking: Iterable[str] = ()
    ) -> concurrent.futures.Future[Any]:
        """A piece is a task too, and not scattered data, so that it outlives the workers that hold it."""
        client, contents = self._client, dict(task.order.pieces)
        where: dict[str, Any] = {"workers": [worker], "allow_other_workers": True} if worker else {}
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                for digest in lacking:
                    key = f"fsdstudio_piece-{digest}-{client.id}"
                    task.pieces[digest] = client.submit(bytes, contents[digest], key=key, priority=1, **where)
            arguments = release(), task.order.packed(), *task.pieces.values()
            task.future = client.submit(_entry(), *arguments, key=f"fsdstudio-{uuid.uuid4().hex}", **where)
        except Exception:
            self._require_alive()
            raise
        return self._in_background(_awaited(task.future))

    def _opened(self, reply: concurrent.futures.Future[Any], order: Order[Any]) -> tuple[str, str, Any]:
        try:
            worker, name, kind, content = reply.result()
        except KilledWorker as failure:
            message = f"Workers keep dying on {order.subject}, the last at {failure.last_worker.address}."
            raise _failure(message, "See their logs: they may need more memory.") from None
        except (concurrent.futures.CancelledError, OSError):
            raise self._lost() from None
        except Exception as failure:
            remedy = "Give the scheduler and the workers the same Python and Dask as this machine."
            raise _failure(f"The cluster cannot run {order.subject} ({failure!r:.200}).", remedy) from None
        if kind == "unfit":
            named = worker if name == worker else f"{name} at {worker}"
            raise _failure(f"The worker {named} {content[0]}", content[1])
        return worker, kind, content

    def _require_alive(self) -> None:
        if self._client.status != "running" or time.monotonic() - self._heard > self._patience_s:
            raise self._lost()
        if self._heard - self._staffed > self._patience_s:
            message = f"The scheduler at {self._address} has had no worker for {self._patience_s:g} s."
            raise _failure(message, f"Start some with `dask worker {self._address}`, and run this again.")

    def _lost(self) -> ClusterError:
        message = f"The scheduler at {self._address} has stopped answering, or has dropped the work."
        return _failure(message, "See that it runs, and run this again.")

    async def _call_the_roll(self) -> None:
        while True:
            with suppress(OSError):
                self._threads = sum((await self._client.nthreads()).values())
                self._heard = time.monotonic()
                if self._threads:
                    self._staffed = self._heard
            await asyncio.sleep(_ROLL_CALL_S)

    def _in_background(self, work: Coroutine[Any, Any, T]) -> concurrent.futures.Future[T]:
        """On the client's own thread. Its blocking calls would hold up progress and cancel, some of them for ever."""
        loop: Any = self._client.loop
        return asyncio.run_coroutine_threadsafe(work, loop.asyncio_loop)


def _entry() -> Callable[..., tuple[str, str, str, Any]]:
    """A nested function travels as code, so the scheduler needs no FSD Studio, and a worker without it can say so."""

    def enter(release, order, *pieces):  # type: ignore[no-untyped-def]
        from distributed import get_worker

        who = get_worker().address, str(get_worker().name)
        try:
            from fsdstudio.operation.cluster.worker import serve
        except Exception as failure:
            remedy = f"Install FSD Studio {release} there, and restart the worker."
            return *who, "unfit", (f"cannot import FSD Studio ({failure!r}).", remedy)
        return *who, *serve(release, order, pieces)

    return enter


async def _awaited(future: Future[Any]) -> Any:
    return await future


def _is_answer(reply: concurrent.futures.Future[Any]) -> bool:
    return not reply.cancelled() and reply.exception() is None and reply.result()[2] == "done"


def _failure(message: str, remedy: str) -> ClusterError:
    return ClusterError([Problem("error", message, remedy)])
