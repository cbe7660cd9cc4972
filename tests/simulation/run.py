"""python -m tests.simulation.run --days N --seed S [--jobs J]: simulate the days S to S + N - 1."""

import argparse
import sys
import traceback
from collections import Counter
from multiprocessing import Pool

from tests.simulation.simulator import MISHAPS, mishap_key, simulate


def attempt(seed):
    try:
        return simulate(seed)
    except Exception:
        again = f"python -m tests.simulation.run --days 1 --seed {seed}"
        print(f"seed {seed} failed; to see it again: {again}\n{traceback.format_exc()}", flush=True)
        return Counter(failed=1)


def main(arguments=None):
    parser = argparse.ArgumentParser(description="Simulate whole days through the real store.")
    parser.add_argument("--days", type=int, default=100, help="how many days (default: 100)")
    parser.add_argument("--seed", type=int, default=0, help="the first day's seed (default: 0)")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes (default: 1)")
    options = parser.parse_args(arguments)
    if options.days < 1 or options.jobs < 1:
        parser.error("--days and --jobs must be 1 or more")
    seeds = range(options.seed, options.seed + options.days)
    if options.jobs == 1:
        totals = sum(map(attempt, seeds), Counter())
    else:
        with Pool(options.jobs) as pool:
            totals = sum(pool.imap_unordered(attempt, seeds), Counter())
    print(
        f"{totals['days']:,} days passed and {totals['failed']:,} failed: "
        f"{totals['commands']:,} commands, {totals['events']:,} events"
    )
    print("mishaps:", ", ".join(f"{totals[mishap_key(mishap)]:,} {mishap}" for mishap in MISHAPS))
    return 1 if totals["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
