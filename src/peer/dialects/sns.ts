import { formatDuration } from "../../clock/clock.js";
import { endpointLists } from "../../ns/address.js";
import { formatPdu } from "../../ns/notation.js";
import type { Exchange } from "../exchange.js";
import type { Link } from "../link.js";
import type { Message } from "../message.js";
import type { Dialect } from "./dialect.js";
import { awaitOperationalPath, endpointName, IP_SPARE_CONTROL_BITS } from "./ip.js";

/** The SGSN's side of IP-SNS (TS 48.016 clause 6.2). */
export class SnsDialect implements Dialect {
  readonly opening = "SNS-SIZE";
  readonly mayOpenLate = false;
  readonly spareControlBits = IP_SPARE_CONTROL_BITS;
  readonly linkName = endpointName;
  readonly #exchange: Exchange;
  /** `unknown` until the PCU says something: one that was running before may well be configured. */
  #phase: "unknown" | "configuring" | "offered" | "configured" = "unknown";
  /** The place in the trace of the PCU's latest SNS-SIZE. */
  #startedAt = 0;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  classify(_link: Link, { type, cause }: Message): "tolerated" | "notable" {
    const isStartUp = (type === "SNS-SIZE" || type === "SNS-CONFIG") && this.#phase !== "configured";
    return isStartUp || (type === "SNS-CONFIG-ACK" && cause === undefined && this.#phase === "offered") ? "tolerated" : "notable";
  }

  observe(_link: Link, { type, direction, end, cause, index }: Message): void {
    if (direction === "sent") {
      if (type === "SNS-CONFIG" && end && this.#phase !== "configured") this.#phase = "offered";
    } else if (type === "SNS-SIZE") {
      this.#phase = "configuring";
      this.#startedAt = index;
    } else if (type === "SNS-CONFIG-ACK" && this.#phase === "offered") {
      this.#phase = cause === undefined ? "configured" : "configuring";
    }
  }

  answer(link: Link, { type, end, transaction }: Message): void {
    if (type === "SNS-SIZE") link.send("SNS-SIZE-ACK");
    if (type === "SNS-CONFIG") link.send("SNS-CONFIG-ACK");
    if (type === "SNS-CONFIG" && end) link.send("SNS-CONFIG", endpointLists(this.#exchange.offeredEndpoints));
    if (type === "SNS-ADD" || type === "SNS-DELETE" || type === "SNS-CHANGEWEIGHT") link.send("SNS-ACK", { transaction });
  }

  carriesData(): boolean {
    return this.#phase !== "configuring";
  }

  async establish(): Promise<void> {
    const exchange = this.#exchange;
    if (exchange.isCarriedOver && this.#phase === "unknown" && (await this.#isStillConfigured())) return;
    if (this.#phase === "unknown" && exchange.isCarriedOver) await exchange.provokeOpening();
    const { timers, retries } = exchange.settings;
    const patience = exchange.patience + (retries.sns + 1) * timers.snsProv;
    if (await exchange.until(() => this.#phase === "configured", patience))
      return awaitOperationalPath(exchange, this.#startedAt);

    const last = exchange.trace.entries.findLast(({ origin }) => origin === "pcu")?.message;
    const actual = last ? `its last PDU was ${formatPdu(last)}` : "it sent nothing";
    const expected = "SNS-SIZE, SNS-CONFIG and SNS-CONFIG-ACK";
    throw exchange.journal.violation({
      message: `the PCU did not finish IP-SNS configuration within ${formatDuration(patience)}: ${actual}`,
      expected,
      actual,
    });
  }

  async #isStillConfigured(): Promise<boolean> {
    const link = this.#exchange.signallingLink;
    if (this.#exchange.offer || !link.remote) return false;
    link.send("NS-ALIVE-ACK");
    link.send("NS-ALIVE");
    if (!(await link.receive("NS-ALIVE-ACK")) || this.#phase !== "unknown") return false;
    this.#phase = "configured";
    return true;
  }

  nudge(): undefined {}

  needsRestart(): boolean {
    const { offer, trace } = this.#exchange;
    const changesEndpoints = ({ origin, message: { type } }: (typeof trace.entries)[number]): boolean =>
      type.startsWith("SNS-") && (origin === "script" || !/^SNS-(SIZE|CONFIG)/.test(type));
    return offer !== undefined || trace.entries.some(changesEndpoints);
  }
}
