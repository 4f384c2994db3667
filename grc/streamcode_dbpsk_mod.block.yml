id: streamcode_dbpsk_mod
label: DBPSK Mod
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
-   id: length_tag
    label: Length tag
    dtype: string
    default: packet_len
    hide: part

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ streamcode.dbpsk_mod(bit_rate, sample_rate, length_tag) }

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
    make: streamcode.dbpsk_mod(${bit_rate}, ${sample_rate}, ${length_tag})

cpp_templates:
    includes: ['#include <gnuradio/streamcode/modem.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::dbpsk_mod::sptr ${id};
    make: |-
        <%! from gnuradio.streamcode._companion.cpp import text %>\
        this->${id} = streamcode::dbpsk_mod::make(${bit_rate}, ${sample_rate}, ${text(length_tag)});

documentation: |-
    Turns packed bytes into samples of differential BPSK, for an SDR's sink or a Radio Channel. A burst that ends with the tag tx_eob is written whole, with its tags.

    Bit rate: the signal is 1.5 times as wide, in Hz.
    Sample rate: at least 4 times the bit rate. It need not be a whole multiple.
    Length tag: the key of a tag that counts bytes, and must go on to count samples.

file_format: 1
