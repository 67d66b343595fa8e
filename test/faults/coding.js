import { decode, octets } from "../../src/index.js";
import { crash, has, nothing, sending, when } from "../support/seed.js";

const refusing = (holds) => ({
  path: {
    faultOf: when(
      (_path, pdu) => holds(pdu),
      () => "protocol-error",
    ),
  },
});
const GARBLED = "{with-empty,with-short,cut-off-in,with-overrunning}-*";

export default [
  {
    name: "fills in what a PDU lacks or garbles",
    path: {
      receive(original, pdu) {
        original({ nsvci: 101, nsei: 1234, ...pdu, problems: [] });
      },
    },
    trips: {
      [`malformed/{reset,block}-ack-{without-*,${GARBLED}}`]: /was acted on/,
      [`malformed/{reset,block}-{without-*,${GARBLED}}`]: /was acknowledged/,
      "malformed/{reset-type-only,oversized-reset-*}": /was acknowledged/,
    },
  },
  {
    name: "drops a faulty PDU without a word",
    path: { reject: nothing },
    trips: { "malformed/{reset,block,block-ack}-without-*": /was not reported/ },
  },
  {
    name: "drops a garbled PDU without a word",
    path: { reject: nothing },
    trips: { "malformed/{unitdata-*,block-with-short-nsvci,oversized-reset-1400}": /was not reported/ },
    verdict: "warn",
  },
  {
    name: "reports every fault as a protocol error",
    path: { reject: (original, pdu) => original(pdu, "protocol-error") },
    trips: { "malformed/reset-without-*": /reported as protocol-error/ },
  },
  {
    name: "quotes a faulty PDU without its type",
    path: { reject: (original, pdu, cause) => original({ bytes: pdu.bytes.subarray(1) }, cause) },
    breaks: ["8.1-a"],
    trips: { "malformed/reset-without-nsvci": /quotes something else/ },
  },
  {
    name: "reports the first fault that it meets",
    path: {
      faultOf: when(
        (_path, pdu) => has(pdu, "too-short"),
        () => "invalid-essential-ie",
      ),
    },
    trips: { "malformed/missing-outranks-invalid": /got NS-STATUS cause=invalid-essential-ie/ },
    verdict: "warn",
  },
  {
    name: "reports a PDU of unknown type",
    path: {
      onUnknownType(_original, pdu) {
        this.reject(pdu, "protocol-error");
      },
    },
    breaks: ["8.1-a"],
    trips: { "malformed/unknown-type*": /not ignored/ },
  },
  {
    name: "reads the type of an empty datagram",
    entity: { receive: when((_pcu, _local, bytes) => bytes.length === 0, crash) },
    trips: { "malformed/empty-datagram": /crashed/ },
  },
  {
    name: "overflows a buffer of 2048 octets",
    entity: { receive: when((_pcu, _local, bytes) => bytes.length > 2048, crash) },
    trips: { "malformed/oversized-{unitdata,reset-3060,reset-8000}": /crashed/ },
  },
  {
    name: "takes part in reset and blocking on IP",
    path: {
      receive: when(
        (_path, { type }) => /^NS-(RESET|BLOCK|UNBLOCK)$/.test(type),
        function (_original, { type }) {
          this.send(`${type}-ACK`, { "NS-RESET": { nsvci: 0, nsei: 1234 }, "NS-BLOCK": { nsvci: 0 } }[type]);
        },
      ),
    },
    trips: { "*/not-on-ip": /got NS-\w+-ACK/ },
    dialects: ["static", "sns"],
  },
  {
    name: "takes part in IP-SNS on a reset/block link",
    path: {
      receive: when(
        (_path, { type }) => type === "SNS-CONFIG",
        function () {
          this.send("SNS-CONFIG-ACK", { nsei: 1234 });
        },
      ),
    },
    trips: { "malformed/sns-on-reset-block": /got SNS-CONFIG-ACK/ },
  },
  {
    name: "knows only one-octet lengths",
    ...refusing(({ type, bytes }) => type !== "NS-UNITDATA" && bytes[2] === 0),
    breaks: ["10.1.1-a"],
    trips: { "coding/*-with-two-octet-lengths": /not accepted/ },
  },
  {
    name: "refuses unknown IEs",
    ...refusing((pdu) => has(pdu, "unknown-ie")),
    trips: { "coding/*-unknown-ie*": /not accepted/ },
  },
  {
    name: "refuses IEs that belong in other PDUs",
    ...refusing(({ type, bytes }) => type === "NS-BLOCK" && bytes.at(-4) === 0x03),
    trips: { "coding/block-with-foreign-ie": /not accepted/ },
    verdict: "warn",
  },
  {
    name: "drops NS-ALIVE-ACK that has anything appended",
    path: { receive: when((_path, pdu) => pdu.type === "NS-ALIVE-ACK" && pdu.bytes.length > 1) },
    trips: { "coding/alive-ack-with-unknown-ie": /got NS-ALIVE/ },
  },
  {
    name: "takes the last of a repeated IE",
    path: {
      handle: when(
        (_path, pdu) => has(pdu, "repeated"),
        (original, pdu) => original({ ...pdu, nsvci: decode(octets(5, pdu.bytes.subarray(-4))).nsvci }),
      ),
    },
    trips: { "coding/block-with-repeated-nsvci": /not accepted/, "coding/reset-with-repeated-nsvci": /is not blocked/ },
  },
  {
    name: "refuses IEs that are too long",
    ...refusing((pdu) => has(pdu, "too-long")),
    trips: { "coding/*-with-overlong-*": /not accepted/ },
  },
  {
    name: "takes Cause for essential",
    ...refusing(({ problems }) => problems.length === 1 && problems[0].ie === "cause" && problems[0].kind !== "too-long"),
    trips: { "coding/*-{without,with-empty,with-reserved}-cause": /was refused/ },
    verdict: "warn",
  },
  {
    name: "drops a PDU with an odd Cause without a word",
    path: { handle: when((_path, pdu) => has(pdu, "missing", "too-short", "reserved-value")) },
    trips: { "coding/*-{without,with-empty,with-reserved}-cause": /no NS-\w+-ACK or NS-STATUS/ },
  },
  {
    name: "drops a PDU whose IEs are out of order without a word",
    path: { handle: when((_path, pdu) => has(pdu, "out-of-order")) },
    trips: { "coding/reset-with-ies-reordered": /no NS-RESET-ACK/ },
  },
  {
    name: "leaves the Cause out of NS-RESET",
    ...sending("NS-RESET", (fields) => ({ ...fields, cause: undefined })),
    trips: { "coding/start-up-well-formed": /Cause is missing/ },
    dialects: ["reset-block"],
  },
  {
    name: "pads its PDUs with half an IE",
    entity: {
      encode: when(
        (_pcu, type) => type === "NS-ALIVE",
        (original, ...args) => octets(original(...args), 0x00),
      ),
    },
    trips: { "coding/start-up-well-formed": /runs past the end/ },
  },
];
