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

value: ${ streamcode.Code.load(code_file) if source == 'file' else streamcode.design(a, b, tau, construction) }

templates:
    imports: from gnuradio import streamcode
    var_make: |-
        % if source == 'file':
        self.${id} = ${id} = streamcode.Code.load(${code_file})
        % else:
        self.${id} = ${id} = streamcode.design(${a}, ${b}, ${tau}, '${construction}')
        % endif

documentation: |-
    A code for an encoder and a decoder to share. Type this block's ID into their Code field.

    If every window of tau + 1 slots holds at most a erasures, or one burst of at most b, every packet comes out within tau slots. A slot is one packet's time. The rate is k / (k + b), with k = tau - a + 1.

    The limits are 1 <= a <= b <= tau <= 128. `gr_streamcode plan` chooses the values for a channel, and `gr_streamcode design --save` writes a code file.

    The code is fixed once the flowgraph starts.

file_format: 1
