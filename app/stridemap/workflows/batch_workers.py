"""Where a batch runs: in this process, in several on this computer, or on a Dask cluster."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool

from stridemap.core.errors import StridemapError
from stridemap.core.progress import Progress
from stridemap.workflows.batch_job import Job, Result, crashed, run_job

USUAL_PROCESSES = min(os.cpu_count() or 1, 4)  # each needs about half a gigabyte for a week
_POLL_S = 0.1
_CONNECT_S = 15


def in_this_process(jobs: Sequence[Job], progress: Progress) -> Iterator[Result]:
    for number, job in enumerate(jobs):
        yield run_job(job, progress.part(number / len(jobs), (number + 1) / len(jobs)))


def in_processes(jobs: Sequence[Job], processes: int, progress: Progress) -> Iterator[Result]:
    """A process that dies takes its pool with it. The files then under way are tried again, each alone."""
    waiting, done = list(jobs), 0
    while waiting:
        suspects = []
        with _pool(min(processes, len(waiting))) as pool:
            running: dict[Future[Result], Job] = {}
            while running or (waiting and not suspects):
                while waiting and not suspects and len(running) < processes:
                    job = waiting.pop(0)
                    running[_submitted(pool, job)] = job
                for future in _next_finished(running, progress, done, len(jobs)):
                    job = running.pop(future)
                    if future.exception():
                        suspects.append(job)
                    else:
                        done += 1
                        yield future.result()
        for job in suspects:
            done += 1
            with _pool(1) as pool:
                yield _outcome(_submitted(pool, job), job)


def on_cluster(jobs: Sequence[Job], address: str, progress: Progress) -> Iterator[Result]:
    """Dask gives a lost worker's files to the others. Workers must see the same paths as this computer."""
    try:
        from distributed import Client
    except ImportError as error:
        raise StridemapError(
            'A cluster needs Dask. Install it with: pip install "stridemap[cluster]"'
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StridemapError(f"No Dask scheduler answers at {address}. Check the address.") from error
    with client:
        executor = client.get_executor(pure=False)
        running = {executor.submit(run_job, job): job for job in jobs}
        while running:
            for future in _next_finished(running, progress, len(jobs) - len(running), len(jobs)):
                yield _outcome(future, running.pop(future))


def _pool(processes: int) -> Executor:
    # Forking a process that has threads, as the window does, can deadlock.
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"))


def _submitted(pool: Executor, job: Job) -> Future[Result]:
    try:
        return pool.submit(run_job, job)
    except BrokenProcessPool as error:
        failed = Future[Result]()
        failed.set_exception(error)
        return failed


def _next_finished(
    running: dict[Future[Result], Job], progress: Progress, done: int, total: int
) -> set[Future[Result]]:
    progress.report(done / total, f"Analysing recordings: {done} of {total} done")
    return wait(running, _POLL_S, FIRST_COMPLETED).done


def _outcome(future: Future[Result], job: Job) -> Result:
    try:
        return future.result()
    except Exception as error:
        return crashed(job, error)
