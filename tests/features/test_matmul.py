"""The compiled kernel agrees with the panels, whichever machine filled the cache."""

import os
import subprocess
import sys

import pytest

CHECK = """
import numpy as np
from disfl.features.encoder import matmul

random = np.random.default_rng(0)
for rows, depth, columns in [(1, 1, 1), (7, 20, 33), (203, 17, 64)]:
    left, right = random.random((rows, depth), np.float32), random.random((depth, columns), np.float32)
    panels = matmul.panels(right)
    width = panels.size // depth
    out = np.full((rows + 9, width + 40), -1, np.float32)
    matmul.multiply(left, panels, out, rows)
    np.testing.assert_allclose(out[:rows, :columns], left @ right, rtol=1e-5)
    assert (out[rows:] == -1).all() and (out[:, width:] == -1).all()
    left, right = random.integers(-6, 7, (rows, depth)), random.integers(-64, 65, (depth, columns))
    levels, pairs, panels = left + matmul.LEFT_ZERO, (depth + 1) // 2, matmul.byte_panels(right)
    packed = ((levels[:, :pairs] | levels[:, -pairs:] << 8) * 0x10001).astype(np.int32)
    width = len(panels) * panels.shape[2]
    out = np.full((rows + 9, width + 40), -1, np.int16)
    matmul.multiply(packed, panels, out, rows)
    np.testing.assert_array_equal(out[:rows, :columns], left @ right)
    assert (out[rows:] == -1).all() and (out[:, width:] == -1).all()
print(sum(matmul.multiply.dispatcher.stats.cache_hits.values()))
"""
AVX_512_HOST = """
from numba.core import codegen
codegen.get_host_cpu_features = lambda: "+avx512f"
"""
AVX_512_TILE = """
from disfl.features.encoder import matmul
matmul._tile_shape = lambda context, right: (8, 2)
"""


@pytest.mark.parametrize("builder", [AVX_512_HOST, AVX_512_TILE], ids=["host", "tile"])
def test_a_portable_cache_serves_a_machine_with_other_registers(tmp_path, builder):
    def cache_hits(script, **variables):
        variables = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)} | variables
        done = subprocess.run(
            [sys.executable, "-Werror::RuntimeWarning", "-c", script],
            env=variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return int(done.stdout)

    assert cache_hits(builder + CHECK) == 0
    assert cache_hits(CHECK, NUMBA_ENABLE_AVX="0") == 2


@pytest.mark.parametrize("features", ["+avx2", "+avx2,+avx512f,+avx512bw"])
def test_each_width_of_vector_gives_the_same_products(tmp_path, features):
    from llvmlite.binding import get_host_cpu_features

    if not all(get_host_cpu_features().get(name[1:]) for name in features.split(",")):
        pytest.skip(f"this processor lacks {features}")
    variables = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run(
        [sys.executable, "-Werror::RuntimeWarning", "-c", CHECK], env=os.environ | variables, check=True
    )
