"""Run tasks in this process, in several, or on a Dask cluster. A task holds paths, not data."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor

from effint._support.jit import thread_count
from effint.errors import InputError
from effint.studies.work import FileOutcome, Task, run_task

_CONNECTION_SECONDS = 20


def run_tasks(tasks: list[Task], jobs: int, scheduler: str | None) -> Iterator[list[FileOutcome]]:
    """Yield each task's outcomes as it finishes."""
    if scheduler and tasks:
        return _on_cluster(tasks, scheduler)
    if jobs > 1 and len(tasks) > 1:
        return _in_processes(tasks, min(jobs, len(tasks)))
    return map(run_task, tasks)


def _numbered(number: int, task: Task, threads: int) -> tuple[int, list[FileOutcome]]:
    return number, run_task(task, threads)


def _in_processes(tasks: list[Task], jobs: int) -> Iterator[list[FileOutcome]]:
    from joblib import Parallel, delayed, parallel_config

    threads, left = max(thread_count() // jobs, 1), dict(enumerate(tasks))
    alone = False
    while left:
        # A process that dies takes the whole pool along. Then the first task goes alone, so that
        # one which always kills its process is found, and fails by itself.
        batch = list(left)[:1] if alone else list(left)
        try:
            with parallel_config("loky", inner_max_num_threads=threads):
                pool = Parallel(jobs, return_as="generator_unordered", batch_size=1)
                for number, outcomes in pool(
                    delayed(_numbered)(n, left[n], threads) for n in batch
                ):
                    del left[number]
                    yield outcomes
            alone = False
        except BrokenExecutor:
            if alone:
                yield _failed(
                    left.pop(batch[0]), "its process was killed, perhaps for lack of memory"
                )
            alone = not alone


def _on_worker(task: Task) -> list[FileOutcome]:
    from distributed import get_worker

    if not task.job.folder.is_dir():
        return _failed(task, f"the worker cannot see {task.job.folder}; share the file system")
    return run_task(task, min(get_worker().state.nthreads, thread_count()))


def _on_cluster(tasks: list[Task], address: str) -> Iterator[list[FileOutcome]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install 'effint[cluster]'.") from None
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = {client.submit(_on_worker, task, pure=False): task for task in tasks}
        for future in as_completed(futures, loop=client.loop):
            try:
                outcomes = future.result()
            except Exception as error:  # such as a task that killed one worker after another
                outcomes = _failed(futures[future], f"the cluster could not run it: {error!r}")
            future.release()  # or a worker's death would have it done again
            yield outcomes


def _failed(task: Task, cause: str) -> list[FileOutcome]:
    folder = task.job.folder
    return [FileOutcome(m.path, folder / m.output, "failed", cause) for m in task.pending]
