"""A lab on a free port of loopback, for as long as a test needs it."""

import threading
from contextlib import contextmanager

from dvemu.lab.bench import Bench
from dvemu.lab.server import listen, make_server
from dvemu.scenario import load_scenario


@contextmanager
def serving(source, time_limit=30, **options):
    server = make_server(Bench(load_scenario(source, **options), time_limit))
    with listen(0) as socket:
        port = socket.getsockname()[1]
        thread = threading.Thread(target=server.run, args=([socket],))
        thread.start()
        try:
            yield port
        finally:
            server.should_exit = True
            thread.join()
