id: streamcode_link_monitor
label: Link Monitor
category: '[Streaming Codes]'
flags: [python, cpp]

parameters:
-   id: feeds
    label: Feeds
    dtype: enum
    default: streams
    options: [streams, messages, both]
    option_labels: [Sinks (streams), Gauges (messages), Both]
    hide: part
-   id: points
    label: Points
    dtype: int
    default: '100'
    hide: ${ 'all' if feeds == 'messages' else 'none' }
-   id: period_ms
    label: Period (ms)
    dtype: real
    default: '100'
-   id: window_ms
    label: Window (ms)
    dtype: real
    default: '1000'
    hide: part
-   id: outage_ms
    label: Outage after (ms)
    dtype: real
    default: '500'
    hide: part
-   id: rounded
    label: Round messages
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'all' if feeds == 'streams' else 'part' }

inputs:
-   domain: message
    id: stats

outputs:
-   label: loss_before
    dtype: float
    optional: true
    hide: ${ feeds == 'messages' }
-   label: loss_after
    dtype: float
    optional: true
    hide: ${ feeds == 'messages' }
-   label: overhead
    dtype: float
    optional: true
    hide: ${ feeds == 'messages' }
-   label: delay_ms
    dtype: float
    optional: true
    hide: ${ feeds == 'messages' }
-   domain: message
    id: loss_before
    optional: true
    hide: ${ feeds == 'streams' }
-   domain: message
    id: loss_after
    optional: true
    hide: ${ feeds == 'streams' }
-   domain: message
    id: overhead
    optional: true
    hide: ${ feeds == 'streams' }
-   domain: message
    id: delay_ms
    optional: true
    hide: ${ feeds == 'streams' }

asserts:
- ${ streamcode.link_monitor(points, period_ms, window_ms, outage_ms) }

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
    make: streamcode.link_monitor(${points}, ${period_ms}, ${window_ms}, ${outage_ms}, ${rounded})

cpp_templates:
    includes: ['#include <gnuradio/streamcode/link_monitor.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::link_monitor::sptr ${id};
    make: |-
        <%! from gnuradio.streamcode._companion.cpp import flag %>\
        this->${id} = streamcode::link_monitor::make(${points}, ${period_ms}, ${window_ms}, ${outage_ms}, ${flag(rounded)});

documentation: |-
    Takes the stats of a decoder, a Link Receiver, a Traffic Sink, a Stream Deframer or a PDU Erasure Channel. Once each Period it gives the loss before and after repair and the overhead, in percent, and the delay in ms. For a plot with nothing to set, take the QT GUI Link Plot instead.

    Streams feed a QT GUI Time Sink or Number Sink. Connect them from the top, with a Null Sink on any that you skip. Messages feed a Level Gauge or Dial Gauge.

    Points: give a Time Sink the same Number of Points, and it scrolls. Its Sample Rate is 1000 / Period.
    Window: the losses are those of so long a time.
    Outage after: a silence is an outage when it has lasted so long, and also twice as long as any of the last eight pauses. At the start it must last ten times so long. Both losses then read 100.
    Round messages: a Level Gauge crashes on a float, unless it is of the type Float and has a Scale Factor other than 1.

file_format: 1
