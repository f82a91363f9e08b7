"""What the command and its workers may do to a whole process, but the library may not."""

import atexit
import gc
import os
import signal
import sys
from functools import cache


def take_over() -> None:
    """Set up a process that runs nothing but disfl."""
    # A request to end unwinds like Ctrl-C, which removes unfinished outputs.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # Numba's objects, a lattice's arcs and training's samples are many and hold few cycles. Searching them
    # as often as Python would, and again on exit, takes from a third to half of a run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


@cache
def use_one_thread() -> None:
    """The model's matrices are small: more BLAS threads only spin, and fight the other workers for cores."""
    if "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1, "blas")
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"


def tell(message: object) -> None:
    """Give the user one line on standard error."""
    print(f"disfl: {message}", file=sys.stderr)
