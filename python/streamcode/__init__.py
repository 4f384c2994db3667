"""Streaming codes for GNU Radio: repair burst and random packet loss within a deadline.

>>> code = design(a=4, b=8, tau=11)
>>> encoder, decoder = Encoder(code), Decoder(code)
>>> frames = [encoder.encode(b"hello"), *encoder.flush()]
>>> [packet.payload for frame in frames[1:] for packet in decoder.decode(frame)]
[b'hello']

The public API is what `__all__` lists here, in `channels`, `link`, `literature` and `reference`.
"""

from . import channels, link, literature, reference
from ._codec import Decoder, Encoder, kernel_name
from .analysis.exact import loss_probability
from .analysis.simulation import Simulation, simulate
from .analysis.sweep_plots import plot_sweep
from .analysis.sweeps import sweep, sweep_rows
from .analysis.verification import verify
from .blocks.framing import pdu_deframer, pdu_framer, stream_conceal, stream_deframer, stream_framer
from .blocks.link import UdpStats, link_monitor, link_receiver, link_sender, udp_sink, udp_source
from .blocks.modem import dbpsk_demod, dbpsk_mod, radio_channel
from .blocks.paper import (
    pdu_decoder,
    pdu_encoder,
    pdu_erasure_channel,
    pdu_to_stream,
    stream_decoder,
    stream_encoder,
    stream_erasure_channel,
)
from .blocks.soft import soft_decoder, soft_encoder
from .blocks.traffic import TrafficSinkStats, TrafficSourceStats, traffic_sink, traffic_source
from .codes.bounds import rate_bound
from .codes.code import Code
from .codes.design import design, design_from_distance
from .codes.distance import column_distance, column_span
from .codes.verification import Verdict
from .interface.framing import (
    PduDeframerStats,
    PduFramerStats,
    SoftDecoderStats,
    StreamDeframerStats,
)
from .interface.records import ChannelStats, DecoderStats, EncoderStats, Packet
from .planning.plans import Candidate, plan

__all__ = [
    "Candidate",
    "ChannelStats",
    "Code",
    "Decoder",
    "DecoderStats",
    "Encoder",
    "EncoderStats",
    "Packet",
    "PduDeframerStats",
    "PduFramerStats",
    "Simulation",
    "SoftDecoderStats",
    "StreamDeframerStats",
    "TrafficSinkStats",
    "TrafficSourceStats",
    "UdpStats",
    "Verdict",
    "channels",
    "column_distance",
    "column_span",
    "dbpsk_demod",
    "dbpsk_mod",
    "design",
    "design_from_distance",
    "kernel_name",
    "link",
    "link_monitor",
    "link_receiver",
    "link_sender",
    "literature",
    "loss_probability",
    "pdu_decoder",
    "pdu_deframer",
    "pdu_encoder",
    "pdu_erasure_channel",
    "pdu_framer",
    "pdu_to_stream",
    "plan",
    "plot_sweep",
    "radio_channel",
    "rate_bound",
    "reference",
    "simulate",
    "soft_decoder",
    "soft_encoder",
    "stream_conceal",
    "stream_decoder",
    "stream_deframer",
    "stream_encoder",
    "stream_erasure_channel",
    "stream_framer",
    "sweep",
    "sweep_rows",
    "traffic_sink",
    "traffic_source",
    "udp_sink",
    "udp_source",
    "verify",
]
