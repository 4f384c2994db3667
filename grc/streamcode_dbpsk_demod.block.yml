id: streamcode_dbpsk_demod
label: DBPSK Demod
category: '[Streaming Codes]'
flags: [python, cpp]

parameters:
-   id: bit_rate
    label: Bit rate (bit/s)
    dtype: real
    default: '9600'
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: samp_rate
-   id: max_offset_hz
    label: Max offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if max_offset_hz else 'part' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float
-   domain: message
    id: stats
    optional: true

asserts:
- ${ streamcode.dbpsk_demod(bit_rate, sample_rate, max_offset_hz or None) }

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
    make: streamcode.dbpsk_demod(${bit_rate}, ${sample_rate}, ${max_offset_hz} or None)

cpp_templates:
    includes: ['#include <gnuradio/streamcode/modem.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::dbpsk_demod::sptr ${id};
    make: |-
        this->${id} = streamcode::dbpsk_demod::make(${bit_rate}, ${sample_rate}, ${max_offset_hz} ? std::optional<double>(${max_offset_hz}) : std::nullopt);

documentation: |-
    Turns the samples of a DBPSK Mod, at any level, into soft bits. For a block that takes hard bits, add a Binary Slicer.

    Sample rate: at least 4 times the bit rate. It need not be the modulator's.
    Max offset: how far off the carrier may be; 0 means 0.9 of the bit rate. Two cheap SDRs at 433 MHz may differ by 40 kHz.

    stats: offset_hz and snr_db, ten times a second. A QT GUI Link Plot shows them.

file_format: 1
