title: gr-streamcode
version: 0.1.0
brief: Streaming codes, which repair burst and random packet loss within a deadline
tags:
  - sdr
  - fec
  - erasure coding
  - low latency
author:
  - The gr-streamcode contributors
copyright_owner:
  - The gr-streamcode contributors
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
repo:
website:
description: |-
  Forward error correction for packets that must arrive within a deadline, such as voice and video.
  It has rate-optimal streaming codes with a soft decoder, a link for datagrams of any size and
  pace, a DBPSK modem, channels to try them on, and a planner that chooses the settings.
  It needs GNU Radio 3.10.5 or later.
file_format: 1
