"""A compiled binary heap from which any member can be removed.

Members are slot numbers from 1 up, and the least `key` leaves first. Rows from 1 hold the heap, row 0's `slot` is its
length, and row n's `row` says where slot n now sits. A user who never removes may give every member the same slot.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.compiled import compiled

Records = NDArray[np.void]

ENTRY = np.dtype([("key", "f8"), ("slot", "i4"), ("row", "i4")], align=True)


@compiled
def length(heap: Records) -> int:
    return int(np.int64(heap[0].slot))


@compiled
def least_key(heap: Records) -> float:
    return float(heap[1].key) if heap[0].slot else math.inf


@compiled
def _at(heap: Records, row: int) -> Any:
    # An unsigned index spares the test for a negative one, which would lengthen every step through the heap.
    return heap[np.uintp(row)]


@compiled
def _place(heap: Records, row: int, key: float, slot: int) -> None:
    _at(heap, row).key = key
    _at(heap, row).slot = slot
    _at(heap, slot).row = row


@compiled
def _rise(heap: Records, row: int, key: float, slot: int) -> None:
    while row > 1:
        parent = _at(heap, row >> 1)
        if parent.key <= key:
            break
        _place(heap, row, parent.key, parent.slot)
        row >>= 1
    _place(heap, row, key, slot)


@compiled
def _vacate(heap: Records, row: int) -> None:
    end = length(heap)
    heap[0].slot = end - 1
    if row == end:
        return
    # The hole sinks to a leaf and the last member rises from there, which spares a branch that no CPU can predict.
    while 2 * row < end:
        child = 2 * row + (_at(heap, 2 * row + 1).key < _at(heap, 2 * row).key)
        _place(heap, row, _at(heap, child).key, _at(heap, child).slot)
        row = child
    if row != end:
        _rise(heap, row, heap[end].key, heap[end].slot)


@compiled
def push(heap: Records, slot: int, key: float) -> None:
    heap[0].slot += 1
    _rise(heap, length(heap), key, slot)


@compiled
def remove(heap: Records, slot: int) -> None:
    _vacate(heap, int(np.int64(heap[slot].row)))


@compiled
def pop(heap: Records) -> int:
    slot = int(np.int64(heap[1].slot))
    _vacate(heap, 1)
    return slot
