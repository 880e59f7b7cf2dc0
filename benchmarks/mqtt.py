"""Messages a second over MQTT on 200 routers, beside a bare aiomqtt loop on the same broker.

Run it as `python benchmarks/mqtt.py [URL]`; with no URL it starts the embedded broker and, if that
is installed, Mosquitto. dvemu's figure counts routers' messages from the cold start until the
director knows that they have settled, with all routing and tracing included. The bare loop sends
payloads of the same mean size to itself, at the same QoS 0, and does nothing with them.
These are wall times, so the two take turns and each keeps its best of three.
"""

import asyncio
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import dvemu
from dvemu.runtime.mqtt.broker import Broker, run_asyncio
from dvemu.runtime.mqtt.codec import Codec
from dvemu.runtime.mqtt.lifeline import child

SOURCE = "topohub:gabriel/200/0"
PUBLISHERS, IN_FLIGHT, BARE_SECONDS = 8, 100, 3  # Eight tasks are quicker than one.


async def bare(url, size):
    topic, payload = f"dvemu/benchmark/{secrets.token_hex(8)}", bytes(size)
    room, received = asyncio.Semaphore(IN_FLIGHT), 0
    async with Broker.at(url).client() as client:
        await client.subscribe(topic)

        async def publish():
            while await room.acquire():
                await client.publish(topic, payload)

        tasks, began = [asyncio.create_task(publish()) for _ in range(PUBLISHERS)], time.monotonic()
        async for _ in client.messages:
            room.release()
            received += 1
            if (seconds := time.monotonic() - began) > BARE_SECONDS:
                break
        for task in tasks:
            task.cancel()
    return received / seconds


def compare(name, url):
    ours, theirs = [], []
    for _ in range(3):
        result = dvemu.run(SOURCE, transport="mqtt", broker=url, workers=2, remote=0)
        assert result.agrees
        trace, codec = result.trace, Codec(result.scenario.protocol.router)
        size = sum(len(codec.encode(sent.message)) for sent in trace.messages) // result.messages
        ours.append((result.messages / trace.seconds, result.messages, trace.payloads, size))
        theirs.append(run_asyncio(bare(url, size)))
    rate, messages, payloads, size = max(ours)
    print(
        f"{name:10} {messages:9,} {size:6} {payloads:9,} {rate:9,.0f} {max(theirs):9,.0f} "
        f"{rate / max(theirs):6.2f}",
        flush=True,
    )


def brokers(stack):
    embedded = stack.enter_context(child("dvemu.runtime.mqtt.embedded", answers=True))
    yield "amqtt", f"127.0.0.1:{int(embedded.stdout.readline())}"
    if program := shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto"):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        # With no configuration file, it listens on loopback only.
        mosquitto = subprocess.Popen([program, "-p", str(port)], stderr=subprocess.DEVNULL)
        stack.enter_context(mosquitto)
        stack.callback(mosquitto.kill)
        time.sleep(1)
        yield "Mosquitto", f"127.0.0.1:{port}"


if __name__ == "__main__":
    print("broker      messages  bytes  payloads   dvemu/s    bare/s  ratio")
    with ExitStack() as stack:
        for name, url in [("yours", sys.argv[1])] if sys.argv[1:] else brokers(stack):
            compare(name, url)
