#!/usr/bin/python3
"""Usage: write_store.py NINES FOLDER

Has a release's program write stores and files into FOLDER, and records what it
answers about them. Run it once, at the release's commit, after renewing
proto/released.binpb. Needs Debian's faketime besides what the tests need.

A transcript has a line for each call, and then one for each response:

  > Call request
  = the whole response
  ~ some fields of a response that is computed anew
  ! the reason of an error
"""
import contextlib
import glob
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool
from google.protobuf import message_factory, text_format

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs/examples"
NINES, FOLDER = sys.argv[1], Path(sys.argv[2])
SCHEMA = ROOT / "proto/released.binpb"
POOL = descriptor_pool.DescriptorPool()
for proto in descriptor_pb2.FileDescriptorSet.FromString(SCHEMA.read_bytes()).file:
    POOL.Add(proto)
FACTORY = message_factory.MessageFactory(POOL)
SERVICE = POOL.FindServiceByName("nines.v1.NinesService")
STREAMS = {"WatchJob", "WatchTopology"}
RUNNING = 2
NO_WORKERS = ["--max-running-jobs", "0"]

NET = "topology { name: 'net' } "
JOBS = {
    "route": NET + "route { source: 'Madrid' destination: 'Sevilla' availability: 0.99999 }",
    "plan": NET + """plan { demands { source: 'Huelva' destination: 'Madrid' availability: 0.99999 }
        demands { source: 'Bilbao' destination: 'Valencia' } }""",
    "spine": "topology { name: 'triangle' } spine { on_availability: 0.99999 with_paths: true }",
    "upgrade": NET + """upgrade { plan { concentrators: 'Madrid' } budget: 20 candidates { cost: 15
        link { id: 'HUE-CAC' source: 'Huelva' target: 'Cáceres' length_km: 300 } } }""",
    "connectivity": NET + "connectivity { source: 'Madrid' destination: 'Sevilla' }",
    "capacity": NET + "capacity { source: 'Madrid' destination: 'Sevilla' demand: 20 }",
    "protection": """topology { name: 'triangle' } protection { sensitivities: 2 connectedness: true
        demands { source: 'A' destination: 'B' } demands { source: 'B' destination: 'C' } }""",
    "simulation": """topology { name: 'triangle' } simulation { years: 100 seed: 7 availability: 0.99
        routes { id: 'direct' source: 'A' paths { links: 'A-B' } } }""",
}
# Long enough to be caught running.
LONG_JOB = """topology { name: 'triangle' } simulation { years: %s seed: 7
    routes { id: 'direct' source: 'A' paths { links: 'A-B' } } }"""
QUEUED_JOB = NET + "route { source: 'Madrid' destination: 'Bilbao' }"
BOOKINGS = {
    "confirmed": "source: 'Madrid' destination: 'Sevilla' availability: 0.9999 bandwidth_unit: 'VC-12'",
    "first": "source: 'Zaragoza' destination: 'Lleida' max_paths: 1 bandwidth: 1",
    "diverse": "source: 'Zaragoza' destination: 'Lleida' max_paths: 1 bandwidth: 1 diverse_from: 'first'",
    "impaired": "source: 'Madrid' destination: 'Bilbao' availability: 0.99999 bandwidth: 2",
    "spur": "source: 'Huelva' destination: 'Sevilla' max_paths: 1 bandwidth: 10",
}
# The one link to Huelva holds 16.
SPUR = "source: 'Huelva' destination: 'Sevilla' max_paths: 1 bandwidth: %d"
ROUTE_FIELDS = dict.fromkeys(["source", "destination", "outcome", "unavailability", "revision"])


def line(message):
    return text_format.MessageToString(message, as_one_line=True, as_utf8=True)


def keep(message, fields):
    """Clears all but `fields`, a dict of names to the same for their own fields, or to None."""
    for field, value in message.ListFields():
        if field.name not in fields:
            message.ClearField(field.name)
        elif fields[field.name]:
            for inner in value if field.label == field.LABEL_REPEATED else [value]:
                keep(inner, fields[field.name])
    return message


class Server:
    def __init__(self, store, flags=(), clock=None):
        environment = dict(os.environ)
        if clock:
            environment.update(FAKETIME=clock, FAKETIME_DONT_FAKE_MONOTONIC="1",
                               LD_PRELOAD=glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")[0])
        self.process = subprocess.Popen(
            [NINES, "serve", "--listen", "127.0.0.1:0", "--store", store, "--log-level", "error", *flags],
            stderr=subprocess.PIPE, text=True, env=environment)
        self.address = self.process.stderr.readline().split("listening on ")[1].strip()
        self.channel = grpc.insecure_channel(self.address)
        self.transcript = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()
        self.process.terminate()
        self.process.wait()

    def nines(self, *words):
        subprocess.run([NINES, *words, "--server", self.address], check=True, stdout=subprocess.DEVNULL)

    def request(self, name, text):
        return text_format.Parse(text, FACTORY.GetPrototype(SERVICE.methods_by_name[name].input_type)())

    def call(self, name, text=""):
        kind = self.channel.unary_stream if name in STREAMS else self.channel.unary_unary
        response = FACTORY.GetPrototype(SERVICE.methods_by_name[name].output_type)
        return kind(f"/{SERVICE.full_name}/{name}", lambda m: m.SerializeToString(),
                    response.FromString)(self.request(name, text))

    def record(self, name, text="", fields=None, count=None):
        """Of a stream, takes `count` responses."""
        self.transcript.append(f"> {name} {line(self.request(name, text))}".strip())
        try:
            answer = self.call(name, text)
        except grpc.RpcError as error:
            self.transcript.append("! " + dict(error.trailing_metadata())["nines-error-reason"])
            return None
        for response in [next(answer) for _ in range(count)] if count else [answer]:
            self.transcript.append("~ " + line(keep(response, fields)) if fields else "= " + line(response))
        if count:
            answer.cancel()
        return answer

    def save(self, name):
        (FOLDER / name).write_text("\n".join(self.transcript) + "\n")

    def patch(self, text):
        revision = self.call("GetTopology", "name: 'net'").info.revision
        self.call("PatchTopology", f"name: 'net' expected_revision: {revision} {text}")

    def finish(self, job):
        list(self.call("WatchJob", f"id: '{job}'"))

    def await_running(self, job):
        next(event for event in self.call("WatchJob", f"id: '{job}'") if event.state == RUNNING)


def booking(name, route, hold=0):
    return f"topology: 'net' booking {{ id: '{name}' hold_seconds: {hold} route {{ {route} }} }}"


def job(name, spec):
    return f"id: '{name}' spec {{ {spec} }}"


def write_topologies(server):
    server.nines("put", "net", EXAMPLES / "utility.json")
    # The second revision uses every field of a topology.
    topology = server.call("GetTopology", "name: 'net'").topology
    text_format.Merge("""
        nodes { id: 'depot' label: 'Depot, "north"' availability: 0.9999 down: true latitude: 43 longitude: -4 }
        nodes { id: 'mast' mtbf_hours: 90000 mttr_hours: 4 unavailability_low: 1e-5 unavailability_high: 1e-4 }
        links { id: 'BIL-depot' source: 'Bilbao' target: 'depot' unavailability: 0.001 delay_ms: 0.4 down: true
                standby_systems: 1 srlgs: ['pylon', 'gorge'] unavailability_low: 1e-4 unavailability_high: 0.002 }
        links { id: 'BIL-mast' source: 'Bilbao' target: 'mast' }
        srlgs { id: 'pylon' unavailability: 1e-5 unavailability_low: 1e-6 unavailability_high: 1e-4 }
        srlgs { id: 'gorge' availability: 0.9999 down: true }
        demands { id: 'd1' source: 'Madrid' target: 'León' volume: 2 availability: 0.9999 }
        defaults { cuts_per_1000_km_year: 2 repair_hours: 8 length_km: 50 }""", topology)
    server.call("PutTopology", f"name: 'net' topology {{ {line(topology)} }}")
    for name in "triangle", "deleted":
        server.nines("put", name, EXAMPLES / "protection/triangle.json")
    server.call("DeleteTopology", "name: 'deleted'")


def write_store(store):
    with Server(store) as server:
        write_topologies(server)
        for name, spec in JOBS.items():
            server.call("StartJob", job(name, spec))
            server.finish(name)
        server.call("StartJob", job("deleted", JOBS["route"]))
        server.finish("deleted")
        server.call("DeleteJob", "id: 'deleted'")
        server.call("StartJob", job("cancelled", LONG_JOB % "1e8"))
        server.await_running("cancelled")
        server.call("CancelJob", "id: 'cancelled'")
    with Server(store, NO_WORKERS) as server:
        server.call("StartJob", job("failed", JOBS["connectivity"]))
    with Server(store, ["--max-job-memory", "1"]) as server:
        server.finish("failed")
    # A hold lasts a year at most, so the one that must stay is made a century ahead.
    with Server(store, NO_WORKERS, clock="+100y") as server:
        server.call("Reserve", booking("held", SPUR % 2, hold=3600))
    with Server(store, NO_WORKERS) as server:
        for name, route in BOOKINGS.items():
            server.call("Reserve", booking(name, route, hold=3600 if name == "confirmed" else 0))
        server.call("ConfirmReservation", "topology: 'net' id: 'confirmed'")
        server.call("RerouteReservation", "topology: 'net' id: 'spur'")
        server.call("Reserve", booking("released", SPUR % 1))
        server.call("ReleaseReservation", "topology: 'net' id: 'released'")
        server.call("StartJob", job("interrupted", LONG_JOB % "2e5"))
        server.call("StartJob", job("queued", QUEUED_JOB))
        # The queued job keeps the revision before this one.
        server.patch("mark_down { kind: ELEMENT_KIND_LINK id: 'BUR-BIL' }")
    # This hold has ended, and no later change has cleared it away.
    with Server(store, NO_WORKERS, clock="-10y") as server:
        server.call("Reserve", booking("ended", SPUR % 4, hold=3600))
    with Server(store, ["--max-running-jobs", "1"]) as server:
        server.await_running("interrupted")
        server.process.send_signal(signal.SIGKILL)


def record_contents(server):
    server.record("ListAuditRecords")
    for info in server.record("ListTopologies").topologies:
        for revision in range(1, info.revision + 1):
            server.record("GetTopology", f"name: '{info.name}' revision: {revision}")
    server.record("WatchTopology", "name: 'net' after_revision: 1", count=2)
    server.record("GetTopology", "name: 'deleted'")
    server.record("ListReservations", "topology: 'net'")
    for name in "held", "ended", "released":
        server.record("GetReservation", f"topology: 'net' id: '{name}'")
    for listed in server.record("ListJobs").jobs:
        server.record("GetJob", f"id: '{listed.id}'")
        server.record("WatchJob", f"id: '{listed.id}'", count=listed.progress.sequence)
    server.record("GetJob", "id: 'deleted'")
    assert server.call("GetJob", "id: 'interrupted'").attempts == 1
    assert not server.call("GetJob", "id: 'interrupted'").HasField("end_time")


def record_sequel(server):
    server.finish("interrupted")
    server.finish("queued")
    ended = {"state": None, "attempts": None, "revision": None}
    server.record("GetJob", "id: 'interrupted'",
                  {**ended, "result": {"simulation": {"demands": {"id": None}}}})
    server.record("GetJob", "id: 'queued'", {**ended, "result": {"route": ROUTE_FIELDS}})
    # A request that is repeated is known again; another one with its id is refused.
    for name, spec in JOBS.items():
        server.record("StartJob", job(name, spec), {"state": None, "create_time": None})
    server.record("StartJob", job("route", QUEUED_JOB))
    for name in "impaired", "diverse":
        server.record("Reserve", booking(name, BOOKINGS[name]), {"state": None, "create_time": None})
    server.record("Reserve", booking("spur", SPUR % 1))
    # What is booked still takes up its room, and the hold that ended does not.
    outcome = {"state": None, "route": {"outcome": None, "shortfall": {"reason": None}}}
    server.record("Reserve", booking("too-wide", SPUR % 5), outcome)
    server.record("Reserve", booking("new", SPUR % 4), outcome)
    server.record("ConfirmReservation", "topology: 'net' id: 'held'", {"state": None})
    server.record("ReleaseReservation", "topology: 'net' id: 'spur'")
    server.record("Reserve", booking("in-its-place", SPUR % 10), outcome)
    # With its link down, "first" could move only onto links of "diverse".
    server.record("PatchTopology", "name: 'net' expected_revision: 3 "
                  "mark_down { kind: ELEMENT_KIND_LINK id: 'ZAR-LLE' }",
                  {"info": {"revision": None}, "impaired": {"id": None}, "still_impaired": None})
    server.record("RerouteReservation", "topology: 'net' id: 'first'",
                  {"route": {"outcome": None, "shortfall": {"reason": None}}})
    # A deleted topology's revisions are not used again.
    server.record("PutTopology", "name: 'deleted' topology { nodes { id: 'A' } }", {"revision": None})


@contextlib.contextmanager
def postgres(scratch):
    control, state = ROOT / "tests/support/postgres", scratch / "postgres"
    subprocess.run([control, "start", state], check=True)
    try:
        yield state.read_text().split()[0] + "postgres"
    finally:
        subprocess.run([control, "stop", state], check=True)


def write_split_plan(store):
    """Only PostgreSQL has plans in parts. A lock keeps the workers off all but the first."""
    psql = ["psql", "-qAtX", store]
    pairs = ["AB", "BC", "CA"]
    demands = " ".join("demands { source: '%s' destination: '%s' }" % tuple(pairs[i % 3]) for i in range(400))
    with Server(store, NO_WORKERS) as server:
        server.nines("put", "triangle", EXAMPLES / "protection/triangle.json")
        server.call("StartJob", job("split", f"topology {{ name: 'triangle' }} plan {{ {demands} route {{ max_paths: 1 }} }}"))
    with subprocess.Popen(psql, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as lock:
        print("BEGIN; SELECT part FROM job_parts WHERE part > 0 FOR UPDATE;", file=lock.stdin, flush=True)
        assert lock.stdout.readline().strip() == "1"
        with Server(store) as server:
            while not subprocess.check_output([*psql, "-c", "SELECT 1 FROM job_parts WHERE state = 2"]):
                time.sleep(0.05)
            server.nines("backup", FOLDER / "split-plan.sqlite")
    with Server(store) as server:
        server.finish("split")
        plan = dict.fromkeys(["mean_unavailability", "demand_count", "met_count", "proven_count"])
        plan.update(routes={"source": None}, single_points_of_failure={"routes": None})
        server.record("GetJob", "id: 'split'", {"state": None, "result": {"plan": plan}})
        server.save("split-plan.txt")


def main(scratch):
    FOLDER.mkdir(exist_ok=True)
    shutil.copy(SCHEMA, FOLDER / "schema.binpb")
    store = scratch / "store.sqlite"
    write_store(store)
    for suffix in "", "-wal":
        shutil.copy(f"{store}{suffix}", FOLDER)
    with Server(store, NO_WORKERS) as server:
        record_contents(server)
        server.save("contents.txt")
        server.nines("backup", FOLDER / "backup.sqlite")
        for ending in "json", "csv":
            server.nines("export", "net", FOLDER / f"net.{ending}")
    with Server(store) as server:
        record_sequel(server)
        server.save("sequel.txt")
    with postgres(scratch) as shared:
        write_split_plan(shared)


with tempfile.TemporaryDirectory() as temporary:
    main(Path(temporary))
