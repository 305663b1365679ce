#!/usr/bin/env python3
"""Runs each workload on a new xpg beside BaseX, and draws the chart.

    XMARK=FILE bench.py XPG CHART.svg [WORKLOAD...]

After each race it measures the size on disk, the first run of each query after a
restart, a cache a tenth the size of the text, and 16 clients at once.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from chart import draw
from pgclient import Connection
from race import Outcome, instance, median_time, race, seconds


@contextmanager
def serving(xpg: Path, data: Path, *flags: str) -> Iterator[int]:
    command = [str(xpg), "serve", "--data", str(data), "--listen", "127.0.0.1:0", "--log-level", "error", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            port = next((found for line in server.stdout if (found := re.search(r"psql .*-p (\d+)", line))), None)
            if not port:
                raise SystemExit("xpg did not start")
            yield int(port[1])
        finally:
            server.terminate()


def rate(port: int, sql: str, clients: int) -> float:
    """Queries a second, by pgbench."""
    script = "\\set i random(1000, 9999)\n" + sql.replace("{i}", ":i")
    command = ["pgbench", "-h", "127.0.0.1", "-p", str(port), "-U", "postgres", "-n", "-T", "1", "-c", str(clients), "-f", "-"]
    output = subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"tps = ([\d.]+)", output)[0])


def under_strain(xpg: Path, data: Path, outcome: Outcome) -> None:
    queries = {name: query["sql"] for name, query in outcome.workload["query"].items()}
    first = {}
    for name, sql in queries.items():
        with serving(xpg, data) as port, closing(Connection(port)) as server:
            first[name] = seconds(lambda: server.run(instance(sql, 0)))
    with serving(xpg, data, f"--cache={outcome.text_bytes // 10}") as port, closing(Connection(port)) as server:
        cramped = {name: median_time(server.exchange, sql, 0.5) for name, sql in queries.items()}
    print(f"{'':18} {'first, ms':>10} {'tenth cache':>12} {'1 client, /s':>13} {'16 clients':>11}")
    gains = []
    with serving(xpg, data) as port:
        for name, sql in queries.items():
            one, many = rate(port, sql, 1), rate(port, sql, 16)
            gains.append(many / one)
            print(f"{name:18} {first[name] * 1000:10.2f} {cramped[name] * 1000:12.2f} {one:13.0f} {many:11.0f}", flush=True)
    for title, times in (("first", first), ("tenth_cache", cramped)):
        slowdown = statistics.geometric_mean(times[name] / outcome.times[name]["xpg"] for name in queries)
        print(f"{title}_vs_warm={slowdown:.1f}", end=" ")
    print(f"16_clients_vs_1={statistics.geometric_mean(gains):.2f}\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("xpg", type=Path)
    parser.add_argument("chart", type=Path)
    parser.add_argument("workloads", type=Path, nargs="*")
    args = parser.parse_args()
    if not shutil.which("pgbench"):
        parser.error("pgbench is missing: apt-get install postgresql")
    xpg, outcomes = args.xpg.resolve(), []
    for workload in args.workloads or sorted(Path(__file__).parent.glob("*.toml")):
        with tempfile.TemporaryDirectory() as folder:
            data = Path(folder) / "data"
            with serving(xpg, data) as port:
                outcomes.append(race(workload, {"xpg": port}, 2))
            stored = sum(file.stat().st_blocks * 512 for file in data.rglob("*"))
            print(f"disk={stored / 1e6:.1f} MB disk_vs_text={stored / outcomes[-1].text_bytes:.2f}")
            under_strain(xpg, data, outcomes[-1])
    args.chart.write_text(draw(outcomes))
    return 1 if any(outcome.wrong for outcome in outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
