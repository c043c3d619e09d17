"""`python -m dbcea` is the `dbcea` command."""

import sys

from dbcea.cli import main

sys.exit(main())
