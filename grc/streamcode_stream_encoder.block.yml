id: streamcode_stream_encoder
label: Stream Encoder
category: '[Streaming Codes]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: ''
-   id: packet_bytes
    label: Packet (bytes)
    dtype: int
    default: '1200'
-   id: keyed
    label: Keyed
    dtype: raw
    default: 'True'
    hide: ${ 'part' if keyed is True else 'none' }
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
- ${ streamcode.stream_encoder(code, packet_bytes) }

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
        ${implementation.module}.stream_encoder(${code or '_companion.only_code(locals())'}, ${packet_bytes})
        self.${id}.set_keyed(bool(${keyed}))
    callbacks:
    - set_keyed(bool(${keyed}))

documentation: |-
    Cuts a byte stream into packets, and writes a frame for each: the packet and parity, with no header. Tags stay with their packet.

    Code: leave it blank for the flowgraph's Streaming Code, or type an ID or (a, b, tau).
    Keyed: False ends the transmission, and drops packets until True. The tag tx_eob on a packet ends one too.

    At the end of the input it pads the last packet with zeros, and adds tau frames. The Python reference needs those zeros in its input.

file_format: 1
