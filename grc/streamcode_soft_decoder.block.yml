id: streamcode_soft_decoder
label: Soft Decoder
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
    dtype: float

outputs:
-   domain: stream
    dtype: byte
    optional: true
-   domain: message
    id: stats
    optional: true

asserts:
- ${ streamcode.soft_decoder(code, packet_bytes) }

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
        ${implementation.module}.soft_decoder(${code or '_companion.only_code(locals())'}, ${packet_bytes})
        self.connect(self.${id}, _companion.drain())

documentation: |-
    Takes a demodulator's soft bits, of any scale and either polarity, and writes one packet for each slot, tau slots late. It repairs fades and corrects bit errors. A lost packet is zeros with the tag "erased", for Stream Conceal.

    Code and Packet: leave them blank, and they follow the Soft Encoder or the flowgraph's Streaming Code.

    stats: counters, ten times a second, for a QT GUI Link Plot.

file_format: 1
