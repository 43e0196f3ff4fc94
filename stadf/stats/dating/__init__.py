"""When a bubble began and ended, and how fast it grew."""

# Earlier releases pickled an episode under this package's name.
from stadf.stats.dating.episodes import Episode as Episode
