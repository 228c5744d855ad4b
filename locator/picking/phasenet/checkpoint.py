"""The tensors of a TensorFlow checkpoint, read without TensorFlow.

The index is a LevelDB table: blocks of sorted keys that share their prefixes, and a footer that points to a
block of the blocks' places. Each value is a protocol buffer with a tensor's type, shape and place in the
data file. Nothing in either file is ever executed.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Tensor = NDArray[np.float32]

_FOOTER_BYTES = 48
_MAGIC = bytes.fromhex("57fb808b247547db")
# The fields of TensorFlow's BundleEntryProto, and its number for float32.
_TYPE, _SHAPE, _OFFSET = 1, 2, 4
_FLOAT32 = 1
_VARINT, _BYTES, _FIXED32 = 0, 2, 5


def read_tensors(index: bytes, data: bytes) -> dict[str, Tensor]:
    """The float32 tensors by name; raises ``ValueError`` if the files are no checkpoint, or are cut short."""
    if not index.endswith(_MAGIC):
        raise ValueError("the index is not that of a TensorFlow checkpoint")
    try:
        return dict(_tensors(index, data))
    except (IndexError, KeyError, TypeError, OverflowError) as error:
        raise ValueError("the index is damaged") from error


def _tensors(index: bytes, data: bytes) -> Iterator[tuple[str, Tensor]]:
    footer = index[-_FOOTER_BYTES:]
    _, position = _varints(footer, 0, 2)
    for _, handle in _entries(index, footer[position:]):
        for key, value in _entries(index, handle):
            numbers, parts = _fields(value)
            if not key or numbers.get(_TYPE) != _FLOAT32:
                continue
            dimensions = _fields(parts[_SHAPE][0])[1].get(2, [])
            shape = [_fields(dimension)[0].get(1, 0) for dimension in dimensions]
            offset, count = numbers.get(_OFFSET, 0), math.prod(shape)
            if offset + 4 * count > len(data):
                raise ValueError("the data file is cut short")
            yield key.decode(), np.frombuffer(data, "<f4", count, offset).reshape(shape)


def _entries(table: bytes, handle: bytes) -> Iterator[tuple[bytes, bytes]]:
    (offset, size), _ = _varints(handle, 0, 2)
    if table[offset + size]:
        raise ValueError("the index is compressed")
    block = table[offset : offset + size]
    end = size - 4 * (1 + int.from_bytes(block[-4:], "little"))
    key, position = b"", 0
    while position < end:
        (shared, own, length), position = _varints(block, position, 3)
        key = key[:shared] + block[position : position + own]
        position += own + length
        yield key, block[position - length : position]


def _fields(message: bytes) -> tuple[dict[int, int], dict[int, list[bytes]]]:
    """A protocol buffer's whole numbers, and its nested parts, by field number."""
    numbers: dict[int, int] = {}
    parts: dict[int, list[bytes]] = {}
    position = 0
    while position < len(message):
        (tag,), position = _varints(message, position, 1)
        number, kind = divmod(tag, 8)
        if kind == _FIXED32:
            position += 4
            continue
        (value,), position = _varints(message, position, 1)
        if kind == _VARINT:
            numbers[number] = value
        elif kind == _BYTES:
            parts.setdefault(number, []).append(message[position : position + value])
            position += value
        else:
            raise ValueError("the index is damaged")
    return numbers, parts


def _varints(data: bytes, position: int, count: int) -> tuple[list[int], int]:
    values = []
    for _ in range(count):
        value = shift = 0
        while True:
            byte, position = data[position], position + 1
            value |= (byte & 0x7F) << shift
            shift += 7
            if byte < 0x80:
                break
        values.append(value)
    return values, position
