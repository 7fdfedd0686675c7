import sys

from relgate.cli import main

sys.exit(main())
