from threadpoolctl import threadpool_info, threadpool_limits

from effint._support.blas import one_blas_thread


def blas_threads():
    return {own["num_threads"] for own in threadpool_info() if own["user_api"] == "blas"}


def test_the_limit_holds_each_time_and_the_callers_comes_back():
    for count in (2, 3):
        with threadpool_limits(count, "blas"):
            before = blas_threads()
            with one_blas_thread():
                assert blas_threads() <= {1}
            assert blas_threads() == before
