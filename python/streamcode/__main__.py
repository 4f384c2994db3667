"""`python -m gnuradio.streamcode` is `gr_streamcode`."""

import sys

from .cli import main

sys.exit(main())
