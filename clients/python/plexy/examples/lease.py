"""Leases a connector and colours it, until Ctrl+C or until the server takes it back.

python -m plexy.examples.lease [CONNECTOR]
"""

import contextlib
import sys

import plexy

try:
    with plexy.connect() as display, contextlib.suppress(KeyboardInterrupt):
        leases = display.leases()
        offers = [offer for offer in leases.offers if sys.argv[1:] in ([], [offer.name])]
        if not offers:
            sys.exit("lease.py: no such connector is on offer; start plexyd with --lease NAME")
        with leases.request(offers[0]) as lease:
            screen = lease.screen()
            with screen.draw() as frame:
                frame.fill((255, 128, 0))
            print(f"{offers[0].name}: {screen.width}x{screen.height} at {screen.refresh:g} Hz")
            display.run(until=lambda: lease.finished)
            print(f"the lease has ended: {lease.reason}")
except plexy.Error as error:
    sys.exit(f"lease.py: {error}")
