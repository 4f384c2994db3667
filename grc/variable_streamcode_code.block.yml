id: variable_streamcode_code
label: Streaming Code
category: '[Streaming Codes]'
flags: [show_id, python]

parameters:
-   id: source
    label: Source
    dtype: enum
    default: parameters
    options: [parameters, file]
    option_labels: [Parameters, Code file]
    hide: part
-   id: a
    label: Erasures (a)
    dtype: int
    default: '4'
    hide: ${ 'none' if source == 'parameters' else 'all' }
-   id: b
    label: Burst (b)
    dtype: int
    default: '8'
    hide: ${ 'none' if source == 'parameters' else 'all' }
-   id: tau
    label: Deadline (tau)
    dtype: int
    default: '11'
    hide: ${ 'none' if source == 'parameters' else 'all' }
-   id: construction
    label: Construction
    dtype: enum
    default: auto
    options: [auto, A, B, C, D, mds, martinian-trott, fong-khisti]
    option_labels: [Automatic, A, B, C, D, MDS, Martinian-Trott, Fong-Khisti]
    hide: ${ 'none' if source == 'parameters' else 'all' }
-   id: code_file
    label: Code file
    dtype: file_open
    default: ''
    hide: ${ 'none' if source == 'file' else 'all' }
-   id: rate
    label: Rate
    dtype: string
-   id: max_payload
    label: Max payload
    dtype: string

value: ${ streamcode.Code.load(code_file) if source == 'file' else streamcode.design(a, b, tau, construction) }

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
    var_make: |-
        % if source == 'file':
        self.${id} = ${id} = streamcode.Code.load(${code_file})
        % else:
        self.${id} = ${id} = streamcode.design(${a}, ${b}, ${tau}, '${construction}')
        % endif
    callbacks:
    - |-
        % if source == 'file':
        self.set_${id}(streamcode.Code.load(${code_file}))
        % else:
        self.set_${id}(streamcode.design(${a}, ${b}, ${tau}, '${construction}'))
        % endif

documentation: |-
    A code for an encoder and a decoder to share. They take it if their Code field is blank. With several of these blocks, type an ID there.

    If every window of tau + 1 slots holds at most a erasures, or one burst of at most b, every packet comes out within tau slots. A slot is one packet's time. The rate is k / (k + b), with k = tau - a + 1.

    The limits are 1 <= a <= b <= tau <= 128. `gr_streamcode plan` chooses the values for a channel, and `gr_streamcode design --save` writes a code file.

    Rate and Max payload are only shown. The second is for the PDU encoder's MTU, or for 1472 if it has none.

    The values can follow sliders. The PDU coders then change code while they run. Values that make no code are logged, and change nothing.

file_format: 1
