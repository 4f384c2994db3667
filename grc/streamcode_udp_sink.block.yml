id: streamcode_udp_sink
label: UDP Sink (PDU)
category: '[Streaming Codes]'
flags: [python, cpp]

parameters:
-   id: host
    label: Host
    dtype: string
    default: 127.0.0.1
-   id: port
    label: Port
    dtype: int
    default: '5001'

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: stats
    optional: true

asserts:
- ${ host != '' or 'Type a Host, such as 127.0.0.1.' }
- ${ 1 <= port <= 65535 or 'The Port must be from 1 to 65535.' }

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
    make: streamcode.udp_sink(${host}, ${port})

cpp_templates:
    includes: ['#include <gnuradio/streamcode/udp.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::udp_sink::sptr ${id};
    make: |-
        <%! from gnuradio.streamcode._companion.cpp import text %>\
        this->${id} = streamcode::udp_sink::make(${text(host)}, ${port});

documentation: |-
    Sends each PDU as a datagram to one address. A peer that is absent, or restarts, costs only the datagrams of that time.

    Host: a name, or an IPv4 or IPv6 address.

    out: what that address, and no other, sends back. Connect it to a Link Sender's feedback.
    stats: a dictionary of counters, after every 100 datagrams.

file_format: 1
