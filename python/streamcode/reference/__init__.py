"""The codec and the blocks in pure Python: the readable statement of the algorithm.

They take the same arguments and give the same bytes as the C++, and call none of it.
Read `diagonals` first, then `soft_words` and `slots`, or `frames`, `encoder` and `decoder`.
The link's two ends in `link` work with the C++'s, but its sender chooses simpler sums.
There are no PDU framers here, and so no inner code and no pacing by the radio.
"""

from . import link
from .decoder import Decoder
from .encoder import Encoder
from .framing_blocks import stream_conceal, stream_deframer, stream_framer
from .link_blocks import link_receiver, link_sender
from .pdu_blocks import pdu_decoder, pdu_encoder, pdu_erasure_channel
from .soft_blocks import soft_decoder, soft_encoder
from .stream_blocks import stream_decoder, stream_encoder, stream_erasure_channel

__all__ = [
    "Decoder",
    "Encoder",
    "link",
    "link_receiver",
    "link_sender",
    "pdu_decoder",
    "pdu_encoder",
    "pdu_erasure_channel",
    "soft_decoder",
    "soft_encoder",
    "stream_conceal",
    "stream_decoder",
    "stream_deframer",
    "stream_encoder",
    "stream_erasure_channel",
    "stream_framer",
]
