"""The radio channel, against theory."""

import math

import numpy as np
import pytest
from gnuradio import streamcode as sc
from helpers.samples import through

ONES = np.ones(400_000, np.complex64)


def clean(sample_rate=1000, **settings):
    return sc.radio_channel(sample_rate, sample_rate, math.inf, **settings)


def test_with_nothing_set_it_changes_nothing():
    samples = np.exp(1j * np.arange(1000) ** 2).astype(np.complex64)
    assert (through(samples, clean()) == samples).all()


@pytest.mark.parametrize("level", [1e-3, 2])
def test_the_noise_is_white_and_gaussian_and_follows_the_power_of_the_bursts(level):
    sent = ONES * level * (np.arange(len(ONES)) % 1000 < 300)
    noise = through(sent, sc.radio_channel(48_000, 6000, 13)) - sent
    power = np.abs(noise) ** 2 / (level**2 * 8 / 10**1.3)
    assert power.mean() == pytest.approx(1, rel=0.01)
    for size in 1, 4, 8:
        assert (power > size).mean() == pytest.approx(math.exp(-size), rel=0.03 * size)
    for product in noise * noise, noise[1:] * noise[:-1].conj():
        assert abs(product.mean()) < 0.01 * noise.var()


@pytest.mark.parametrize(("seed", "sample_rate"), [(0, 1000), (1, 1000), (2, 4000)])
def test_fades_are_as_deep_and_as_frequent_as_rayleigh_s(seed, sample_rate):
    ones = np.tile(ONES, sample_rate // 1000)
    power = np.abs(through(ones, clean(sample_rate, doppler_hz=10, seed=seed))) ** 2
    assert power.mean() == pytest.approx(1, rel=0.03)
    for level in 10**-1.5, 0.1, 1:
        below = power < level
        assert below.mean() == pytest.approx(1 - math.exp(-level), rel=0.08)
        rate = 10 * math.sqrt(2 * math.pi * level) * math.exp(-level)
        assert (below[1:] > below[:-1]).sum() / 400 == pytest.approx(rate, rel=0.08)


@pytest.mark.parametrize("ppm", [-300, 100])
def test_the_carrier_and_the_clock_are_off_as_set(ppm):
    tone = np.exp(2j * np.pi * 0.2 * np.arange(100_000))
    heard = through(tone, clean(offset_hz=-30, clock_ppm=ppm))
    assert len(heard) == pytest.approx(len(tone) / (1 + ppm / 1e6), abs=1)
    expected = np.exp(2j * np.pi * (0.2 * (1 + ppm / 1e6) - 0.03) * np.arange(len(heard)))
    assert np.abs(heard - expected)[10:-10].max() < 0.01


def test_outages_block_the_signal_and_leave_the_noise():
    heard = through(ONES, sc.radio_channel(2000, 2000, 30, outages=sc.channels.Fading(20, 80)))
    blocked = np.abs(heard) < 0.5
    assert blocked.mean() == pytest.approx(0.2, rel=0.08)
    assert (blocked[1:] > blocked[:-1]).sum() == pytest.approx(2000, rel=0.08)
    assert heard[blocked].var() == pytest.approx(1e-3, rel=0.05)


SETTINGS = {
    "sample_rate": 2000,
    "useful_bit_rate": 300,
    "ebn0_db": 9,
    "doppler_hz": 7,
    "offset_hz": 55,
    "clock_ppm": 80,
    "outages": sc.channels.Fading(30, 200),
    "seed": 5,
}


def test_a_seed_gives_the_same_run_and_every_setting_has_a_setter():
    def run(channel, most_items=10**7):
        return through(ONES[:5000], channel, most_items=most_items).tolist()

    changed = sc.radio_channel(1000, 1000, 0)
    for name, value in SETTINGS.items():
        getattr(changed, f"set_{name}")(value)
    assert run(changed, 61) == run(sc.radio_channel(**SETTINGS))
    assert run(sc.radio_channel(**SETTINGS)) != run(sc.radio_channel(**SETTINGS | {"seed": 6}))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("sample_rate", 0),
        ("useful_bit_rate", -1),
        ("ebn0_db", math.nan),
        ("doppler_hz", -1),
        ("offset_hz", 1001),
        ("clock_ppm", math.inf),
        ("outages", sc.channels.Bernoulli(0.1)),
        ("outages", sc.channels.Fading(10, 100, scattered=0.1)),
        ("seed", -1),
    ],
)
def test_a_bad_setting_is_refused_and_changes_nothing(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        sc.radio_channel(**SETTINGS | {name: value})
    channel = clean(2000)
    with pytest.raises((ValueError, TypeError), match=name):
        getattr(channel, f"set_{name}")(value)
    channel.set_seed(1)
    assert (through(ONES[:100], channel) == 1).all()
