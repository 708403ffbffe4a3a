"""Keep BLAS from starting threads of its own."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache

from threadpoolctl import ThreadpoolController


def one_blas_thread() -> AbstractContextManager[object]:
    """Hold every loaded BLAS to one thread, from now to the end of the ``with`` block."""
    return _libraries(len(sys.modules)).limit(limits=1, user_api="blas")


@lru_cache(maxsize=1)
def _libraries(n_modules: int) -> ThreadpoolController:
    """Finding them takes longer than a small search, and only an import brings a new one."""
    return ThreadpoolController()
