// An SGSN as one meets it in the field: it tests its links, repeats its requests, and an operator works on it.
import { decodeBssgp, encodeBssgp } from "../../src/protocol/bssgp/codec.js";
import { decode } from "../../src/protocol/ns/codec/decode.js";
import { encode } from "../../src/protocol/ns/codec/encode.js";
import { answerTo } from "../../src/protocol/ns/procedures.js";
import { endpointLists } from "../../src/platform/address.js";

const [TEST_EVERY, REPEAT_EVERY] = [20_000, 3000];
const ATTEMPTS = { "NS-ALIVE": 11, other: 4 };
const BSSGP_ANSWERS = { "BVC-RESET": "BVC-RESET-ACK", "FLOW-CONTROL-BVC": "FLOW-CONTROL-BVC-ACK" };

export class FieldSgsn {
  /** It hears and sends nothing. */
  isAway = false;
  #isAlive = false;
  #isBlocked = false;
  #transaction = 0;
  #stopTest = () => {};
  /** By the type of the answer that it waits for. */
  #requests = new Map();

  /** It has one link, from `own` to `pcu`. In IP-SNS it can add the endpoint `spare`. */
  constructor({ settings, own, spare, pcu, send, setTimer }) {
    Object.assign(this, { settings, own, spare, pcu, transmit: send, setTimer });
    this.identifiers = { nsvci: settings.nsvci[0], nsei: settings.nsei };
    if (settings.dialect === "static") this.#begin();
  }

  /** What its operator can do. */
  commands = {
    block: () => ((this.#isBlocked = true), this.#request("NS-BLOCK", { cause: 1, nsvci: this.identifiers.nsvci })),
    unblock: () => this.#request("NS-UNBLOCK", {}, () => (this.#isBlocked = false)),
    reset: () => {
      this.#forget();
      this.#request("NS-RESET", { cause: 1, ...this.identifiers }, () => (this.#begin(), this.commands.unblock()));
    },
    probe: () => this.#isBlocked || this.#sendData(0, encodeBssgp("BVC-RESET", { bvci: 0, cause: 8 })),
    add: () => this.#change("SNS-ADD", 1),
    reweight: () => this.#change("SNS-CHANGEWEIGHT", 0),
    delete: () => this.#change("SNS-DELETE", 0),
    restart: () => (this.#forget(), this.settings.dialect === "static" && this.#begin()),
  };

  receive(bytes, from, to) {
    if (this.isAway) return;
    const pdu = decode(bytes);
    const { type, nsei, nsvci } = pdu;
    const reply = (answer, fields) => this.#send(answer, fields, to, from);
    const awaited = this.#requests.get(type);
    if (awaited && awaited.transaction === pdu.transaction) {
      awaited.stop();
      this.#requests.delete(type);
      return awaited.then?.();
    }
    if (type === "NS-RESET") return (this.#forget(), reply("NS-RESET-ACK", this.identifiers), this.#begin());
    if (type === "SNS-SIZE") return (this.#forget(), reply("SNS-SIZE-ACK", { nsei }));
    if (type === "SNS-CONFIG") return (reply("SNS-CONFIG-ACK", { nsei }), pdu.end && this.#offer());
    if (!answerTo(type) && type !== "NS-UNITDATA") return;
    if (!this.#isAlive) return reply("NS-STATUS", { cause: "pdu-not-compatible", pdu: bytes });
    if (type === "NS-UNITDATA") return this.#onData(pdu, reply);
    if (type === "NS-BLOCK" || type === "NS-UNBLOCK") this.#isBlocked = type === "NS-BLOCK";
    reply(answerTo(type), type === "NS-BLOCK" ? { nsvci } : type.startsWith("SNS") ? { nsei, transaction: pdu.transaction } : {});
  }

  #onData({ bvci, sdu = [] }, reply) {
    if (this.#isBlocked) return reply("NS-STATUS", { cause: "nsvc-blocked", nsvci: this.identifiers.nsvci });
    const { type, bvci: named, tag } = decodeBssgp(sdu);
    if (BSSGP_ANSWERS[type]) this.#sendData(bvci, encodeBssgp(BSSGP_ANSWERS[type], { bvci: named, tag }));
  }

  #send(type, fields, from = this.own, to = this.pcu) {
    if (!this.isAway) this.transmit(encode(type, fields), from, to);
  }

  #sendData(bvci, sdu) {
    if (this.#isAlive) this.#send("NS-UNITDATA", { control: 0, bvci, sdu });
  }

  #request(type, fields, then, attempts = ATTEMPTS[type] ?? ATTEMPTS.other) {
    const answer = answerTo(type);
    this.#requests.get(answer)?.stop();
    if (attempts === 0) return (this.#requests.delete(answer), type === "NS-ALIVE" && this.#test());
    const stop = this.setTimer(REPEAT_EVERY, () => this.#request(type, fields, then, attempts - 1));
    this.#requests.set(answer, { stop, then, transaction: fields.transaction });
    this.#send(type, fields);
  }

  #offer() {
    const list = endpointLists([{ ...this.own, signalling: 1, data: 1 }]);
    this.#request("SNS-CONFIG", { end: true, nsei: this.settings.nsei, ...list }, () => this.#begin());
  }

  #change(type, data) {
    const list = endpointLists([{ ...this.spare, signalling: 0, data }]);
    if (this.#isAlive) this.#request(type, { nsei: this.settings.nsei, transaction: ++this.#transaction, ...list });
  }

  #begin() {
    this.#isAlive = true;
    this.#isBlocked = this.settings.dialect === "reset-block";
    this.#test();
  }

  #test() {
    this.#stopTest();
    this.#stopTest = this.setTimer(TEST_EVERY, () => this.#request("NS-ALIVE", {}, () => this.#test()));
  }

  #forget() {
    this.#isAlive = false;
    this.#stopTest();
    for (const { stop } of this.#requests.values()) stop();
    this.#requests.clear();
  }
}
