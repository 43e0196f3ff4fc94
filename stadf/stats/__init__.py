"""Bubble tests: arrays in, frozen results out."""

import sys

from stadf.stats.moved_modules import MovedModules

sys.meta_path.append(MovedModules())
