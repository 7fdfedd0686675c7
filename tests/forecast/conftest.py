"""The real-data tests measure with the benchmark's code, which is not installed."""

import sys

from support.data import ROOT

sys.path.append(str(ROOT))
