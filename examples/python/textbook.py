"""The textbook link of rate 1/2: a CRC, gr-fec's K = 7 convolutional code, and an interleaver.

Each packet is spread over 12 slots, so it is 11 slots late, as with the streaming codes. Each slot
also has a sync word. The receiver need not search for that: it is told where the slots begin.
"""

import zlib

import numpy as np
from gnuradio import blocks, fec, gr

SLOTS, SYNC_BITS, TAIL_BITS, LAGS = 12, 32, 6, range(-16, 48)


def through(items: np.ndarray, out_type: type, *chain: gr.basic_block) -> np.ndarray:
    """Return what a chain of blocks makes of some bytes."""
    graph = gr.top_block()
    sink = blocks.vector_sink_f() if out_type is np.float32 else blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(items.ravel().tolist()), *chain, sink)
    graph.run()
    return np.array(sink.data(), out_type)


class Textbook:
    def __init__(self, packets: np.ndarray) -> None:
        checks = np.array([[zlib.crc32(packet.tobytes())] for packet in packets], ">u4")
        self._bits = np.unpackbits(np.hstack([packets, checks.view(np.uint8)]), axis=1)
        count, size = self._bits.shape
        coded, rng = 2 * (size + TAIL_BITS), np.random.default_rng(0)
        self.slot_bits = SYNC_BITS + coded
        slots = np.arange(count)[:, None] + 5 * np.arange(coded) % SLOTS
        self._places = slots * self.slot_bits + SYNC_BITS + rng.permutation(coded)

        self._sent = rng.integers(0, 2, (count + SLOTS, self.slot_bits), np.uint8)
        encoder = fec.cc_encoder_make(size, 7, 2, [109, 79], 0, fec.CC_TERMINATED)
        words = through(self._bits, np.uint8, fec.encoder(encoder, 1, 1))
        self._sent.ravel()[self._places] = words.reshape(count, coded)
        self.air = np.packbits(self._sent)

    def lost(self, soft_bits: np.ndarray) -> np.ndarray:
        """Return a flag for each packet."""
        words = self._in_step(soft_bits)[self._places]
        typical = np.quantile(abs(words), 0.4, axis=1, keepdims=True) + 1e-30
        levels = (128 + 32 * words / typical).round().clip(0, 255).astype(np.uint8)
        decoder = fec.cc_decoder.make(self._bits.shape[1], 7, 2, [109, 79], 0, 0, fec.CC_TERMINATED)
        heard = through(levels, np.uint8, fec.decoder(decoder, 1, 1))
        return (heard.reshape(self._bits.shape) != self._bits).any(axis=1)

    def _in_step(self, soft_bits: np.ndarray) -> np.ndarray:
        """Undo the demodulator's delay and any slips, by what fits the bits that were sent."""
        padded = np.pad(soft_bits, (-LAGS[0], self._sent.size))
        heard = [
            padded[at:][: self._sent.size].reshape(self._sent.shape) for at in range(len(LAGS))
        ]
        signs = 2 * self._sent.astype(np.float32) - 1
        fits = [
            np.convolve(np.einsum("ij,ij->i", signs, each), np.ones(15), "same") for each in heard
        ]
        return np.concatenate([heard[at][slot] for slot, at in enumerate(np.argmax(fits, axis=0))])
