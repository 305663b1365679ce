#!/usr/bin/env python3
"""Times workloads on two builds of xpg, and prints the samples for benchstat.

    XMARK=FILE compare.py OLD_XPG NEW_XPG [WORKLOAD...] | benchstat -col /build -

The builds take turns, so that a slow stretch of the machine falls on both. A restarted
server is timed on its first query, and a cramped one has a cache of a tenth of the text.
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
from race import answer, documents, instance, load_sql, median_time, seconds


def first_time(xpg: Path, data: Path, sql: str) -> float:
    with serving(xpg, data) as port, closing(Connection(port)) as server:
        return seconds(lambda: server.exchange(instance(sql, 0)))


def compare(builds: dict[str, Path], workload_file: Path, state: str, rounds: int, budget: float) -> None:
    workload = tomllib.loads(workload_file.read_text())
    answers = json.loads(workload_file.with_suffix(".answers.json").read_text())
    docs = documents(workload)
    flags = [f"--cache={sum(map(len, docs)) // 10}"] if state == "cramped" else []
    with ExitStack() as stack:
        folders = {build: Path(stack.enter_context(tempfile.TemporaryDirectory())) for build in builds}
        running = stack.enter_context(ExitStack())
        servers = {}
        for build, xpg in builds.items():
            port = running.enter_context(serving(xpg, folders[build], *flags))
            servers[build] = running.enter_context(closing(Connection(port, 900)))
            load_sql(servers[build], workload["table"], docs)
            for name, query in workload["query"].items():
                if answer(servers[build], query["sql"]) != answers[name]:
                    raise SystemExit(f"{name}: the {build} build's answer is wrong")
        if state == "restarted":
            running.close()
        for name, query in workload["query"].items():
            for _ in range(rounds):
                for build, xpg in builds.items():
                    if state == "restarted":
                        sample = first_time(xpg, folders[build], query["sql"])
                    else:
                        sample = median_time(servers[build].exchange, query["sql"], budget)
                    print(f"Benchmark{workload_file.stem.title()}/{name}/build={build} 1 {sample * 1e9:.0f} ns/op")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("old", type=Path)
    parser.add_argument("new", type=Path)
    parser.add_argument("workloads", type=Path, nargs="*")
    parser.add_argument("--state", choices=["warm", "restarted", "cramped"], default="warm")
    parser.add_argument("--rounds", type=int, default=10, help="samples of each query on each build")
    parser.add_argument("--seconds", type=float, default=0.1, help="for each sample")
    args = parser.parse_args()
    for workload in args.workloads or sorted(Path(__file__).parent.glob("*.toml")):
        compare({"old": args.old.resolve(), "new": args.new.resolve()}, workload, args.state, args.rounds, args.seconds)
    return 0


if __name__ == "__main__":
    sys.exit(main())
