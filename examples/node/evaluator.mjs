// An evaluator written from the .proto alone, for the study in cone.toml.
//
//   npm install
//   node evaluator.mjs HOST:PORT SESSION PROTO_FOLDER

import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const [address, session, protoFolder] = process.argv.slice(2);
const definition = protoLoader.loadSync("paretod/v1/service.proto", {
  includeDirs: [protoFolder],
  enums: String,
  longs: String,
  defaults: true,
});
const { ParetoService } = grpc.loadPackageDefinition(definition).paretod.v1;
const service = new ParetoService(address, grpc.credentials.createInsecure());

// Every call is safe to repeat while the server is away.
async function call(method, request) {
  for (;;) {
    try {
      return await promisify(service[method]).call(service, {
        session,
        ...request,
      });
    } catch (error) {
      if (![grpc.status.UNAVAILABLE, grpc.status.CANCELLED].includes(error.code)) throw error;
      await sleep(1000);
    }
  }
}

async function simulate({ radius, height }) {
  const side = Math.PI * radius.numberValue * Math.hypot(radius.numberValue, height.numberValue);
  const base = Math.PI * radius.numberValue ** 2;
  return {
    side,
    surface: side + base,
    volume: (base * height.numberValue) / 3,
  };
}

async function evaluate({ id, variables, lease }) {
  const seconds = Number(lease.duration.seconds) + lease.duration.nanos / 1e9;
  const renew = () => call("Heartbeat", { leaseTokens: [lease.token] });
  const heartbeats = setInterval(renew, (seconds * 1000) / 3);
  const result = { candidateId: id, leaseToken: lease.token };
  try {
    result.namedOutputs = { values: await simulate(variables.fields) };
  } catch (error) {
    result.failure = { reason: error.message, detail: error.stack };
  }
  clearInterval(heartbeats);
  const { receipts } = await call("Tell", { results: [result] });
  if (receipts[0].verdict === "VERDICT_INVALID") throw new Error(receipts[0].message);
}

for (let finished = false; !finished; ) {
  const reply = await call("Ask", {
    requestId: randomUUID(),
    wait: { seconds: 30 },
  });
  for (const candidate of reply.candidates) await evaluate(candidate);
  finished = reply.state === "SESSION_STATE_FINISHED";
}
service.close();
