"""The modem, and the air between two radios. docs/modems.md describes them."""

from __future__ import annotations

from functools import partialmethod
from typing import Any

from .. import _checks, _native
from ..channels.fading import Fading


def _rates(bit_rate: float, sample_rate: float) -> tuple[float, float]:
    return _checks.real("bit_rate", bit_rate), _checks.real("sample_rate", sample_rate)


class dbpsk_mod(_native.modem.dbpsk_mod):
    """Turns packed bytes into samples of differential BPSK, of a magnitude of at most 1.

    The tag "tx_eob" ends a burst: the filter's tail follows at once, and its last sample gets
    that tag. Any other tag goes to the first sample of its byte.

    Args:
        bit_rate: In bits a second. The signal is 1.5 times as wide, in Hz.
        sample_rate: At least 4 times the bit rate. It need not be a whole multiple.
        length_tag: The key of a tag that counts bytes, and must go on to count samples.
    """

    def __init__(self, bit_rate: float, sample_rate: float, length_tag: str = "packet_len") -> None:
        key = _checks.instance("length_tag", length_tag, str, '"packet_len"')
        super().__init__(*_rates(bit_rate, sample_rate), key)


class dbpsk_demod(_native.modem.dbpsk_demod):
    """Turns samples of differential BPSK, at any level, into one soft bit for each bit's time.

    A soft bit estimates log(P(1) / P(0)). "stats" publishes `offset_hz` and `snr_db`. The last
    150 bits or so wait for more samples, for the tag "squelch_eob" or "tx_eob", or for 250 ms.

    Args:
        bit_rate: The modulator's.
        sample_rate: At least 4 times the bit rate. It need not be the modulator's.
        max_offset_hz: How far off the carrier may be. By default, 0.9 of the bit rate.
    """

    def __init__(
        self, bit_rate: float, sample_rate: float, max_offset_hz: float | None = None
    ) -> None:
        hz = None if max_offset_hz is None else _checks.real("max_offset_hz", max_offset_hz)
        super().__init__(*_rates(bit_rate, sample_rate), hz)

    def offset_hz(self) -> float:
        """Where it last heard a carrier."""
        return float(self._stats()["offset_hz"])

    def snr_db(self) -> float:
        """Es/N0 for a bit on the air, over the last thousand bits or so: from -20 to 40 dB."""
        return float(self._stats()["snr_db"])


def _radio_settings(outages: Fading | None, seed: int, **numbers: float) -> Any:
    if outages is not None:
        _checks.instance("outages", outages, Fading, "channels.Fading(100, 900)")
    arguments: list[Any] = [_checks.real(name, value) for name, value in numbers.items()]
    arguments += [outages and outages._to_native(), _checks.seed(seed)]
    return _native.modem.RadioSettings(*arguments)


class radio_channel(_native.modem.radio_channel):
    """Does to the samples of any modulator what the way between two radios does.

    Each setting can be changed while it runs, as by `set_ebn0_db(12)`. It passes no tag but
    "tx_eob".

    Args:
        sample_rate: In samples a second.
        useful_bit_rate: Eb is the energy of one of these bits. The block measures the power that
            it is sent, and leaves exact zeros out of that.
        ebn0_db: Eb/N0 without a fade. `math.inf` adds no noise.
        doppler_hz: The largest Doppler shift of Rayleigh fading; 0 for none.
        offset_hz: How far the carrier is off.
        clock_ppm: How much faster the sender's clock runs.
        outages: Its fades block the signal, and leave the noise.
        seed: The same one gives the same run.
    """

    def __init__(
        self,
        sample_rate: float,
        useful_bit_rate: float,
        ebn0_db: float,
        doppler_hz: float = 0,
        offset_hz: float = 0,
        clock_ppm: float = 0,
        outages: Fading | None = None,
        seed: int = 0,
    ) -> None:
        self._settings: dict[str, Any] = {
            "sample_rate": sample_rate,
            "useful_bit_rate": useful_bit_rate,
            "ebn0_db": ebn0_db,
            "doppler_hz": doppler_hz,
            "offset_hz": offset_hz,
            "clock_ppm": clock_ppm,
            "outages": outages,
            "seed": seed,
        }
        super().__init__(_radio_settings(**self._settings))

    def _set(self, name: str, value: Any) -> None:
        self._configure(_radio_settings(**{**self._settings, name: value}))
        self._settings[name] = value

    set_sample_rate = partialmethod(_set, "sample_rate")
    set_useful_bit_rate = partialmethod(_set, "useful_bit_rate")
    set_ebn0_db = partialmethod(_set, "ebn0_db")
    set_doppler_hz = partialmethod(_set, "doppler_hz")
    set_offset_hz = partialmethod(_set, "offset_hz")
    set_clock_ppm = partialmethod(_set, "clock_ppm")
    set_outages = partialmethod(_set, "outages")
    set_seed = partialmethod(_set, "seed")
