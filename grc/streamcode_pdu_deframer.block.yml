id: streamcode_pdu_deframer
label: PDU Deframer
category: '[Streaming Codes]'
flags: [python, cpp]

parameters:
-   id: soft
    label: Input
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Hard bits, Soft bits]
-   id: clock
    label: Clock
    dtype: enum
    default: machine
    options: [machine, simulated]
    option_labels: [Real time, Simulated time]
-   id: bit_rate
    label: Bit rate (bit/s)
    dtype: real
    default: '200000'
    hide: ${ 'none' if clock == 'simulated' else 'all' }
-   id: whiten
    label: Whiten
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if whiten else 'none' }

inputs:
-   domain: stream
    dtype: ${ 'float' if soft else 'byte' }

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: stats
    optional: true

asserts:
- ${ clock != 'simulated' or streamcode.pdu_deframer(bit_rate) }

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
    make: streamcode.pdu_deframer(${bit_rate if clock == 'simulated' else None}, ${whiten}, soft=${soft})

cpp_templates:
    includes: ['#include <gnuradio/streamcode/pdu_deframer.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::pdu_deframer::sptr ${id};
    make: |-
        <%! from gnuradio.streamcode._companion.cpp import flag %>\
        this->${id} = streamcode::pdu_deframer::make(${f'double({bit_rate})' if clock == 'simulated' else 'std::nullopt'}, ${flag(whiten)}, ${flag(soft)});

documentation: |-
    Takes a demodulator's bits, and gives the frames of a PDU Framer as PDUs. It reads either polarity, with the inner code or without. It checks only their headers, since the Link Receiver and the PDU decoder check the rest.

    Input: soft bits are floats, as from DBPSK Demod. Hard bits come one a byte.
    Clock: that of the Traffic Source. On simulated time each PDU gets the time of its last bit, for which the block needs the modem's Bit rate.
    Whiten: the framer's.

    stats: a dictionary of counters, at each change.

file_format: 1
