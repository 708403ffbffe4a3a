"""A progress bar that shows only on a terminal, and only once the work has proved long."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[int], None]


@contextmanager
def progress_bar(total: int, unit: str, shown: bool) -> Iterator[Advance]:
    """Yield a function that counts finished work, from any thread."""
    if not shown:
        yield lambda count: None
        return
    from tqdm import tqdm

    lock = threading.Lock()
    with tqdm(total=total, unit=f" {unit}", delay=1, disable=None, leave=False) as bar:

        def advance(count: int) -> None:
            with lock:
                bar.update(count)

        yield advance
