"""Why a block is red although each of its fields is sound: it does not fit the other blocks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from ..interface.framing import framed_code
from . import fields
from .fields import DECODER, DEFRAMER, ENCODER, FRAMER, SOFT_DECODER, SOFT_ENCODER
from .running import coded_size
from .wiring import UPSTREAM, before, nearest, wires

SENDER_OF = {
    DECODER: ENCODER,
    DEFRAMER: FRAMER,
    SOFT_DECODER: SOFT_ENCODER,
    "streamcode_pdu_decoder": "streamcode_pdu_encoder",
    "streamcode_dbpsk_demod": "streamcode_dbpsk_mod",
}
SHARED_FIELDS: dict[str, Any] = {"code": framed_code, "packet_bytes": int, "bit_rate": float}

# These are parts of the blocks' ids.
CHANNELS = "_channel", "_mod", "_modulator"
NEW_DATA = "traffic_source", "null_source", "vector_source", "random_", "_strobe", "vocoder_"
PLAIN = "blocks_", "virtual_", "digital_diff_", "digital_map_"


def of(block: Any) -> Iterator[str]:
    for key, found in fields.choices(block).items():
        if len(found) != 1 and block.params[key].hide != "all":
            example = f"one of {', '.join(found)}" if found else "1200"
            if key == "frame_bytes":
                example = "code.coded_size(1200)"
            yield (
                f"The flowgraph does not tell what {block.params[key].name} should be. Type it "
                f"in, such as {example}."
            )
    if "frame_bytes" in block.params:
        yield from _misfits(block)
    yield from _against_its_coder(block)
    if block.key == DECODER:
        yield from _without_a_deframer(block)
    if block.key in SENDER_OF:
        yield from _against_its_sender(block)


def _difference(block: Any, other: Any) -> str | None:
    """The first field that both have, with different values."""
    if any(len(found) != 1 for found in fields.choices(other).values()):
        return None  # that block is red
    for key, read in SHARED_FIELDS.items():
        with contextlib.suppress(KeyError, TypeError, ValueError):  # another check tells why
            if (ours := read(block.namespace[key])) != (theirs := read(other.namespace[key])):
                label = block.params[key].name
                return (
                    f"{label} is not that of {other.name}. It is {ours} here, and {theirs} there."
                )
    return None


def _against_its_coder(block: Any) -> Iterator[str]:
    """A block that cuts the stream elsewhere than its coder would put tags on the wrong bytes."""
    for coder in fields.own_coders(block):
        is_beside = {(coder, block), (block, coder)} & set(wires(block.parent_flowgraph))
        if coder.state == "enabled" and is_beside and (difference := _difference(block, coder)):
            yield f"{difference} Leave it blank, and it follows that block."


def _against_its_sender(block: Any) -> Iterator[str]:
    """Any sender before it may be the right one, since codes can be nested, or share a channel."""
    kind, earlier = SENDER_OF[block.key], before(block)
    senders = sorted((each for each in earlier if each.key == kind), key=lambda each: each.name)
    differences = [_difference(block, each) for each in senders if each.state == "enabled"]
    if not all(map(_is_known, earlier)):
        return
    if differences and all(differences):
        yield f"{differences[0]} Both ends need the same."
    elif senders and not differences:
        yield f"{senders[0].name} is bypassed. Bypass both ends, or neither."
    elif not senders and any(map(_sends_new_data, earlier)):
        label = block.parent_platform.blocks[kind].label
        yield f"No {label} comes before the channel, so this block gets nothing that it can read."


def _is_known(block: Any) -> bool:
    """A hier block or a Python block may hold anything."""
    is_stock = block.category[:1] == ["Core"] and not block.key.startswith(("epy_", "pad_"))
    return is_stock or block.key.startswith(("streamcode_", "virtual_"))


def _sends_new_data(channel: Any) -> bool:
    """A file, a socket or a radio may give frames that were encoded elsewhere."""
    return channel.key.endswith(CHANNELS) and bool(
        nearest(channel, UPSTREAM, lambda each: any(part in each.key for part in NEW_DATA))
    )


def _without_a_deframer(decoder: Any) -> Iterator[str]:
    for feeder in nearest(decoder, UPSTREAM, lambda each: not each.key.startswith(PLAIN)):
        if _is_known(feeder) and any(
            word in feeder.key for word in ("demod", "slicer", "_decoder_cb")
        ):
            yield (
                f"{feeder.name} gives bits, and this block needs frames that are marked if erased. "
                "Add a Stream Framer behind the encoder, and a Stream Deframer before this block."
            )


def _misfits(channel: Any) -> Iterator[str]:
    """An erasure that runs on into a second frame would damage it with no tag."""
    size = channel.namespace["frame_bytes"]
    for wire in channel.sinks[0].connections():
        coder = wire.source_block
        if coder.key != ENCODER or coder.state != "enabled" or any(of(coder)):
            continue
        try:
            frame = coded_size(coder.namespace["code"], coder.namespace["packet_bytes"])
            misfit = frame % size
        except (TypeError, ValueError, ZeroDivisionError):
            continue  # another check tells why
        if misfit:
            yield (
                f"Frame is {size} bytes, but {coder.name} writes frames of {frame}. Leave it "
                "blank, and it follows the encoder."
            )
