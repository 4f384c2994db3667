id: streamcode_link_sender
label: Link Sender
category: '[Streaming Codes]'
flags: [python, cpp]

parameters:
-   id: deadline_ms
    label: Deadline (ms)
    dtype: real
    default: '100'
-   id: repair
    label: Repair
    dtype: enum
    default: fixed
    options: [fixed, fill, auto, schedule, file]
    option_labels: [Fixed overhead, Fill the air, Automatic, Schedule, Schedule file]
-   id: overhead
    label: Overhead
    dtype: real
    default: '0.5'
    hide: ${ 'none' if repair == 'fixed' else 'all' }
-   id: max_overhead
    label: Max overhead
    dtype: real
    default: '1'
    hide: ${ 'none' if repair == 'auto' else 'all' }
-   id: schedule
    label: Schedule
    dtype: raw
    default: ''
    hide: ${ 'none' if repair == 'schedule' else 'all' }
-   id: schedule_file
    label: Schedule file
    dtype: file_open
    default: ''
    hide: ${ 'none' if repair == 'file' else 'all' }
-   id: bit_rate
    label: Bit rate (bit/s)
    dtype: real
    default: '0'
    hide: ${ 'none' if bit_rate or repair == 'fill' else 'part' }
-   id: frame_cost
    label: Frame cost (bytes)
    dtype: real
    default: '0'
    hide: ${ 'none' if bit_rate else 'part' }
-   id: mtu
    label: MTU (bytes)
    dtype: int
    default: '1472'
-   id: pad
    label: Pad to MTU
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if pad else 'part' }
-   id: pack
    label: Pack frames
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if pack else 'part' }
-   id: link_id
    label: Link ID
    dtype: int
    default: '0'
    hide: ${ 'none' if link_id else 'part' }
-   id: key_file
    label: Key file
    dtype: file_open
    default: ''
    hide: ${ 'none' if key_file else 'part' }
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
    id: feedback
    optional: true

outputs:
-   domain: message
    id: out
-   domain: message
    id: stats
    optional: true

asserts:
- ${ streamcode.link.Sender(deadline_ms, mtu=mtu, link_id=link_id) }
- ${ repair != 'fixed' or streamcode.link.Sender(overhead=overhead) }
- ${ streamcode.link.Sender(bit_rate=bit_rate or None, frame_cost=frame_cost) }
- ${ repair != 'fill' or bit_rate != 0 or _companion.refuse('To fill the air, give the Bit rate of the modem.') }
- ${ repair != 'auto' or streamcode.link.Sender(max_overhead=max_overhead) }
- ${ repair != 'schedule' or schedule is not None or _companion.refuse('Type the ID of a Link Schedule into Schedule.') }
- ${ repair != 'schedule' or streamcode.link.Sender(schedule=schedule) }
- ${ repair != 'file' or schedule_file != '' or _companion.refuse('Choose a Schedule file.') }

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
        ${implementation.module}.link_sender(${deadline_ms}, \
        % if repair == 'fixed':
        ${overhead}\
        % elif repair == 'fill':
        'fill'\
        % elif repair == 'auto':
        'auto', max_overhead=${max_overhead}\
        % elif repair == 'schedule':
        schedule=${schedule}\
        % else:
        schedule=streamcode.link.Schedule.load(${schedule_file})\
        % endif
        , mtu=${mtu}, pad=${pad}, link_id=${link_id}, key_file=${key_file}, bit_rate=(${bit_rate}) or None, frame_cost=${frame_cost}, pack=${pack})
    callbacks:
    - set_deadline_ms(${deadline_ms})
    - set_mtu(${mtu})
    - set_bit_rate((${bit_rate}) or None)
    - set_frame_cost(${frame_cost})
    - |-
        % if repair == 'fixed':
        set_overhead(${overhead})\
        % elif repair == 'fill':
        set_overhead('fill')\
        % elif repair == 'auto':
        set_max_overhead(${max_overhead})\
        % elif repair == 'schedule':
        set_schedule(${schedule})\
        % else:
        set_schedule(streamcode.link.Schedule.load(${schedule_file}))\
        % endif

cpp_templates:
    includes: ['#include <gnuradio/streamcode/link_sender.h>']
    packages: [gnuradio-streamcode REQUIRED COMPONENTS blocks]
    link: ['gnuradio::gnuradio-streamcode']
    declarations: streamcode::link_sender::sptr ${id};
    make: |-
        <%! from gnuradio.streamcode._companion.cpp import flag, text %>\
        {
            streamcode::link::sender_options options;
            options.deadline_ms = ${deadline_ms};
        % if repair == 'fixed':
            options.overhead = ${overhead};
        % elif repair == 'fill':
            options.overhead = streamcode::link::fill;
        % elif repair == 'auto':
            options.overhead = streamcode::link::automatic;
            options.max_overhead = ${max_overhead};
        % elif repair == 'schedule':
        #error "C++ cannot make a schedule. Save it in Python, and choose Schedule file."
        % else:
            options.schedule = std::make_shared<streamcode::link::schedule>(
                streamcode::link::schedule::load(${text(schedule_file)}));
        % endif
            options.mtu = ${mtu};
            options.pad = ${flag(pad)};
            options.pack = ${flag(pack)};
            if ((${bit_rate}) != 0)
                options.bit_rate = ${bit_rate};
            options.frame_cost = ${frame_cost};
            options.link_id = ${link_id};
            if (const std::string path_ = ${text(key_file)}; !path_.empty())
                options.key = streamcode::link::load_key(path_);
            this->${id} = streamcode::link_sender::make(options);
        }
    callbacks:
    - set_deadline_ms(${deadline_ms})
    - set_mtu(${mtu})
    - 'set_bit_rate((${bit_rate}) != 0 ? std::optional<double>(${bit_rate}) : std::nullopt)'
    - set_frame_cost(${frame_cost})
    - set_overhead(${overhead if repair == 'fixed' else 'streamcode::link::' + ('fill' if repair == 'fill' else 'automatic')})
    - set_max_overhead(${max_overhead if repair == 'auto' else 1})

documentation: |-
    Takes datagrams of up to 65,507 bytes, and sends them with repair frames among them, for a Link Receiver. An underlined field can follow a slider.

    Deadline: all repair for a datagram is sent within this.

    Repair:
      Fixed overhead: 0.5 spends 50% more bytes.
      Fill the air: takes the air that data leaves.
      Automatic: follows the receiver's report, wired to feedback.
      Schedule: follows a Link Schedule, or its file.

    On a radio:
      Bit rate: frames wait for free air, and a datagram that would be late is dropped. 0 sends at once. A PDU whose metadata has urgent goes ahead.
      Frame cost: the bytes that the framer adds to each frame.
      MTU: the largest frame. Pad fills each to that size, and Pack joins small ones.

    The same at both ends:
      Link ID: keeps apart links that share a channel.
      Key file: encrypts and authenticates. `gr_streamcode keygen FILE` writes one.

file_format: 1
