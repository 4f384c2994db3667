id: streamcode_throttle
label: Smooth Throttle
category: '[Streaming Codes]'
flags: [python, throttle]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [float, complex, short, byte]
    option_attributes:
        size: [gr.sizeof_float, gr.sizeof_gr_complex, gr.sizeof_short, gr.sizeof_char]
    hide: part
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: '8000'

inputs:
-   domain: stream
    dtype: ${ type }

outputs:
-   domain: stream
    dtype: ${ type }

asserts:
- ${ 0 < sample_rate <= 1e10 or _companion.refuse('The Sample rate must be above 0, and at most 1e10.') }

templates:
    imports: |-
        from gnuradio import blocks
        from gnuradio.streamcode import _companion
        <%
        try:
            from gnuradio.streamcode._companion import adopt
            adopt(id)
        except ImportError:
            pass
        %>
    make: |-
        blocks.throttle(${type.size}, ${sample_rate})
        self.${id}.set_max_noutput_items(max(1, int((${sample_rate}) / 50)))

documentation: |-
    Gives a file the pace of a live source, such as a microphone: it passes 20 ms of samples at a time.

    The stock Throttle passes a whole buffer at once, which is a second of speech. The one that has a limit is missing from GNU Radio 3.10.5.

file_format: 1
