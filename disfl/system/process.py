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
    collect_rarely()
    atexit.register(spare_from_collector)


def collect_rarely() -> None:
    """Timed words, a lattice's arcs and training's samples are many and hold few cycles.

    Searching them as often as Python would takes up to half of a run.
    """
    gc.set_threshold(500_000)


def spare_from_collector() -> None:
    """Never again search what exists now, such as models and numba's objects, for cycles."""
    gc.freeze()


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
