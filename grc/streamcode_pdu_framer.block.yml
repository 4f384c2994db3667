id: streamcode_pdu_framer
label: PDU Framer
category: '[Streaming Codes]'
flags: [python, cpp, throttle]

parameters:
-   id: bit_rate
    label: Bit rate (bit/s)
    dtype: real
    default: '200000'
-   id: inner_code
    label: Inner code
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
-   id: paced_by
    label: Paced by
    dtype: enum
    default: machine
    options: [machine, radio]
    option_labels: [This machine, The radio]
-   id: bursts
    label: Bursts
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if bursts else 'part' }
-   id: preamble_bytes
    label: Preamble (bytes)
    dtype: raw
    default: None
    hide: ${ 'part' if preamble_bytes is None else 'none' }
-   id: tail_bytes
    label: Tail (bytes)
    dtype: raw
    default: None
    hide: ${ 'part' if tail_bytes is None else 'none' }
-   id: lead_ms
    label: Lead (ms)
    dtype: real
    default: '20'
    hide: part
-   id: whiten
    label: Whiten
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if whiten else 'none' }

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: stats
    optional: true

asserts:
- ${ streamcode.pdu_framer(bit_rate, bursts, lead_ms, preamble_bytes=preamble_bytes, tail_bytes=tail_bytes) }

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
    make: streamcode.pdu_framer(${bit_rate}, ${bursts}, ${lead_ms}, ${whiten}, inner_code=${inner_code}, paced_by='${paced_by}', preamble_bytes=${preamble_bytes}, tail_bytes=${tail_bytes})
    callbacks:
    - set_bit_rate(${bit_rate})

cpp_templates:
    includes: ['#include <gnuradio/streamcode/pdu_framer.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::pdu_framer::sptr ${id};
    make: |-
        <%! from gnuradio.streamcode._companion.cpp import flag %>\
        this->${id} = streamcode::pdu_framer::make(${bit_rate}, ${flag(bursts)}, ${lead_ms}, ${flag(whiten)}, ${flag(inner_code)}, streamcode::pdu_framer::pacing::${paced_by}, ${str(preamble_bytes).replace('None', 'std::nullopt')}, ${str(tail_bytes).replace('None', 'std::nullopt')});
    callbacks:
    - set_bit_rate(${bit_rate})

documentation: |-
    Writes PDUs of up to 4,095 bytes as packed bytes for a modulator, with idle bytes in the gaps. It keeps the modem's pace, so the flowgraph needs no Throttle. A PDU that would wait for more than half a second is dropped and counted.

    Bit rate: the modem's. It can follow a slider. Give a Link Sender the same, and a Frame cost of 16 bytes, or 44 with Bursts.
    Inner code: corrects bit errors, and takes twice the air. Give a Link Sender half the bit rate, and a Frame cost of 12, or 26 with Bursts.
    Paced by: choose the radio for an SDR, whose clock drifts from the machine's.
    Bursts: write no idle bytes, and tag each frame with packet_len, tx_sob and tx_eob.
    Preamble, Tail: around each frame. None is 4 and 0, or 16 and 16 with Bursts. Add what you add to the Frame cost too.
    Lead: how far it may write ahead of the clock.
    Whiten: turn it off only to talk to the stock blocks.

    stats: a dictionary of counters, ten times a second.

file_format: 1
