"""Send a file through a lossy flowgraph. Exits with 1 if packets are lost."""

import argparse
import itertools
from pathlib import Path
from typing import Any

import pmt
from gnuradio import blocks, gr

from .. import _checks
from .._codec import kernel_name
from .._output import write_whole
from ..analysis.plots import plot_timeline
from ..blocks.paper import pdu_decoder, pdu_encoder, pdu_erasure_channel
from ..channels import SlidingWindow
from ..codes.code import Code
from ..interface.records import Packet
from . import options as shared
from .output import describe, print_facts

PACKET_BYTES = {"erasure": 1200, "dbpsk": 100, "gmsk": 100}
BUILT_IN_PACKETS = 600
MOST_BYTES, MOST_PACKETS = 256 << 20, 1_000_000  # the demo keeps all of them in memory


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help=f"up to {MOST_BYTES >> 20} MiB and {MOST_PACKETS:,} packets (default: built-in text)",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=shared.output_file,
        metavar="FILE",
        help="write what arrived, with zeros for lost packets",
    )
    parser.add_argument(
        "--plot",
        type=shared.picture_file,
        metavar="FILE",
        nargs="?",
        const="timeline.png",
        help="draw a timeline (default: timeline.png)",
    )
    parser.add_argument(
        "--packet-bytes", type=int, metavar="N", help="default: 1200; 100 over a modem"
    )
    parser.add_argument(
        "--link",
        choices=PACKET_BYTES,
        default="erasure",
        help="an erasure channel (default), or our modem or the stock GMSK, in fades",
    )
    parser.add_argument("--noise", type=float, help="a modem's noise voltage, for a signal of 1")
    shared.add_code_flags(parser)
    shared.add_channel_flags(
        parser, "sliding-window, the worst that the code promises to repair", in_slots=True
    )


def run(options: argparse.Namespace) -> int:
    try:
        return _demonstrate(options)
    except MemoryError:
        raise ValueError("There is not enough memory to send this. Try a smaller file.") from None


def _demonstrate(options: argparse.Namespace) -> int:
    code, kernel = shared.code_from(options), kernel_name()
    size = PACKET_BYTES[options.link] if options.packet_bytes is None else options.packet_bytes
    size = _checks.packet_bytes(size)
    link, link_name = _make_link(options, code, size)
    data = _read(options.file, size) if options.file else _built_in_text(BUILT_IN_PACKETS * size)
    _checks.not_overwritten("the file to send", options.file, options.output, options.plot)
    payloads = [data[at : at + size] for at in range(0, len(data), size)]

    packets = _transfer(code, link, payloads)
    by_slot = {packet.slot: packet.payload for packet in packets}
    arrived = b"".join(by_slot.get(slot, bytes(len(sent))) for slot, sent in enumerate(payloads))
    lost = [slot for slot in range(len(payloads)) if slot not in by_slot]
    recovered = sum(packet.recovered for packet in packets)
    intact = not lost and arrived == data

    def share(packet_count: int) -> str:
        return f"{packet_count} ({packet_count / max(1, len(payloads)):.1%}"

    facts = {
        "code": describe(code),
        "kernel": kernel,
        "link": link_name,
        "sent": f"{len(payloads)} packets, {len(data)} bytes",
        "erased": f"{share(recovered + len(lost))} loss before decoding)",
        "recovered": recovered,
        "lost": f"{share(len(lost))} loss after decoding)",
        "lost packets": _as_ranges(lost),
        "worst delay": f"{max((p.delay for p in packets), default=0)} slots (deadline {code.tau})",
        "result": "intact: the bytes that arrived equal those sent"
        if intact
        else "damaged: the bytes that arrived differ from those sent",
    }
    print_facts({name: value for name, value in facts.items() if value != ""})
    if options.output:
        write_whole(options.output, arrived)
    if options.plot:
        plot_timeline(options.plot, code, len(payloads), packets)
    return 0 if intact else 1


def _read(file: Path, packet_bytes: int) -> bytes:
    limit, data = min(MOST_BYTES, MOST_PACKETS * packet_bytes), bytearray()
    with file.open("rb") as stream:
        while len(data) <= limit and (more := stream.read(1 << 20)):
            data += more
    if len(data) > limit:
        raise ValueError(
            f"{file} is too long: the demo sends up to {MOST_BYTES >> 20} MiB, in up to "
            f"{MOST_PACKETS:,} packets. The example file_stream.py takes a file of any size."
        )
    return bytes(data)


def _make_link(options: argparse.Namespace, code: Code, packet_bytes: int) -> tuple[Any, str]:
    """Return a block with the ports "in" and "out", and its description."""
    given, seed = shared.channel_flags_given(options), options.seed
    if options.link != "erasure":
        from .modem_link import ModemLink  # which loads several more parts of GNU Radio

        if given:
            raise ValueError(f"{shared.flag(min(given))} does not apply to --link {options.link}.")
        link = ModemLink(options.link, code.frame_size(packet_bytes), options.noise, seed)
        return link, f"{link}, seed {seed}"
    if options.noise is not None:
        raise ValueError("--noise applies to --link dbpsk and --link gmsk only.")
    model = (
        shared.slot_model_from(options, code)
        if given
        else SlidingWindow(code.a, code.b, code.tau + 1)
    )
    return pdu_erasure_channel(model, seed), f"{model}, seed {seed}"


def _transfer(code: Code, link: Any, payloads: list[bytes]) -> list[Packet]:
    encoder = pdu_encoder(code, session=0)  # so that a seed fixes every bit on the link
    decoder, sink = pdu_decoder(code), blocks.message_debug()
    graph = gr.top_block("demo")
    graph.msg_connect(encoder, "out", link, "in")
    graph.msg_connect(link, "out", decoder, "in")
    graph.msg_connect(decoder, "out", sink, "store")
    for block in (encoder, link, decoder):
        block.set_log_level("error")  # the whole file is queued on purpose
    for payload in payloads:
        vector = pmt.init_u8vector(len(payload), bytearray(payload))
        encoder._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), vector))
    encoder._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph.handle_sigint = False  # or Ctrl-C would look like an outage
    try:
        graph.run()
    finally:
        graph.stop()
        graph.wait()
    return [
        Packet(payload=bytes(pmt.u8vector_elements(pmt.cdr(pdu))), **pmt.to_python(pmt.car(pdu)))
        for pdu in map(sink.get_message, range(sink.num_messages()))
    ]


def _built_in_text(size: int) -> bytes:
    lines = (f"{n:9} squared is {n * n:18}\n" for n in range(size // 40 + 1))
    return "".join(lines).encode()[:size]


def _as_ranges(slots: list[int]) -> str:
    groups = itertools.groupby(enumerate(slots), key=lambda pair: pair[1] - pair[0])
    runs = ([slot for _, slot in group] for _, group in groups)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
