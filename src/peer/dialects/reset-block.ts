import type { PduType } from "../../ns/layouts.js";
import { allowance } from "../../settings/settings.js";
import type { Exchange } from "../exchange.js";
import type { Link } from "../link.js";
import type { Message } from "../message.js";
import type { Dialect } from "./dialect.js";

/** An NS-VC as the SGSN sees it. */
interface Nsvc {
  state: "dead" | "blocked" | "unblocked";
  awaitsResetAck: boolean;
  owesUnblockAck: boolean;
  /** We have asked to block or reset it, so data that we sent now would arrive on a blocked NS-VC. */
  isClosing: boolean;
}

export class ResetBlockDialect implements Dialect {
  readonly opening = "NS-RESET";
  readonly mayOpenLate = false;
  readonly knock = "NS-RESET";
  readonly spareControlBits = 0xff;
  readonly #exchange: Exchange;
  readonly #nsvcs = new Map<Link, Nsvc>();

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  linkName(index: number, nsvci?: number): string {
    return nsvci === undefined ? `stray port ${index}` : `NS-VC ${nsvci}`;
  }

  classify(link: Link, { type, cause, nsvci }: Message): "background" | "tolerated" | "notable" {
    const { state } = this.#nsvc(link);
    if (type === "NS-BLOCK" && this.#named(nsvci)?.isDormant) return "background";
    // Data that we sent may have been on its way when the NS-VC was blocked.
    const isAboutOurData = type === "NS-STATUS" && cause === "nsvc-blocked" && state !== "unblocked";
    return type === "NS-UNBLOCK" || (type === "NS-RESET" && state === "dead") || isAboutOurData ? "tolerated" : "notable";
  }

  observe(link: Link, message: Message): void {
    if (message.direction === "sent") this.#observeSent(link, message);
    else this.#observeReceived(link, message);
  }

  #observeSent(link: Link, { type, nsvci, nsei }: Message): void {
    const nsvc = this.#nsvc(link);
    const namesIt = nsvci === link.nsvci && nsei === this.#exchange.settings.nsei;
    const named = this.#named(nsvci);
    if (type === "NS-RESET") nsvc.awaitsResetAck = namesIt;
    if (named && (type === "NS-BLOCK" || (type === "NS-RESET" && namesIt))) this.#nsvc(named).isClosing = true;
    if (type === "NS-RESET-ACK" && namesIt && nsvc.state === "dead") nsvc.state = "blocked";
    if (type === "NS-UNBLOCK-ACK" && nsvc.owesUnblockAck) this.#enter(link, "unblocked");
  }

  #observeReceived(link: Link, { type, nsvci }: Message): void {
    const named = this.#named(nsvci);
    if (type === "NS-RESET") this.#enter(link, "dead");
    if (type === "NS-RESET-ACK" && this.#nsvc(link).awaitsResetAck) this.#enter(link, "blocked");
    if (type === "NS-UNBLOCK") this.#nsvc(link).owesUnblockAck = true;
    if (type === "NS-UNBLOCK-ACK") this.#enter(link, "unblocked");
    if ((type === "NS-BLOCK" || type === "NS-BLOCK-ACK") && named && this.#nsvc(named).state !== "dead")
      this.#enter(named, "blocked");
  }

  answer(link: Link, { type, nsvci }: Message): void {
    if (type === "NS-RESET") link.send("NS-RESET-ACK");
    if (type === "NS-BLOCK") link.send("NS-BLOCK-ACK", { nsvci: nsvci ?? link.nsvci });
    if (type === "NS-UNBLOCK") link.send("NS-UNBLOCK-ACK");
  }

  carriesData(link: Link): boolean {
    const { state, isClosing } = this.#nsvc(link);
    return state === "unblocked" && !isClosing;
  }

  async establish(): Promise<void> {
    for (const link of this.#exchange.configuredLinks) {
      if (link.isDormant) continue;
      if (this.#exchange.isCarriedOver && link.remote && this.#nsvc(link).state === "dead") await this.#resume(link);
      await this.#establishLink(link);
    }
  }

  nudge(link: Link): PduType | undefined {
    return ({ dead: "NS-RESET", blocked: "NS-UNBLOCK", unblocked: undefined } as const)[this.#nsvc(link).state];
  }

  needsRestart(): boolean {
    return false;
  }

  /** A PCU that was running before may have the NS-VC alive, and a needless reset would change its later behaviour. */
  async #resume(link: Link): Promise<void> {
    link.send("NS-ALIVE-ACK");
    link.send("NS-UNBLOCK");
    await link.receive(["NS-UNBLOCK-ACK", "NS-RESET"]);
  }

  async #establishLink(link: Link): Promise<void> {
    const exchange = this.#exchange;
    const { settings } = exchange;
    const nsvc = this.#nsvc(link);
    const nextRepeat = settings.timers.reset + allowance(settings, settings.timers.reset);
    const patience = exchange.isCarriedOver && link.remote ? nextRepeat : exchange.patience;
    if (!(await exchange.until(() => nsvc.state !== "dead", patience))) {
      exchange.requireAddress(link, patience);
      link.send("NS-RESET");
      await link.expect("NS-RESET-ACK");
    }
    if (!(await exchange.until(() => nsvc.state === "unblocked", Math.min(settings.responseTimeout, settings.timers.block)))) {
      link.send("NS-UNBLOCK");
      await link.expect("NS-UNBLOCK-ACK");
    }
  }

  #enter(link: Link, state: Nsvc["state"]): void {
    Object.assign(this.#nsvc(link), { state, awaitsResetAck: false, owesUnblockAck: false, isClosing: false });
  }

  #named(nsvci: number | undefined): Link | undefined {
    return this.#exchange.configuredLinks.find((link) => link.nsvci === nsvci);
  }

  #nsvc(link: Link): Nsvc {
    const nsvc = this.#nsvcs.get(link) ?? { state: "dead", awaitsResetAck: false, owesUnblockAck: false, isClosing: false };
    this.#nsvcs.set(link, nsvc);
    return nsvc;
  }
}
