id: streamcode_traffic_sink
label: Traffic Sink
category: '[Streaming Codes]'
flags: [python, disable_bypass]

parameters:
-   id: deadline_ms
    label: Deadline (ms)
    dtype: real
    default: '100'
-   id: delay_ms
    label: Path delay (ms)
    dtype: real
    default: '0'

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: stats
    optional: true

asserts:
- ${ streamcode.traffic_sink(deadline_ms, delay_ms) }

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
    make: streamcode.traffic_sink(${deadline_ms}, ${delay_ms})
    callbacks:
    - set_deadline_ms(${deadline_ms}, ${delay_ms})

documentation: |-
    Takes the datagrams of one Traffic Source, checks every byte, and measures the true delay of each.

    A datagram is late if it takes longer than Deadline plus Path delay, which is what the path or the modem takes by itself. Both can follow sliders. If the source goes by another clock, as on another machine, no delay can be known, and datagrams count as untimed.

    stats: a dictionary with in_time, late, untimed, lost, wrong and the delays. A QT GUI Link Plot shows them, and counts late as lost.

file_format: 1
