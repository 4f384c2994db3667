id: streamcode_radio_channel
label: Radio Channel
category: '[Streaming Codes]'
flags: [python, cpp]

parameters:
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: samp_rate
-   id: useful_bit_rate
    label: Useful bits a second
    dtype: real
    default: '9600'
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '15'
-   id: doppler_hz
    label: Doppler (Hz)
    dtype: real
    default: '0'
-   id: offset_hz
    label: Carrier offset (Hz)
    dtype: real
    default: '0'
-   id: clock_ppm
    label: Clock offset (ppm)
    dtype: real
    default: '0'
    hide: ${ 'none' if clock_ppm else 'part' }
-   id: outage_ms
    label: Outage (ms)
    dtype: real
    default: '0'
    hide: ${ 'none' if outage_ms else 'part' }
-   id: every_ms
    label: Between outages (ms)
    dtype: real
    default: '1000'
    hide: ${ 'none' if outage_ms else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ streamcode.radio_channel(sample_rate, useful_bit_rate, ebn0_db, doppler_hz, offset_hz, clock_ppm, streamcode.channels.Fading(outage_ms, every_ms), seed) }

templates:
    imports: |-
        from gnuradio import streamcode
        from gnuradio.streamcode import _companion
        <%
        try:
            from gnuradio.streamcode._companion import adopt
            adopt(id)
        except ImportError:
            pass
        %>
    make: streamcode.radio_channel(${sample_rate}, ${useful_bit_rate}, ${ebn0_db}, ${doppler_hz}, ${offset_hz}, ${clock_ppm}, streamcode.channels.Fading(${outage_ms}, ${every_ms}), ${seed})
    callbacks:
    - set_sample_rate(${sample_rate})
    - set_useful_bit_rate(${useful_bit_rate})
    - set_ebn0_db(${ebn0_db})
    - set_doppler_hz(${doppler_hz})
    - set_offset_hz(${offset_hz})
    - set_clock_ppm(${clock_ppm})
    - set_seed(${seed})
    - set_outages(streamcode.channels.Fading(${outage_ms}, ${every_ms}))

cpp_templates:
    includes: ['#include <gnuradio/streamcode/modem.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::radio_channel::sptr ${id};
    make: |-
        this->${id} = streamcode::radio_channel::make({ double(${sample_rate}), double(${useful_bit_rate}), double(${ebn0_db}), double(${doppler_hz}), double(${offset_hz}), double(${clock_ppm}), streamcode::channels::fading{ double(${outage_ms}), double(${every_ms}) }, uint64_t(${seed}) });

documentation: |-
    Stands for two radios and the air between them, behind any modulator. Every field can follow a slider.

    Useful bits a second: Eb is the energy of one of these bits, without a fade. The block measures the signal's power itself.
    Doppler: the speed of Rayleigh fading; 0 for none. A walker at 433 MHz has about 2 Hz.
    Outage: the mean time for which the signal is blocked; 0 for never.
    Seed: the same one gives the same run.

file_format: 1
