"""Starts a scheduler and two worker processes on loopback, prints the address, and runs until its input closes."""

import logging
import sys

from distributed import LocalCluster

if __name__ == "__main__":
    # Without a dashboard, the scheduler would still take port 8787 for its health checks.
    private = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=logging.CRITICAL, **private) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
