id: streamcode_pdu_encoder
label: Streaming PDU Encoder
category: '[Streaming Codes]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: ''
-   id: idle_ms
    label: Idle (ms)
    dtype: real
    default: '0'
-   id: mtu
    label: MTU (bytes)
    dtype: int
    default: '0'
-   id: checksum
    label: Checksum
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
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
-   domain: message
    id: in
-   domain: message
    id: flush
    optional: true

outputs:
-   domain: message
    id: out
-   domain: message
    id: stats
    optional: true

asserts:
- ${ streamcode.pdu_encoder(code, checksum, mtu, idle_ms) }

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
    make: ${implementation.module}.pdu_encoder(${code or '_companion.only_code(locals())'}, checksum=${checksum}, mtu=${mtu}, idle_ms=${idle_ms})
    callbacks:
    - |-
        % if code:
        set_code(${code}, ${mtu})\
        % else:
        set_mtu(${mtu})\
        % endif
    - set_idle_ms(${idle_ms})

documentation: |-
    Sends one frame for each PDU of bytes. A frame holds the packet and parity for earlier packets, so it is about n/k times as large.

    Code: leave it blank for the flowgraph's Streaming Code, or (4, 8, 11) if it has none. Or type an ID, (a, b, tau), or any expression that gives a code. Both ends need the same.
    Idle: set this on a live link. Parity rides in later frames, so a source that goes quiet leaves its last packets unprotected. After each such silence a filler frame is sent, up to tau of them. Choose more than the usual time between packets. 0 is off.
    MTU: packets that would make a larger frame are dropped, counted and logged. 0 is no limit.
    Checksum: a CRC-32 on each frame. Turn it off only if the link has its own.

    Code, Idle and MTU can follow sliders. Before a new code, the last packets get their fillers. A filler has the metadata of the latest packet, less tx_time, tx_command and tx_freq.

    flush: any message sends the fillers at once. So does the end of the input.
    stats: a dictionary of counters, within 100 ms of any change.

file_format: 1
