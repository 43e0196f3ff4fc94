"""Try one kept input without atheris, and print its seconds of CPU: replay READER FILE."""

import sys
import tempfile
import time
from pathlib import Path

from tests.fuzz.readers import CPU_SECONDS, cpu_limit, is_read, seeds


def main():
    reader, file = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        # The first read of each format imports its library.
        for seed in seeds(reader):
            is_read(reader, seed, Path(folder))
        start = time.process_time()
        with cpu_limit(CPU_SECONDS):
            is_read(reader, Path(file).read_bytes(), Path(folder))
        print(time.process_time() - start)


if __name__ == "__main__":
    main()
