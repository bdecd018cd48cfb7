"""Print the figures of performance.md and validation.md: python -m benchmarks [NAME...]."""

import importlib
import os
import platform
import sys
import warnings

NAMES = [
    "kernels",
    "waits",
    "cores",
    "first_run",
    "reading",
    "orchard",
    "drawing",
    "search",
    "replication",
    "verdict",
    "members",
    "description",
    "guided",
    "guided_speed",
    "effects",
    "comparisons",
    "predictions",
    "rounding",
    "coverage",
    "plant_intervals",
    "experiment",
    "cylinders",
    "cloud",
    "zones",
]

if __name__ == "__main__":
    if strangers := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {min(strangers)}. Choose from: {', '.join(NAMES)}.")
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore", UserWarning)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}", flush=True)
        try:
            module.main()
        except FileNotFoundError as error:
            print(f"  skipped: {error}")
