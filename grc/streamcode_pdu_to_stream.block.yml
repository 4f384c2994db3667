id: streamcode_pdu_to_stream
label: PDU to Stream (Lossless)
category: '[Streaming Codes]'
flags: [python]

parameters:
-   id: length_tag
    label: Length tag
    dtype: string
    default: 'packet_len'

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ length_tag != '' }

templates:
    imports: from gnuradio import streamcode
    make: streamcode.pdu_to_stream(${length_tag})

documentation: |-
    Writes PDUs of bytes as a tagged stream, for a modulator. Metadata becomes tags.

    Use it in place of PDU to Tagged Stream, which drops its backlog when the modulator is slow or the source ends, and stops on an empty PDU.

file_format: 1
