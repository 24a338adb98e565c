"""Packet times and sizes from pcap and pcapng files.

dpkt's readers give only the bytes that were captured, and most captures keep just the headers. So the
records are walked here, with dpkt's layouts, to get each packet's length on the wire.
"""

import struct
from dataclasses import dataclass, field

import dpkt
import numpy as np
from dpkt import pcap, pcapng

from planner.arrays import Floats
from planner.errors import InvalidError, UnsupportedError

_SECTION = b"\x0a\x0d\x0d\x0a"
_SIMPLE_PACKET = 3


@dataclass
class Capture:
    """Whole seconds are kept apart from their fractions, since one float cannot hold nanoseconds since 1970."""

    seconds: list[int] = field(default_factory=list)
    fractions: list[float] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    interfaces: set[int] = field(default_factory=set)
    cut_short: bool = False

    @property
    def times(self) -> Floats:
        """Seconds from the start of the earliest second."""
        seconds = np.array(self.seconds, float)
        return np.asarray(seconds - seconds.min(initial=np.inf) + self.fractions)


def is_capture(content: bytes) -> bool:
    """Whether a file starts as pcap or pcapng does."""
    return content[:4] == _SECTION or int.from_bytes(content[:4]) in pcap.MAGIC_TO_PKT_HDR


def read_capture(content: bytes, name: str) -> Capture:
    """The packets of a capture file. One that stops in the middle of a packet is read as far as it goes."""
    try:
        return _read_pcapng(content, name) if content[:4] == _SECTION else _read_pcap(content)
    except (dpkt.UnpackError, struct.error, ValueError, IndexError) as error:
        raise InvalidError(
            f"trace: {name} is a damaged capture file ({error or 'a block is cut short'}). Save it again from "
            "Wireshark, or export the packets' times and lengths as CSV.",
            field="trace",
        ) from None


def _read_pcap(content: bytes) -> Capture:
    magic = int.from_bytes(content[:4])
    record = struct.Struct(pcap.MAGIC_TO_PKT_HDR[magic].__hdr_fmt__)
    ticks = 10**9 if magic in (pcap.TCPDUMP_MAGIC_NANO, pcap.PMUDPCT_MAGIC_NANO) else 10**6
    capture, offset = Capture(), pcap.FileHdr.__hdr_len__
    while offset + record.size <= len(content):
        seconds, fraction, kept, length = record.unpack_from(content, offset)[:4]
        if fraction > ticks:
            raise ValueError(f"packet {len(capture.sizes) + 1:,} has an impossible time")
        capture.seconds.append(seconds)
        capture.fractions.append(fraction / ticks)
        capture.sizes.append(length)
        offset += record.size + kept
    capture.cut_short = offset != len(content)
    return capture


def _read_pcapng(content: bytes, name: str) -> Capture:
    capture, offset, order = Capture(), 0, "<"
    clocks: list[tuple[int, int]] = []
    while offset + 12 <= len(content):
        if content.startswith(_SECTION, offset):
            little = int.from_bytes(content[offset + 8 : offset + 12]) == pcapng.BYTE_ORDER_MAGIC_LE
            order, clocks = "<" if little else ">", []
        kind, length = struct.unpack_from(order + "II", content, offset)
        if length < 12 or length % 4:
            raise ValueError(f"the block at byte {offset:,} has a length of {length}")
        if offset + length > len(content):
            break
        if kind in (pcapng.PCAPNG_BT_EPB, pcapng.PCAPNG_BT_PB):
            layout = "IIIII" if kind == pcapng.PCAPNG_BT_EPB else "HxxIIII"
            interface, high, low, _, size = struct.unpack_from(order + layout, content, offset + 8)
            ticks, epoch = clocks[interface]
            seconds, fraction = divmod(high << 32 | low, ticks)
            capture.seconds.append(epoch + seconds)
            capture.fractions.append(fraction / ticks)
            capture.sizes.append(size)
            capture.interfaces.add(interface)
        elif kind == pcapng.PCAPNG_BT_IDB:
            clocks.append(_clock(content[offset : offset + length], order))
        elif kind == _SIMPLE_PACKET:
            raise UnsupportedError(f"trace: {name} holds packets with no times. Capture with times.", field="trace")
        offset += length
    capture.cut_short = offset != len(content)
    return capture


def _clock(block: bytes, order: str) -> tuple[int, int]:
    """An interface's ticks per second, and the second from which it counts."""
    layout = pcapng.InterfaceDescriptionBlockLE if order == "<" else pcapng.InterfaceDescriptionBlock
    options = {option.code: option.data for option in layout(block).opts}
    resolution = options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0]
    (epoch,) = struct.unpack(order + "q", options.get(pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
    return (2 if resolution & 0x80 else 10) ** (resolution & 0x7F), epoch
