import type { Exchange } from "../exchange.js";
import type { Dialect } from "./dialect.js";
import { awaitOperationalPath, endpointName, IP_SPARE_CONTROL_BITS } from "./ip.js";

/** Both ends know each other's endpoints beforehand, and NS-ALIVE is the only procedure. */
export class StaticDialect implements Dialect {
  readonly opening = "NS-ALIVE";
  readonly mayOpenLate = true;
  readonly knock = "NS-ALIVE";
  readonly spareControlBits = IP_SPARE_CONTROL_BITS;
  readonly linkName = endpointName;
  readonly #exchange: Exchange;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  classify(): "notable" {
    return "notable";
  }

  observe(): void {}

  answer(): void {}

  carriesData(): boolean {
    return true;
  }

  async establish(): Promise<void> {
    const exchange = this.#exchange;
    for (const link of exchange.configuredLinks.filter(({ isDormant }) => !isDormant)) {
      // Nothing obliges the PCU to speak before Tns-test is over, so knock until it listens.
      const deadline = exchange.clock.now() + exchange.patience + exchange.settings.timers.test;
      while (!(await link.receive(["NS-ALIVE", "NS-ALIVE-ACK"])) && exchange.clock.now() < deadline) {
        if (link.remote) link.send("NS-ALIVE");
      }
      exchange.requireAddress(link, exchange.clock.now());
    }
    await awaitOperationalPath(exchange);
  }

  nudge(): undefined {}

  needsRestart(): boolean {
    return false;
  }
}
