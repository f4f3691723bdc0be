"""Changes a few bytes of an object, again and again, and expects `vela analyze` to exit with 0 or 1.

Usage: damage-object.py OBJECT TURNS [FIRST_SEED]
"""

import random
import subprocess
import sys

whole = open(sys.argv[1], "rb").read()
first = int(sys.argv[3]) if sys.argv[3:] else 0
statuses = set()
for seed in range(first, first + int(sys.argv[2])):
    generator = random.Random(seed)
    damaged = bytearray(whole)
    for _ in range(generator.randint(1, 8)):
        # The code is near the start.
        damaged[generator.randrange(generator.choice([min(1024, len(whole)), len(whole)]))] = generator.randrange(256)
    open("damaged.o", "wb").write(damaged)
    result = subprocess.run(["vela", "analyze", "damaged.o"], capture_output=True, timeout=60)
    assert result.returncode in (0, 1), (seed, result.stderr[-1500:].decode(errors="replace"))
    statuses.add(result.returncode)
assert statuses == {0, 1}
