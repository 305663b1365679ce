#!/usr/bin/env python3
"""Times workloads on two builds of xpg, and prints the samples for benchstat.

    XMARK=FILE compare.py OLD_XPG NEW_XPG [WORKLOAD...] | benchstat -col /build -

The builds take turns, so that a slow stretch of the machine falls on both.
"""

import argparse
import json
import sys
import tempfile
import tomllib
from contextlib import ExitStack, closing
from pathlib import Path

from bench import serving
from pgclient import Connection
from race import answer, documents, load_sql, median_time


def compare(builds: dict[str, Path], workload_file: Path, rounds: int, budget: float) -> None:
    workload = tomllib.loads(workload_file.read_text())
    answers = json.loads(workload_file.with_suffix(".answers.json").read_text())
    docs = documents(workload)
    with ExitStack() as stack:
        servers = {}
        for build, xpg in builds.items():
            port = stack.enter_context(serving(xpg.resolve(), Path(stack.enter_context(tempfile.TemporaryDirectory()))))
            servers[build] = stack.enter_context(closing(Connection(port, 900)))
            load_sql(servers[build], workload["table"], docs)
        for name, query in workload["query"].items():
            for build, server in servers.items():
                if answer(server, query["sql"]) != answers[name]:
                    raise SystemExit(f"{name}: the {build} build's answer is wrong")
            for _ in range(rounds):
                for build, server in servers.items():
                    nanoseconds = median_time(server.exchange, query["sql"], budget) * 1e9
                    print(f"Benchmark{workload_file.stem.title()}/{name}/build={build} 1 {nanoseconds:.0f} ns/op")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("old", type=Path)
    parser.add_argument("new", type=Path)
    parser.add_argument("workloads", type=Path, nargs="*")
    parser.add_argument("--rounds", type=int, default=10, help="samples of each query on each build")
    parser.add_argument("--seconds", type=float, default=0.1, help="for each sample")
    args = parser.parse_args()
    for workload in args.workloads or sorted(Path(__file__).parent.glob("*.toml")):
        compare({"old": args.old, "new": args.new}, workload, args.rounds, args.seconds)
    return 0


if __name__ == "__main__":
    sys.exit(main())
