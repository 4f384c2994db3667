id: streamcode_stream_framer
label: Stream Framer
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
    default: ''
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

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ streamcode.stream_framer(code, packet_bytes, preamble_bytes=preamble_bytes, tail_bytes=tail_bytes) }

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
    make: ${implementation.module}.stream_framer(${code or '_companion.only_code(locals())'}, ${packet_bytes}, preamble_bytes=${preamble_bytes}, tail_bytes=${tail_bytes})

documentation: |-
    Takes the frames of a Stream Encoder, and writes them back to back as packed bytes for a modulator. It whitens each, and adds 8 bytes by which a Stream Deframer finds and checks it.

    Code: leave it blank, and it follows the encoder, or else the flowgraph's Streaming Code. Type "none", with the quotes, to send bare packets. A bypassed encoder counts as "none".
    Packet: leave it blank, and it follows the encoder.
    Preamble and Tail: around each transmission, for a transmitter that is slow to come up and a squelch that cuts.

file_format: 1
