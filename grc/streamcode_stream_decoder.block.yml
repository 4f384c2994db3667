id: streamcode_stream_decoder
label: Streaming Decoder
category: '[Streaming Codes]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: streamcode.design(a=4, b=8, tau=11)
-   id: packet_bytes
    label: Packet (bytes)
    dtype: int
    default: '1200'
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
- ${ isinstance(code, streamcode.Code) }
- ${ code.field.order in (2, 4, 16, 2**8, 2**16) }
- ${ 1 <= packet_bytes <= 65000 }

templates:
    imports: from gnuradio import streamcode
    make: ${implementation.module}.stream_decoder(${code}, ${packet_bytes})

documentation: |-
    Writes packet t when it has read frame t + tau. A frame with the tag "erased" is erased. A packet that cannot be recovered is written as zeros with that tag. Other tags stay with their packet.

    Code: the ID of a Streaming Code variable, or any expression that gives a code. Both ends need the same.
    Packet: as in the encoder.

file_format: 1
