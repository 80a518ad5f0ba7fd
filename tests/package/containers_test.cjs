// What can be checked of the container files without an engine: the manifests against
// Kubernetes' schemas. Prints the image's and the pod's arguments, a line each, to be run.
const assert = require("node:assert");
const fs = require("node:fs");
const yaml = require("js-yaml");

const deploy = process.argv[2];
const objects = yaml.loadAll(fs.readFileSync(`${deploy}/kubernetes/nines.yaml`, "utf8"));
for (const object of objects) {
  const models = require(`kubernetes-models/${object.apiVersion}`);
  new models[object.kind](object).validate();
}

const container = objects[0].spec.template.spec.containers[0];
for (const probe of [container.startupProbe, container.livenessProbe, container.readinessProbe]) {
  assert(container.args.includes(`--probe-listen=0.0.0.0:${probe.grpc.port}`));
  assert(["liveness", "nines.v1.NinesService"].includes(probe.grpc.service));
}

const DEFAULT_DRAIN_SECONDS = 30;
const drain = container.args.find((argument) => argument.startsWith("--drain-seconds="))?.split("=")[1];
assert(objects[0].spec.template.spec.terminationGracePeriodSeconds > Number(drain ?? DEFAULT_DRAIN_SECONDS));
const service = objects.find((object) => object.kind === "Service").spec;
assert(service.clusterIP === "None" && service.publishNotReadyAddresses);

const dockerfile = fs.readFileSync(`${deploy}/Dockerfile`, "utf8").replaceAll("\\\n", "");
console.log(JSON.parse(dockerfile.match(/^CMD (.*)$/m)[1]).join(" "));
console.log(container.args.join(" "));
