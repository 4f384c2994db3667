"""Send speech through codec2 and a simulated radio, with and without a streaming code."""

import argparse
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, filter, gr, vocoder
from gnuradio import streamcode as sc

SAMPLE_RATE, PACKET_SAMPLES, PACKET_BYTES = 8000, 160, 8  # codec2 at 3,200 bit/s
PACKETS_A_SECOND = SAMPLE_RATE // PACKET_SAMPLES
MODE = vocoder.codec2.MODE_3200

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "wav", nargs="?", type=Path, default=Path(__file__).parents[1] / "data/speech.wav"
)
parser.add_argument("--ebn0", type=float, default=18, help="in dB (default: 18)")
parser.add_argument("--doppler", type=float, default=3, help="in Hz (default: 3)")
options = parser.parse_args()
if not (-20 <= options.ebn0 <= 100 and 0 <= options.doppler <= 100):
    parser.error("--ebn0 must be from -20 to 100, and --doppler from 0 to 100")


def run(*chain: gr.basic_block) -> None:
    graph = gr.top_block()
    graph.connect(*chain)
    graph.run()


def read(file: Path) -> np.ndarray:
    """Return the loudest channel, at the vocoder's rate."""
    try:
        graph, source = gr.top_block(), blocks.wavfile_source(str(file))
    except RuntimeError:
        parser.error(f"{file} is not a sound file that can be read")
    sinks = [blocks.vector_sink_f() for _ in range(source.channels())]
    for channel, sink in enumerate(sinks):
        resampler = filter.rational_resampler_fff(SAMPLE_RATE, source.sample_rate())
        graph.connect((source, channel), resampler, sink)
    graph.run()
    return max((np.array(sink.data()) for sink in sinks), key=lambda sound: float(sound @ sound))


def encode(sound: np.ndarray) -> list[int]:
    """Return the vocoder's packets. It writes one bit a byte."""
    padded = np.pad(sound, (0, -len(sound) % PACKET_SAMPLES))
    samples = blocks.vector_source_s((32767 * padded.clip(-1, 1)).astype(int).tolist())
    run(samples, vocoder.codec2_encode_sp(MODE), bits := blocks.vector_sink_b(64))
    return list(np.packbits(np.array(bits.data(), np.uint8)).tobytes())


def send(packets: list[int], code: sc.Code | None, file: str) -> None:
    if code:
        sender = sc.soft_encoder(code, PACKET_BYTES, session=0)
        receiver = [sc.soft_decoder(code, PACKET_BYTES)]
    else:
        sender = sc.stream_framer("none", PACKET_BYTES, session=0)
        receiver = [digital.binary_slicer_fb(), sc.stream_deframer("none", PACKET_BYTES)]
    bit_rate = 8 * sender.air_bytes() * PACKETS_A_SECOND
    useful = 8 * PACKET_BYTES * PACKETS_A_SECOND
    silence = encode(np.zeros(2 * PACKET_SAMPLES))[PACKET_BYTES:]
    run(
        blocks.vector_source_b(packets),
        sender,
        sc.dbpsk_mod(bit_rate, 4 * bit_rate),
        sc.radio_channel(4 * bit_rate, useful, options.ebn0, options.doppler, 3000, 100),
        sc.dbpsk_demod(bit_rate, 4 * bit_rate),
        *receiver,
        sc.stream_conceal(PACKET_BYTES, bytes(silence)),
        blocks.unpack_k_bits_bb(8),
        blocks.stream_to_vector(1, 64),
        vocoder.codec2_decode_ps(MODE),
        blocks.short_to_float(1, 32768),
        heard := blocks.wavfile_sink(file, 1, SAMPLE_RATE, blocks.FORMAT_WAV, blocks.FORMAT_PCM_16),
    )
    heard.close()
    stats, count = receiver[-1].stats(), len(packets) // PACKET_BYTES
    whole = stats.received if code else stats.passed
    given = stats.packet_bytes // PACKET_BYTES if code else whole
    print(f"{file}: {1 - whole / count:.1%} damaged on the air, {1 - given / count:.1%} lost")


outputs = {"heard_no_fec.wav": None, "heard_with_code.wav": sc.design(a=4, b=8, tau=11)}
if options.wav.resolve() in [Path(name).resolve() for name in outputs]:
    parser.error("an output would overwrite the input")
if not (spoken := read(options.wav)).any():
    parser.error(f"{options.wav} has no sound")
speech = encode(spoken)
print(f"Eb/N0 {options.ebn0:g} dB for both, in Rayleigh fading of {options.doppler:g} Hz")
for name, code in outputs.items():
    send(speech, code, name)
