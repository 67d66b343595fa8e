import { endpointsOf } from "../../src/index.js";
import { andThen, nothing, sending, series, when } from "../support/seed.js";

const isUnconfigured = (pcu) => pcu.phase !== "configured";

function testInitialEndpoint(pcu) {
  pcu.send(0, pcu.host.nsvcs[0].remote, "NS-ALIVE", {});
}

export default [
  {
    name: "leaves the reset bit of SNS-SIZE at 0",
    ...sending("SNS-SIZE", (fields) => ({ ...fields, reset: false })),
    trips: { "sns/size-first": /got SNS-SIZE .*reset=0/ },
  },
  {
    name: "sets the reset bit only until it has been configured",
    entity: {
      completeConfiguration: andThen((pcu) => (pcu.hasRun = true)),
      series(original, type, fields) {
        return original(type, type === "SNS-SIZE" ? { ...fields, reset: !this.hasRun } : fields);
      },
    },
    trips: { "sns/all-endpoints-lost": /without the reset bit/ },
    verdict: "warn",
  },
  {
    name: "announces no endpoint",
    ...sending("SNS-SIZE", (fields) => ({ ...fields, ip4Count: 0 })),
    trips: { "sns/size-contents": /endpoints of the link's IP version/, "sns/config-contents": /endpoints in SNS-CONFIG/ },
  },
  {
    name: "runs Tsns-prov at 1 s",
    actual: { timers: { snsProv: 1000 } },
    trips: { "sns/{size,config,own-change}-retry-interval": /came 1 s after/ },
  },
  {
    name: "repeats SNS PDUs too often",
    actual: { retries: { sns: 5 } },
    trips: { "sns/own-change-retry-limit": /went on past/ },
  },
  {
    name: "repeats SNS-CONFIG too often",
    entity: { series: series((_sound, type) => (type === "SNS-CONFIG" ? { retries: 5 } : {})) },
    trips: { "sns/config-retry-limit": /went on past/ },
    verdict: "warn",
  },
  {
    name: "goes on when SNS-SIZE is never answered",
    entity: {
      series(original, type, fields) {
        return { ...original(type, fields), giveUp: () => this.onSizeAck({}) };
      },
    },
    trips: { "sns/size-unanswered": /got SNS-CONFIG/ },
  },
  {
    name: "overlooks the cause in SNS-SIZE-ACK",
    entity: { onSizeAck: (original) => original({}) },
    trips: { "sns/size-refused-*": /got SNS-CONFIG/ },
  },
  {
    name: "overlooks the cause in SNS-CONFIG-ACK",
    entity: { onConfigAck: (original) => original({}) },
    trips: { "sns/config-refused": /got NS-ALIVE/ },
  },
  {
    name: "listens for SNS-SIZE-ACK for only a second",
    entity: {
      start: andThen((pcu) => {
        pcu.isDeaf = false;
        pcu.cancelDeafness?.();
        pcu.cancelDeafness = pcu.host.setTimer(1000, () => (pcu.isDeaf = true));
      }),
      onSizeAck: when((pcu) => pcu.isDeaf),
    },
    trips: { "sns/size-late-ack": /no SNS-CONFIG/ },
  },
  {
    name: "leaves Tsns-prov running after the configuration",
    entity: {
      completeConfiguration() {
        this.phase = "configured";
        this.buildMesh();
      },
    },
    trips: { "sns/acks-stop-repeats": /got SNS-SIZE/ },
  },
  {
    name: "never sets the End Flag",
    ...sending("SNS-CONFIG", (fields) => ({ ...fields, end: false })),
    trips: { "sns/config-ends-with-flag": /got SNS-CONFIG end=0/ },
  },
  {
    name: "gives its endpoint no data weight",
    ...sending("SNS-CONFIG", (fields) => ({ ...fields, ip4: fields.ip4.map((endpoint) => ({ ...endpoint, data: 0 })) })),
    trips: { "sns/config-contents": /sum of the data weights/ },
  },
  {
    name: "tests the pre-configured endpoint from the start",
    entity: { onConfigAck: andThen(testInitialEndpoint) },
    trips: { "sns/{nothing-before-configured,initial-endpoint-left-out}": /got NS-ALIVE/ },
  },
  {
    name: "does not acknowledge SNS-CONFIG",
    ...sending("SNS-CONFIG-ACK", nothing),
    trips: { "sns/config-acknowledged": /no SNS-CONFIG-ACK/ },
    breaks: ["6.2.5.1-b"],
  },
  {
    name: "keeps only the last part of a configuration",
    sgsn: {
      configure(_original, part) {
        this.endpoints = part;
      },
    },
    trips: {
      "sns/config-in-parts": /was not taken in/,
      "sns/config-without-*-weight": /expected SNS-CONFIG-ACK cause=invalid-weights/,
    },
  },
  {
    name: "overlooks the End Flag",
    entity: { onConfig: (original, pdu, ...rest) => original({ ...pdu, end: true }, ...rest) },
    trips: { "sns/nothing-before-end-flag": /got NS-ALIVE/, "sns/config-in-parts": /cause=invalid-weights/ },
  },
  {
    name: "ignores SNS-CONFIG once configured",
    entity: { onConfig: when((pcu) => !isUnconfigured(pcu)) },
    trips: { "sns/config-repeated": /would never get one/ },
    verdict: "warn",
  },
  {
    name: "takes any number of endpoints",
    sgsn: { sizeFault: (original, all) => (original(all) === "invalid-nsvc-count" ? undefined : original(all)) },
    trips: { "sns/{config-too-large,add-too-many}": /expected SNS-(CONFIG-)?ACK cause=invalid-nsvc-count/ },
    verdict: "warn",
  },
  {
    name: "takes endpoints of any IP version",
    sgsn: {
      sizeFault(original, all) {
        return original(all.map((endpoint) => ({ ...endpoint, host: this.entity.isIpv6 ? "::1" : "127.0.0.1" })));
      },
    },
    trips: { "sns/add-other-ip-version": /was accepted/ },
  },
  {
    name: "pays no heed to weights",
    entity: {
      choosePath() {
        return this.paths.find((path) => path.carriesData());
      },
    },
    trips: {
      "sns/{signalling-avoids-weight-0,bvc-reset-*}": /signalling went to/,
      "sns/data-avoids-weight-0": /cell's data went to/,
    },
    breaks: ["7.4b-g", "6.2.6-b", "6.2.8-a"],
  },
  {
    name: "starts over as soon as one endpoint is lost",
    entity: {
      onPathLost() {
        this.start();
      },
    },
    trips: { "sns/one-signalling-endpoint-lost": /started over though/ },
  },
  {
    name: "starts over only when every path is lost",
    entity: { onPathLost: when((pcu) => pcu.paths.some((path) => path.isAlive)) },
    trips: { "sns/last-signalling-endpoint-lost": /did not reconnect/ },
  },
  {
    name: "starts over only once",
    entity: { onPathLost: andThen((pcu) => (pcu.onPathLost = nothing)) },
    trips: { "sns/second-outage": /did not reconnect/ },
  },
  {
    name: "keeps the SGSN's endpoints when it starts over",
    sgsn: {
      forget() {
        [this.collected, this.endpoints] = [this.endpoints, []];
      },
    },
    trips: { "sns/restart-forgets-endpoints": /is in use/ },
  },
  {
    name: "never repeats its own change",
    entity: { series: series((_sound, type) => (type === "SNS-CHANGEWEIGHT" ? { retries: 0 } : {})) },
    trips: { "sns/own-change-retry-interval": /sent once/ },
  },
  {
    name: "takes in only the first endpoint of a list",
    entity: {
      dispatch: (original, local, pdu, from) =>
        original(local, pdu.ip4 ? { ...pdu, ip4: endpointsOf(pdu).slice(0, 1) } : pdu, from),
    },
    trips: { "sns/{every-endpoint-tested,add-several}": /is not tested/ },
  },
  {
    name: "never takes a lost endpoint back",
    path: { onLost: andThen((path) => path.stopTimers()) },
    trips: { "sns/lost-endpoint-returns": /lost for good/ },
    dialects: ["sns"],
    verdict: "warn",
  },
  {
    name: "has one count of tries for SNS-SIZE and SNS-CONFIG",
    entity: {
      series(original, type, fields) {
        const sound = original(type, fields);
        if (type === "SNS-CONFIG") return { ...sound, retries: sound.retries + 1 - this.sizes };
        this.sizes = 0;
        const send = () => {
          this.sizes++;
          sound.send();
        };
        return { ...sound, send };
      },
    },
    trips: {
      "sns/config-retries-after-lost-sizes": /after 2 lost SNS-SIZE there were 2 SNS-CONFIG, and otherwise 4/,
      "watch/same-as-fresh": /an unanswered SNS-CONFIG is sent 2 times; on a fresh PCU it is 4 times/,
    },
    dialects: ["sns"],
    verdict: "warn",
  },
  {
    name: "waits for the SGSN's SNS-CONFIG for ever",
    entity: { onConfigAck: andThen((pcu) => pcu.phase === "awaiting-sgsn" && pcu.repeater.stop()) },
    trips: { "sns/starts-over-without-sgsn-config": /stuck for good/ },
    verdict: "warn",
  },
  {
    name: "does nothing more once it has refused a configuration",
    entity: {
      sendSns: andThen((pcu, _local, _to, type, { cause }) => type === "SNS-CONFIG-ACK" && cause && pcu.repeater.stop()),
    },
    trips: { "sns/starts-over-after-refusal": /stuck for good/ },
    verdict: "warn",
  },
];
