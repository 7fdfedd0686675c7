import os

from relgate.action.step import run_step

run_step(os.environ)
