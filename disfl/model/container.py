"""The file that holds a model or a checkpoint: JSON and arrays, and nothing that can run.

    "disfl model\\n" | version: uint32 | SHA-256 of the rest | zlib(JSON length: uint32 | JSON | arrays)

Numbers are little-endian. The JSON holds `header` and, for each array in order, its name, type and shape.
"""

import hashlib
import json
import math
import struct
import zlib
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from disfl.errors import DisflError
from disfl.system import limits

FORMAT_VERSION = 1

_MAGIC = b"disfl model\n"
_PREFIX = struct.Struct(f"<{len(_MAGIC)}sI32s")
_NUMBER_TYPES = ("<f2", "<f4", "<f8", "<i4", "<i8")
_REMEDY = "Copy or train the model again, or use the built-in en, zh or fr."


def pack(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], compression: int = 9) -> bytes:
    """A file's bytes."""
    stored = {name: array.astype(array.dtype.newbyteorder("<")) for name, array in arrays.items()}
    index = [[name, array.dtype.str, array.shape] for name, array in stored.items()]
    text = json.dumps({"header": header, "arrays": index}, ensure_ascii=False).encode()
    parts = [struct.pack("<I", len(text)), text, *(array.tobytes() for array in stored.values())]
    body = zlib.compress(b"".join(parts), compression)
    return _PREFIX.pack(_MAGIC, FORMAT_VERSION, hashlib.sha256(body).digest()) + body


def read(path: str | PathLike[str]) -> bytes:
    """A file's bytes, within the size limit; only the first few if it is no model."""
    try:
        with open(path, "rb") as stream:
            start = stream.read(len(_MAGIC))
            return start + stream.read(limits.MAX_FILE_BYTES) if start == _MAGIC else start
    except OSError as error:
        remedy = "Give en, zh, fr or the path of a model file."
        raise DisflError(f"cannot read the model: {error.strerror or error}", remedy, path) from error


def unpack(data: bytes, path: str | PathLike[str]) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and the arrays, once the version and the checksum have passed."""
    if not _MAGIC.startswith(data[: len(_MAGIC)]):
        raise DisflError(
            "this is not a disfl model file", "Give en, zh, fr or a file from `disfl train`.", path
        )
    if len(data) < _PREFIX.size:
        raise DisflError("the model file is cut off", _REMEDY, path)
    _, version, checksum = _PREFIX.unpack_from(data)
    if version > FORMAT_VERSION:
        cause = f"the model file has format {version}, newer than the format {FORMAT_VERSION} of this disfl"
        raise DisflError(cause, "Upgrade disfl.", path)
    body = memoryview(data)[_PREFIX.size :]
    if version < 1 or hashlib.sha256(body).digest() != checksum:
        raise DisflError("the model file is cut off or altered: its checksum does not match", _REMEDY, path)
    try:
        return _split(zlib.decompressobj().decompress(body, 2 * limits.MAX_UNPACKED_BYTES))
    except (
        zlib.error,
        struct.error,
        ValueError,
        LookupError,
        TypeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise damaged(path, error) from error


def damaged(path: str | PathLike[str], error: Exception) -> DisflError:
    """The error for a file whose checksum holds but whose content does not."""
    return DisflError(f"the model file is malformed ({error})", _REMEDY, path)


def _split(content: bytes) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    offset = 4 + struct.unpack_from("<I", content)[0]
    description = json.loads(content[4:offset])
    arrays = {}
    for name, number_type, shape in description["arrays"]:
        if number_type not in _NUMBER_TYPES or min(shape, default=0) < 0:
            raise ValueError(f"{name} is not an array of numbers")
        array = np.frombuffer(content, number_type, math.prod(shape), offset)
        arrays[name] = array.reshape(shape).astype(array.dtype.newbyteorder("="))
        offset += array.nbytes
    return dict(description["header"]), arrays
