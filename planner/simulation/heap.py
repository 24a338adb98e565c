"""A compiled binary heap from which any member can be removed.

Members are slot numbers from 1 up. They leave in order of `key`, and of `order` where keys tie. Rows from 1
hold the heap, row 0's `slot` is its length, and row n's `row` says where slot n now sits. A user who only
pushes and pops may give every member the same slot.
"""

import math

import numpy as np
from numpy.typing import NDArray

from planner.compiled import compiled

Records = NDArray[np.void]

ENTRY = np.dtype([("key", "f8"), ("order", "i8"), ("slot", "i4"), ("row", "i4")], align=True)


@compiled
def length(heap: Records) -> int:
    return int(heap[0].slot)


@compiled
def least_key(heap: Records) -> float:
    return float(heap[1].key) if heap[0].slot else math.inf


@compiled
def _place(heap: Records, row: int, key: float, order: int, slot: int) -> None:
    heap[row].key, heap[row].order, heap[row].slot = key, order, slot
    heap[slot].row = row


@compiled
def _rise(heap: Records, row: int, key: float, order: int, slot: int) -> None:
    while row > 1:
        parent = heap[row >> 1]
        if parent.key < key or (parent.key == key and parent.order <= order):
            break
        _place(heap, row, parent.key, parent.order, parent.slot)
        row >>= 1
    _place(heap, row, key, order, slot)


@compiled
def push(heap: Records, slot: int, key: float, order: int) -> None:
    heap[0].slot += 1
    _rise(heap, heap[0].slot, key, order, slot)


@compiled
def _vacate(heap: Records, row: int) -> None:
    end = heap[0].slot
    heap[0].slot = end - 1
    if row == end:
        return
    # The hole sinks to a leaf and the last member rises from there, which spares a branch that no CPU can predict.
    while 2 * row < end:
        child = 2 * row
        if child + 1 < end:
            left, right = heap[child], heap[child + 1]
            child += (right.key < left.key) | ((right.key == left.key) & (right.order < left.order))
        _place(heap, row, heap[child].key, heap[child].order, heap[child].slot)
        row = child
    _rise(heap, row, heap[end].key, heap[end].order, heap[end].slot)


@compiled
def remove(heap: Records, slot: int) -> None:
    _vacate(heap, heap[slot].row)


@compiled
def pop(heap: Records) -> int:
    slot = int(heap[1].slot)
    _vacate(heap, 1)
    return slot
