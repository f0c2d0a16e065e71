"""`python -m eddybook`."""

from eddybook.cli import main

raise SystemExit(main())
