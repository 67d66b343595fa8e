import { andThen, crash, nothing, sending, when } from "../support/seed.js";

const isIn = (list, { port }) => list.some((entry) => entry.port === port);
const isOdd = (pcu, _local, { type, nsei, problems, bytes, ip4, ip6, address }) =>
  pcu.phase === "configured" &&
  !pcu.own.underWay &&
  type.startsWith("SNS-") &&
  (problems.length > 0 || nsei !== 1234 || bytes[2] === 0 || /SIZE|^SNS-ACK/.test(type) || (!ip4 && !ip6 && !address));

/** The PCU keeps the paths of a deleted endpoint: one of its own, or one of the SGSN's. */
const keepingPaths = (isOwn) => ({
  dropPath: when((pcu, { local }) => pcu.phase === "configured" && pcu.own.endpoints.has(local) !== isOwn),
});

export default [
  {
    name: "acknowledges SNS-ADD without adding",
    sgsn: { add: () => ({}) },
    trips: { "sns/add-acknowledged": /is not tested/, "sns/add-duplicate-refused": /expected SNS-ACK cause=protocol-error/ },
    breaks: ["6.2.6.1-b"],
  },
  {
    name: "adds every endpoint with weights of 1",
    sgsn: { add: (original, list) => original(list.map((endpoint) => ({ ...endpoint, signalling: 1, data: 1 }))) },
    trips: { "sns/add-keeps-weights": /signalling went to/ },
  },
  {
    name: "keeps seven bits of a Transaction ID",
    ...sending("SNS-ACK", (fields) => ({ ...fields, transaction: fields.transaction & 0x7f })),
    trips: { "sns/ack-echoes-transaction": /transaction=129/ },
  },
  {
    name: "sends SNS-ACK to the pre-configured endpoint",
    entity: {
      onChange(original, pdu, local) {
        original(pdu, local, this.host.nsvcs[0].remote);
      },
    },
    trips: { "sns/ack-goes-to-source": /expected SNS-ACK .* on endpoint 2, got SNS-ACK .* on endpoint 1/ },
  },
  {
    name: "follows a refusal with an acknowledgement",
    entity: {
      sendSns: andThen(
        (pcu, local, to, type, { cause, transaction }) =>
          type === "SNS-ACK" && cause && pcu.sendSns(local, to, type, { transaction }),
      ),
    },
    trips: { "sns/add-duplicate-refused": /answered twice/ },
  },
  {
    name: "keeps the valid endpoints of a refused SNS-ADD",
    sgsn: { add: andThen((sgsn, list) => sgsn.endpoints.push(...sgsn.unknownOf(list))) },
    trips: { "sns/add-refused-adds-nothing": /is in use/ },
  },
  {
    name: "acknowledges SNS-DELETE without deleting",
    sgsn: { delete: () => ({}) },
    trips: {
      "sns/delete-{acknowledged,added-endpoint,by-address}": /is in use/,
      "sns/delete-initial-endpoint": /signalling went to endpoint 1/,
      "sns/delete-then-add-again": /cause=protocol-error/,
      "sns/delete-unknown-endpoint": /expected SNS-ACK cause=unknown-ip-endpoint/,
    },
  },
  {
    name: "goes on testing a deleted endpoint",
    entity: keepingPaths(false),
    breaks: ["6.2.7-b", "6.2.7.1-a"],
    trips: { "sns/delete-acknowledged": /got NS-ALIVE/ },
  },
  {
    name: "deletes only the first endpoint at an address",
    sgsn: {
      deleteHost(original, address) {
        const first = this.endpoints.find(({ host }) => host === address);
        return first ? this.delete([first]) : original(address);
      },
    },
    trips: { "sns/delete-by-address": /endpoint 3 is in use/ },
  },
  {
    name: "lists nothing in a refusal",
    ...sending("SNS-ACK", ({ nsei, transaction, cause }) => ({ nsei, transaction, cause })),
    trips: { "sns/delete-unknown-endpoint-listed": /does not name/, "sns/delete-unknown-address": /IP address in SNS-ACK/ },
    verdict: "warn",
  },
  {
    name: "deletes nothing if one endpoint is unknown",
    sgsn: {
      delete: when(
        (sgsn, list) => sgsn.unknownOf(list).length > 0,
        () => ({ cause: "unknown-ip-endpoint" }),
      ),
    },
    trips: { "sns/delete-partly-unknown": /is in use/ },
  },
  {
    name: "does not answer SNS-CHANGEWEIGHT",
    sgsn: { changeWeights: nothing },
    trips: { "sns/change-weight-acknowledged": /no SNS-ACK/ },
  },
  {
    name: "acknowledges SNS-CHANGEWEIGHT without a change or a check",
    sgsn: { changeWeights: () => ({}) },
    trips: {
      "sns/change-weight-moves-signalling": /signalling went to/,
      "sns/change-weight-moves-data": /cell's data went to/,
      "sns/change-weight-to-no-*": /expected SNS-ACK cause=invalid-weights/,
      "sns/change-weight-unknown-endpoint": /expected SNS-ACK cause=unknown-ip-endpoint/,
    },
  },
  {
    name: "loses track of its list once that has changed",
    sgsn: { change: andThen((sgsn) => (sgsn.changeWeights = () => ({ cause: "unknown-ip-endpoint" }))) },
    breaks: ["6.2.8.1-a"],
    trips: { "sns/change-weight-{of-added-endpoint,after-delete}": /cause=unknown-ip-endpoint/ },
  },
  {
    name: "drops the last entry of its list, whichever endpoint is deleted",
    sgsn: {
      delete: when(
        (sgsn, list) => sgsn.unknownOf(list).length === 0,
        function () {
          this.endpoints = this.endpoints.slice(0, -1);
          return {};
        },
      ),
    },
    trips: {
      "sns/delete-one-after-another": /cause=unknown-ip-endpoint/,
      "sns/delete-middle-then-add-again": /cause=protocol-error/,
    },
    breaks: ["6.2.7-b", "6.2.8-a"],
  },
  {
    name: "applies the known part of a refused change",
    sgsn: {
      changeWeights(original, list) {
        original(list.filter((endpoint) => isIn(this.endpoints, endpoint)));
        return original(list);
      },
    },
    trips: { "sns/change-weight-refused-changes-nothing": /signalling went to/ },
    verdict: "warn",
  },
  {
    name: "never uses an endpoint that it added",
    own: {
      onAck: andThen((own) => {
        own.endpoints.delete(1);
        own.entity.buildMesh();
      }),
    },
    path: { start: when((path) => path.local > 0) },
    trips: { "sns/own-add": /no NS-ALIVE came from the new endpoint/ },
  },
  {
    name: "goes on using an endpoint that it deleted",
    entity: keepingPaths(true),
    trips: { "sns/own-delete": /still in use/ },
  },
  { name: "ignores SNS-ACK", own: { onAck: nothing }, trips: { "sns/own-change-weight": /was not taken/ } },
  {
    name: "sends its changes to the pre-configured endpoint",
    entity: {
      sendSns: when(
        (_pcu, _local, _to, type) => type === "SNS-CHANGEWEIGHT",
        function (original, local, _to, ...rest) {
          original(local, this.host.nsvcs[0].remote, ...rest);
        },
      ),
    },
    trips: { "sns/own-change-goes-to-signalling": /on endpoint 1/ },
  },
  {
    name: "takes any SNS-ACK for its own",
    own: {
      onAck(original, pdu) {
        original({ ...pdu, transaction: this.transaction });
      },
    },
    trips: { "sns/own-change-needs-its-own-ack": /was taken/ },
  },
  {
    name: "uses one Transaction ID for everything",
    own: { nextTransaction: () => 0 },
    trips: { "sns/own-changes-in-turn": /Transaction ID of the second/ },
  },
  {
    name: "drops a change while another is under way",
    own: { request: when((own) => own.underWay) },
    trips: { "sns/own-changes-in-turn": /was lost/ },
  },
  {
    name: "crashes on an odd SNS PDU",
    entity: { dispatch: when(isOdd, crash) },
    trips: { "sns/survives-*": /crashed/ },
  },
  {
    name: "drops its paths for good after an odd SNS PDU",
    entity: {
      dispatch: when(isOdd, function () {
        this.paths.splice(0).forEach((path) => path.stopTimers());
      }),
    },
    trips: { "sns/survives-!(*-two-octet-lengths)": /not in service/, "sns/survives-*-two-octet-lengths": /not accepted/ },
  },
  {
    name: "knows an endpoint to delete only by all of its fields",
    sgsn: {
      delete: when(
        (sgsn, list) => list.some(({ port, data }) => sgsn.endpoints.some((known) => known.port === port && known.data !== data)),
        () => ({ cause: "unknown-ip-endpoint" }),
      ),
    },
    trips: { "sns/delete-with-other-weights": /cause=unknown-ip-endpoint/ },
  },
  {
    name: "echoes the list in a successful SNS-ACK",
    sgsn: {
      change(original, pdu) {
        const outcome = original(pdu);
        return outcome && !outcome.cause ? { ...outcome, ip4: pdu.ip4 } : outcome;
      },
    },
    trips: { "sns/ack-without-list": /lists endpoints/ },
    verdict: "warn",
  },
];
