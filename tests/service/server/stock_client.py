"""Drives a server with nothing but the .proto files and gRPC for Python."""

import pathlib
import shutil
import subprocess
import sys
import tempfile

import grpc

proto, address = sys.argv[1:]
generated = tempfile.TemporaryDirectory()
subprocess.run(
    ["protoc", "-I", proto, f"--plugin=protoc-gen-grpc_python={shutil.which('grpc_python_plugin')}",
     f"--python_out={generated.name}", f"--grpc_python_out={generated.name}",
     *map(str, pathlib.Path(proto).glob("nines/v1/*.proto"))],
    check=True,
)
sys.path.insert(0, generated.name)
from nines.v1 import circuits_pb2, files_pb2, routing_pb2, service_pb2_grpc, simulation_pb2, topology_pb2

channel = grpc.insecure_channel(address)
stub = service_pb2_grpc.NinesServiceStub(channel)
stub.PutTopology(topology_pb2.PutTopologyRequest(name="net", topology={
    "nodes": [{"id": "a"}, {"id": "b"}],
    "links": [{"id": i, "source": "a", "target": "b", "availability": 0.99} for i in "xy"],
}))


def route(destination):
    return stub.ComputeRoute(routing_pb2.ComputeRouteRequest(
        topology={"name": "net"},
        route={"source": "a", "destination": destination, "availability": 0.9999},
    ))


answer = route("b")
assert answer.outcome == routing_pb2.OUTCOME_MET
reason = "accepted"
try:
    route("c")
except grpc.RpcError as error:
    reason = dict(error.trailing_metadata())["nines-error-reason"]

# What a planner does on the command line.
net = {"name": "net"}
rows = stub.ReadTable(files_pb2.ReadTableRequest(
    kind="TABLE_KIND_REQUESTS", file={"content": b"From;To;Availability\na;b;99,99%\n"})).requests
*_, comparison = stub.CompareMethods(routing_pb2.CompareMethodsRequest(topology=net, requests=rows))
assert comparison.methods[0].accepted == 1
risks = stub.AssessSla(simulation_pb2.AssessSlaRequest(topology=net, plan={"demands": [rows[0].route]}))
assert risks.routes[0].id == "a to b"
assert b"a,b,OUTCOME_MET" in stub.ExportPlan(files_pb2.ExportPlanRequest(plan={"routes": [answer]})).content
assert b'"title":"Route"' in stub.DrawMap(files_pb2.DrawMapRequest(topology=net, routes=[answer])).content

# What an operator does first.
table = {"table": {"content": b"id,from,to,path\nc1,a,b," + answer.paths[0].links[0].encode()}}
*_, adoption = stub.AdoptCircuits(circuits_pb2.AdoptCircuitsRequest(topology="net", circuits=table))
assert adoption.result.new_count == 1
*_, check = stub.CheckCircuits(circuits_pb2.CheckCircuitsRequest(topology=net))
assert check.circuits[0].unavailability == answer.paths[0].unavailability

# The two standard services, in their wire format: field 1 is the service's name
# and the status (1 is SERVING); field 4 asks for the file that defines a symbol.
name = b"nines.v1.NinesService"
health = channel.unary_unary("/grpc.health.v1.Health/Check")(bytes([0x0A, len(name)]) + name)
reflect = channel.stream_stream("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
described = b"".join(reflect(iter([bytes([0x22, len(name)]) + name])))
print(f"{answer.unavailability:.12g}", reason,
      "serving" if health == b"\x08\x01" else health,
      "reflected" if b"ComputeRoute" in described else described)
