"""What each fault does to the bytes of a reply."""

from collections.abc import Callable
from itertools import accumulate, pairwise

from .device import Reply
from .faults import Fault, FaultKind

# Each piece is a pause in seconds, and the bytes that follow it.
type Pieces = list[tuple[float, bytes]]


def _intact(reply: Reply) -> Pieces:
    return [(0.0, frame) for frame in reply.frames]


def _like_frames(reply: Reply, data: bytes) -> Pieces:
    """Cut changed bytes where the frames end, so that a long reply still streams."""
    ends = pairwise(accumulate(map(len, reply.frames), initial=0))
    return [(0.0, data[start:end]) for start, end in ends if start < len(data)]


def _late(reply: Reply, fault: Fault) -> Pieces:
    return [(fault.seconds, b""), *_intact(reply)]


def _twice(reply: Reply, fault: Fault) -> Pieces:
    return _intact(reply) + _late(reply, fault)


def _cut_short(reply: Reply, fault: Fault) -> Pieces:
    data = b"".join(reply.frames)
    kept = fault.position
    if kept is None:
        kept = reply.faults.random.randrange(1, len(data))
    return _like_frames(reply, data[:kept])


def _corrupted(reply: Reply, fault: Fault) -> Pieces:
    data = bytearray().join(reply.frames)
    bit = fault.position
    if bit is None:
        bit = reply.faults.random.randrange(8 * (reply.exposed or len(data)))
    data[bit // 8 % len(data)] ^= 1 << bit % 8
    return _like_frames(reply, bytes(data))


def _split(reply: Reply, fault: Fault) -> Pieces:
    return [(fault.seconds, bytes([byte])) for byte in b"".join(reply.frames)]


def _noise(reply: Reply, fault: Fault) -> Pieces:
    chance = reply.faults.random
    noise = fault.data or chance.randbytes(chance.randint(1, 12))
    return [(0.0, noise), *_intact(reply)]


_DISTORTIONS: dict[FaultKind, Callable[[Reply, Fault], Pieces]] = {
    FaultKind.LATE: _late,
    FaultKind.TWICE: _twice,
    FaultKind.CUT_SHORT: _cut_short,
    FaultKind.CORRUPTED: _corrupted,
    FaultKind.SPLIT: _split,
    FaultKind.NOISE: _noise,
}


def pieces_of(reply: Reply) -> Pieces:
    """Return a reply as it goes on the wire."""
    if reply.fault and (distort := _DISTORTIONS.get(reply.fault.kind)):
        return distort(reply, reply.fault)
    return _intact(reply)
