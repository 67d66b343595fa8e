import type { Link } from "../peer/link.js";
import type { Message } from "../wire/message.js";
import { Player } from "./player.js";

export class StaticPlayer extends Player {
  #isTested = false;

  protected observe({ type, direction }: Message): void {
    if (type !== "NS-ALIVE-ACK" || direction !== "sent") return;
    this.#isTested = true;
    this.forgetLosses();
  }

  protected workingLink(): Link | undefined {
    const { sgsn } = this.context;
    this.catchUp();
    return this.mayBeLost(sgsn) ? undefined : sgsn;
  }

  protected isInService(): boolean {
    return this.#isTested;
  }

  /** The PCU need not test a failed path. If it does, that path is to carry data again. */
  protected async outage(): Promise<void> {
    const { sgsn, pcu } = this.context;
    sgsn.withhold("NS-ALIVE");
    await sgsn.wait(pcu.timeToDie);
    sgsn.answerNormally();
    if (await sgsn.receive("NS-ALIVE", { due: pcu.timers.test })) await this.sendData();
  }
}
