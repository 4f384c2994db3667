"""The modulator and the demodulator, against the theory of differential BPSK."""

import math

import numpy as np
import pytest
from gnuradio import analog, blocks, gr
from gnuradio import streamcode as sc
from helpers.flowgraph import Sink, wait_until
from helpers.samples import LAG, Held, errors, gaussian, modulated, random_bits, through

PREAMBLE = np.unpackbits(np.full(16, 0x33, np.uint8))


def theory(ebn0_db):
    return math.exp(-(10 ** (ebn0_db / 10))) / 2


def heard(bits, ebn0_db, bit_rate=35_000, **channel):
    rates = bit_rate, 4 * bit_rate
    air = sc.radio_channel(rates[1], bit_rate, ebn0_db, **channel)
    return through(np.packbits(bits), sc.dbpsk_mod(*rates), air, sc.dbpsk_demod(*rates))


def turned(samples, cycles):
    return samples * np.exp(2j * np.pi * (cycles % 1)).astype(np.complex64)


@pytest.mark.parametrize("samples_a_bit", [4, 4.37, 106.67])
def test_a_one_is_a_change_of_phase_within_the_band_and_the_full_scale(samples_a_bit):
    bits = random_bits(4000)
    samples = modulated(bits, 1, samples_a_bit)
    assert len(samples) == math.ceil((len(bits) + 8) * samples_a_bit)
    assert 0.9 < np.abs(samples).max() <= 1
    symbols = samples[np.round((4 + np.arange(len(bits) + 1)) * samples_a_bit).astype(int)].real
    assert ((symbols[1:] * symbols[:-1] < 0) == bits).all()
    power = np.abs(np.fft.fft(samples)) ** 2
    outside = np.abs(np.fft.fftfreq(len(samples))) * samples_a_bit > 0.8
    assert power[outside].sum() < 1e-4 * power.sum()


@pytest.mark.parametrize(
    ("bit_rate", "sample_rate"),
    [(1200, 48_000), (1200, 2.4e6), (9600, 44_100), (1e6, 4e6)],
)
def test_every_bit_of_a_finite_input_comes_out(bit_rate, sample_rate):
    bits = random_bits(400)
    soft = through(modulated(bits, bit_rate, sample_rate), sc.dbpsk_demod(bit_rate, sample_rate))
    assert not errors(soft, bits).any() and len(soft) <= len(bits) + 8


@pytest.mark.parametrize(("ebn0_db", "count"), [(4, 40_000), (7, 100_000), (10, 1_000_000)])
def test_bit_errors_in_noise_are_those_of_the_theory(ebn0_db, count):
    bits = random_bits(count)
    assert theory(ebn0_db + 2) < errors(heard(bits, ebn0_db), bits).mean() < theory(ebn0_db)


def impaired(bits, bit_rate, sample_rate, offset_hz, level, ebn0_db):
    """With a drift of 20 Hz/s, a clock off by 100 ppm, a DC spike and samples of 8 bits."""
    sent = modulated(bits, bit_rate, sample_rate)
    times = np.arange(len(sent)) / sample_rate
    air = sc.radio_channel(sample_rate, bit_rate, ebn0_db, 0, offset_hz, clock_ppm=100)
    samples = through(turned(sent, 10 * times**2), air) + sent.std() * (0.6 + 0.8j)
    step = samples.std() / 25
    rounded = np.clip(np.round(samples.astype(np.complex64).view(np.float32) / step), -128, 127)
    return (rounded * np.float32(level / 128)).view(np.complex64)


@pytest.mark.parametrize(
    ("sample_rate", "range_hz", "offset_hz", "level", "seconds"),
    [
        (38_400, None, -8600, 1e-4, 60),
        (38_400, None, 0, 1e4, 5),
        (38_400, 12_000, 11_000, 1, 3),
        (48_000, None, 2400, 1, 3),
        (1.024e6, 50e3, 46e3, 1e-2, 2),
        pytest.param(1.024e6, 50e3, -46e3, 1, 20, marks=pytest.mark.slow),
    ],
)
def test_all_faults_of_a_cheap_radio_at_once(sample_rate, range_hz, offset_hz, level, seconds):
    bits, demodulator = random_bits(9600 * seconds), sc.dbpsk_demod(9600, sample_rate, range_hz)
    soft = through(impaired(bits, 9600, sample_rate, offset_hz, level, 6), demodulator)
    assert errors(soft, bits)[1000:].mean() < theory(6)
    assert demodulator.offset_hz() == pytest.approx(offset_hz + 20 * seconds, abs=15)
    assert demodulator.snr_db() == pytest.approx(6, abs=0.6)


@pytest.mark.parametrize(("ebn0_db", "doppler_hz"), [(1, 0), (4, 0), (8, 10)])
def test_soft_bits_are_log_likelihood_ratios(ebn0_db, doppler_hz):
    bits = random_bits(200_000)
    soft = heard(bits, ebn0_db, doppler_hz=doppler_hz, offset_hz=21_000, clock_ppm=100)
    wrong, sizes = errors(soft, bits), np.abs(soft[LAG : LAG + len(bits)])
    for least in 0, 1, 2, 3:
        some = (least <= sizes) & (sizes < least + 1)
        assert wrong[some].mean() == pytest.approx((1 / (1 + np.exp(sizes[some]))).mean(), rel=0.2)
    if not doppler_hz:  # within 0.15 dB of a receiver that is told the phase and the timing
        symbol = math.erfc(10 ** ((ebn0_db - 0.15) / 20)) / 2
        assert wrong.mean() < 2 * symbol * (1 - symbol)


@pytest.mark.parametrize("seconds", [8, pytest.param(120, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "channel",
    [{"doppler_hz": 1}, {"doppler_hz": 20}, {"outages": sc.channels.Fading(150, 700)}],
    ids=str,
)
def test_no_bit_slips_in_fades_and_outages(channel, seconds):
    bits = random_bits(35_000 * seconds)
    soft = heard(bits, 14, offset_hz=-20_000, clock_ppm=-100, **channel)
    wrong, sure = errors(soft, bits), np.abs(soft[LAG : LAG + len(bits)]) > 10
    assert sure.mean() > 0.6 and wrong[sure].mean() < 1e-3


@pytest.mark.parametrize("ebn0_db", [6, math.inf])
def test_soft_bits_shrink_in_an_outage_and_keep_their_place(ebn0_db):
    bits = random_bits(40_000)
    samples = through(modulated(bits), sc.radio_channel(4, 1, math.inf, clock_ppm=200))
    noise = gaussian(len(samples)) * samples.std() * 2 * 10 ** (-ebn0_db / 20)
    samples[4 * 20_000 : 4 * 25_250] = 0
    soft = through(samples + noise, sc.dbpsk_demod(1, 4))
    assert np.abs(soft[20_100:25_150]).mean() < np.abs(soft[:20_000]).mean() / 50
    assert errors(soft, bits)[25_350:].mean() <= theory(ebn0_db)


@pytest.mark.parametrize("before", [0, 1, 1e4, math.nan, math.inf, 3e38])
def test_it_locks_after_anything(before):
    bits, lead = random_bits(4000), 50_001
    air = sc.radio_channel(4, 1, 8, offset_hz=0.8)
    with np.errstate(all="ignore"):
        samples = np.r_[gaussian(4 * lead + 2) * np.float32(before), through(modulated(bits), air)]
    soft = through(samples, sc.dbpsk_demod(1, 4))
    assert np.isfinite(soft).all() and len(soft) == pytest.approx(len(samples) / 4, abs=4)
    assert errors(soft, bits, lead + LAG, 4)[200:].mean() < 3 * theory(8)
    assert np.abs(soft[-3000:]).mean() > 10


def test_a_weak_carrier_is_found_in_a_wide_range():
    bits, demodulator = random_bits(4000), sc.dbpsk_demod(1200, 120_000, 50_000)
    air = sc.radio_channel(120_000, 1200, 4, offset_hz=-43_210)
    soft = through(modulated(bits, 1200, 120_000), air, demodulator)
    assert errors(soft, bits, LAG, 1)[2000:].mean() < theory(4)


@pytest.mark.parametrize(("samples_a_bit", "apart", "level"), [(4, 1.7, 1.2), (40, 5, 30)])
def test_a_stronger_station_outside_the_range_is_ignored(samples_a_bit, apart, level):
    bits = random_bits(4000)
    wanted, other = (modulated(each, 1, samples_a_bit) for each in (bits, random_bits(4000, 1)))
    cycles = np.arange(len(wanted)) / samples_a_bit
    samples = turned(wanted, 0.1 * cycles) + level * turned(other, (0.1 + apart) * cycles)
    assert not errors(through(samples, sc.dbpsk_demod(1, samples_a_bit)), bits)[300:].any()


def test_bursts_are_caught_by_their_preambles_each_on_its_own_carrier():
    rng, bits = np.random.default_rng(0), random_bits(200)
    fine, parts = modulated(np.r_[PREAMBLE, bits], 1, 16), []
    for _ in range(200):
        burst = fine[rng.integers(4) :: 4]
        parts += [np.zeros(rng.integers(200, 4000))]
        parts += [turned(burst, rng.random() + rng.uniform(-0.9, 0.9) / 4 * np.arange(len(burst)))]
    samples = np.concatenate(parts)
    soft = through(samples + gaussian(len(samples)) * fine.std(), sc.dbpsk_demod(1, 4))  # 6 dB
    starts = np.cumsum([len(part) for part in parts])[::2] // 4 + len(PREAMBLE) + LAG
    wrong = np.array([errors(soft, bits, start, 20).mean() for start in starts])
    assert (wrong > 0.08).sum() <= 2 and wrong[0] < 0.08 and wrong.mean() < theory(6)


def test_how_the_scheduler_cuts_the_stream_changes_nothing():
    def soft(most_items):
        air = sc.radio_channel(90_000, 9600, 5, 10, 3000, 50, sc.channels.Fading(20, 100))
        row = sc.dbpsk_mod(9600, 90_000), air, sc.dbpsk_demod(9600, 90_000)
        return through(np.packbits(random_bits(8000)), *row, most_items=most_items)

    assert soft(10**7) == pytest.approx(soft(37), rel=0.02, abs=0.02)


@pytest.mark.parametrize("has_squelch", [False, True])
def test_the_last_bits_come_out_when_the_samples_stop(has_squelch):
    bits = random_bits(800)
    source, sink = (
        Held(np.r_[modulated(bits), np.zeros(400 * has_squelch, np.complex64)]),
        blocks.vector_sink_f(),
    )
    graph, squelch = gr.top_block(), [analog.pwr_squelch_cc(-20, 0.1, 0, True)] * has_squelch
    graph.connect(source, *squelch, sc.dbpsk_demod(1, 4), sink)
    graph.start()
    try:
        wait_until(lambda: len(sink.data()) >= len(bits) + LAG - 4 * has_squelch)
    finally:
        source.may_end.set()
        graph.wait()
    assert not errors(np.array(sink.data()), bits[64:], LAG + 64, 8).any()
    assert len(sink.data()) < len(bits) + 20


def test_both_ends_together_delay_a_bit_by_less_than_20_ms():
    """A bit is held for as long as later samples can change it."""
    samples = through(modulated(random_bits(4000)), sc.radio_channel(4, 1, 5))
    whole, cut = (through(each, sc.dbpsk_demod(1, 4)) for each in (samples, samples[:8000]))
    held_bits = 2000 - np.flatnonzero(whole[: len(cut)] != cut)[0] + LAG
    modulator = sc.dbpsk_mod(35_000, 140_000)
    assert (held_bits + 64 + modulator.max_output_buffer(0) / 4) / 35_000 < 0.02


def test_the_stats_port_has_the_offset_and_the_snr():
    graph, stats, demodulator = gr.top_block(), Sink(), sc.dbpsk_demod(9600, 48_000)
    source = blocks.vector_source_b(np.packbits(random_bits(20_000)).tolist(), True)
    row = sc.dbpsk_mod(9600, 48_000), sc.radio_channel(48_000, 9600, 12, offset_hz=-1234)
    graph.connect(source, *row, demodulator, blocks.null_sink(4))
    graph.msg_connect(demodulator, "stats", stats, "in")
    graph.start()
    stats.wait_for(3)
    graph.stop()
    graph.wait()
    assert stats.dicts[-1] == {
        "offset_hz": pytest.approx(-1234, abs=10),
        "snr_db": pytest.approx(12, abs=1),
    }


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0, 48_000), "bit_rate must be from 1"),
        ((math.nan, 48_000), "bit_rate"),
        ((9600, 38_399), "sample_rate / bit_rate must be from 4"),
        ((9600, math.inf), "sample_rate"),
        ((9600, 48_000, -1), "max_offset_hz must be from 0 to 16800"),
        ((9600, 48_000, 20_000), "max_offset_hz must be from 0 to 16800"),
    ],
)
def test_a_bad_rate_or_range_is_refused(arguments, words):
    for block in [sc.dbpsk_demod, sc.dbpsk_mod][: 4 - len(arguments)]:
        with pytest.raises(ValueError, match=words):
            block(*arguments)
