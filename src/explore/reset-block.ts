import type { Link } from "../peer/link.js";
import type { Message } from "../wire/message.js";
import { Player } from "./player.js";
import type { HistoryStep } from "./steps.js";

export class ResetBlockPlayer extends Player {
  #isAlive = false;
  #isCertainlyBlocked = false;
  #awaitsResetAck = false;
  #isUnblocking = false;
  #isBlockedByOperator = false;
  /** When we last sent something that lets the PCU unblock. */
  #permittedAt = -Infinity;

  protected observe(message: Message): void {
    if (message.direction === "sent") this.#observeSent(message);
    else this.#observeReceived(message);
  }

  #observeSent({ type, at, problems }: Message): void {
    if (type === "NS-RESET") this.#awaitsResetAck = problems.length === 0;
    if (type === "NS-RESET-ACK" && !this.#isAlive) this.#revive();
    if (type === "NS-UNBLOCK-ACK") this.#isUnblocking = false;
    if (type === "NS-UNBLOCK" || type === "NS-UNBLOCK-ACK") [this.#isCertainlyBlocked, this.#permittedAt] = [false, at];
  }

  #observeReceived(message: Message): void {
    const { type, at } = message;
    const isReset = type === "NS-RESET-ACK" && this.#awaitsResetAck;
    if (type === "NS-UNITDATA" && this.#isCertainlyBlocked) this.breach("data-while-blocked", "no NS-UNITDATA", message);
    if (type === "NS-RESET") this.#isAlive = false;
    if (type === "NS-UNBLOCK") this.#isUnblocking = true;
    if (isReset) this.#revive();
    // Our permission may have crossed this PDU, and then takes effect after it.
    const mayHaveCrossed = at - this.#permittedAt <= this.context.pcu.responseTimeout;
    if ((isReset || type === "NS-RESET" || type === "NS-BLOCK" || type === "NS-BLOCK-ACK") && !mayHaveCrossed)
      this.#isCertainlyBlocked = true;
  }

  #revive(): void {
    [this.#isAlive, this.#awaitsResetAck] = [true, false];
    this.forgetLosses();
  }

  protected workingLink(): Link | undefined {
    const { sgsn } = this.context;
    this.catchUp();
    return this.#isAlive && !this.mayBeLost(sgsn) ? sgsn : undefined;
  }

  protected isInService(link: Link): boolean {
    return link.state?.standing === "unblocked" && !this.#isUnblocking && !this.#isBlockedByOperator;
  }

  protected async outage(): Promise<void> {
    const { sgsn, pcu } = this.context;
    const since = await this.expectStartingOver("NS-RESET");
    if (this.#isBlockedByOperator) return;
    const within = pcu.timers.test + pcu.allowance(pcu.timers.test) + pcu.responseTimeout;
    if (!(await sgsn.receive("NS-UNBLOCK", { since, within }))) this.breach("no-unblock-after-outage", "NS-UNBLOCK");
    await this.sendData();
  }

  protected override async perform(step: HistoryStep): Promise<unknown> {
    if (!("by" in step)) return super.perform(step);
    if (step.by === "operator") return this.#operate(step.do);
    if (step.do === "block") return this.request("block-unacknowledged", (link) => link.send("NS-BLOCK"), ["NS-BLOCK-ACK"]);
    if (step.do === "unblock")
      return this.request("unblock-unanswered", (link) => link.send("NS-UNBLOCK"), ["NS-UNBLOCK-ACK", "NS-BLOCK"]);
    const { sgsn, pcu } = this.context;
    sgsn.send("NS-RESET");
    return (
      (await sgsn.receive({ type: "NS-RESET-ACK", nsvci: pcu.nsvci, nsei: pcu.nsei })) ??
      this.breach("reset-unacknowledged", "NS-RESET-ACK")
    );
  }

  /** A PCU may well refuse a command that does not fit its state, and we would not know. */
  async #operate(command: "reset" | "block" | "unblock"): Promise<void> {
    if (!this.workingLink() || (command !== "reset" && this.#isBlockedByOperator !== (command === "unblock"))) return;
    await this.context.pcu.operate(command);
    if (command === "block") this.#isBlockedByOperator = true;
    // Only its NS-UNBLOCK shows that it took the command.
    if (command === "unblock" && (await this.context.sgsn.receive("NS-UNBLOCK"))) this.#isBlockedByOperator = false;
  }
}
