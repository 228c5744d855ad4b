"""The process that a worker starts for one SeedLink feed. It is no command of the user's."""

import argparse
import sys

from monitor.commands.site import configure

if __name__ == "__main__":
    configure(argparse.Namespace(data_dir=None))
    from monitor.jobs.leases import limit_idle_transactions
    from monitor.live.supervisor import hold

    limit_idle_transactions()
    hold(int(sys.argv[1]), sys.argv[2])
