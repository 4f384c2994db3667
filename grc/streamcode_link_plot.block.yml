id: streamcode_link_plot
label: QT GUI Link Plot
category: '[Streaming Codes]'
flags: [python, need_qt_gui]

parameters:
-   id: show
    label: Show
    dtype: enum
    default: loss
    options: [loss, delay, overhead, air, snr, offset]
    option_labels: [Loss, Delay, Overhead, Share of the air, Signal to noise, Carrier offset]
-   id: bit_rate
    label: Bit rate (bit/s)
    dtype: real
    default: '200000'
    hide: ${ 'none' if show == 'air' else 'all' }
-   id: title
    label: Title
    dtype: string
    default: ''
    hide: ${ 'none' if title else 'part' }
-   id: span_s
    label: Span (s)
    dtype: real
    default: '30'
    hide: part
-   id: window_ms
    label: Window (ms)
    dtype: real
    default: '2000'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: stats

asserts:
- ${ 1 <= span_s <= 3600 or _companion.refuse('The Span must be from 1 to 3,600 s.') }
- ${ streamcode.link_monitor(window_ms=window_ms) }
- ${ show != 'air' or bit_rate > 0 or _companion.refuse('Give the Bit rate of the modem.') }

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
        _companion.LinkPlot('${show}', ${title}, ${span_s}, ${window_ms}${f', {bit_rate}' if show == 'air' else ''})
        ${gui_hint() % f'self.{id}.widget()'}
    callbacks:
    - ${f'set_bit_rate({bit_rate})' if show == 'air' else ''}

documentation: |-
    Plots the stats of a decoder, a Link Receiver, a Traffic Sink, a Stream Deframer or a PDU Erasure Channel against time. Connect stats, and it needs no setting.

    Loss: the share of the packets that is lost, before and after repair. In an outage both read 100. Below are the totals since the start.
    Delay: a Traffic Sink gives the true delay, and a decoder only the time for which it held the packets.
    Overhead: the bytes that the sender adds, for each 100 of the user's.
    Share of the air: how data, repair and idle time share a modem of this Bit rate. Connect the stats of both the Link Sender and the PDU Framer.
    Signal to noise, Carrier offset: what a DBPSK Demod measures. Tune the radio by them.

    Span: the length of the time axis.
    Window: each point is the mean of so long a time.

file_format: 1
