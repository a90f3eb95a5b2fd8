"""`python -m hcimg`."""

import sys

from _hcimg.command import main

sys.exit(main())
