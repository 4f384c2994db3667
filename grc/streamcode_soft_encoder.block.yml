id: streamcode_soft_encoder
label: Soft Encoder
category: '[Streaming Codes]'
flags: [python, disable_bypass]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: ''
-   id: packet_bytes
    label: Packet (bytes)
    dtype: int
    default: '33'
-   id: keyed
    label: Keyed
    dtype: raw
    default: 'True'
    hide: ${ 'part' if keyed is True else 'none' }
-   id: preamble_bytes
    label: Preamble (bytes)
    dtype: int
    default: '0'
    hide: part
-   id: tail_bytes
    label: Tail (bytes)
    dtype: int
    default: '22'
    hide: part
-   id: implementation
    label: Implementation
    dtype: enum
    default: cpp
    options: [cpp, python]
    option_labels: [C++, Python reference]
    option_attributes:
        module: [streamcode, streamcode.reference]
    hide: ${ 'part' if implementation == 'cpp' else 'none' }

inputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: keyed
    optional: true

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ streamcode.soft_encoder(code, packet_bytes, preamble_bytes=preamble_bytes, tail_bytes=tail_bytes) }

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
    make: |-
        ${implementation.module}.soft_encoder(${code or '_companion.only_code(locals())'}, ${packet_bytes}, preamble_bytes=${preamble_bytes}, tail_bytes=${tail_bytes})
        self.${id}.set_keyed(bool(${keyed}))
    callbacks:
    - set_keyed(bool(${keyed}))

documentation: |-
    Cuts a byte stream into packets, and writes each with its parity as packed bytes for a modulator. The bit rate must be 8 times air_bytes() times the packets in a second: with (4, 8, 11), a packet of 33 bytes takes 90.

    Code: leave it blank for the flowgraph's Streaming Code, or type an ID or (a, b, tau).
    Keyed: False ends the transmission, and drops packets until True. The tag tx_eob on a packet ends one too.
    Preamble and Tail: around each transmission, for a transmitter that is slow to come up and a squelch that cuts.

file_format: 1
