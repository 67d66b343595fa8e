import { RealClock } from "../clock/real.js";
import { UsageError } from "../errors.js";
import { reservePorts } from "../net/reserve.js";
import { UdpNetwork } from "../net/udp.js";
import { breakdown } from "../peer/outcomes.js";
import { listenHost, toSettingsInput, type Settings } from "../settings/settings.js";
import { fillIn, runAction, variablesOf, type Variables } from "./actions.js";
import { Child } from "./child.js";
import {
  hasFixedPorts,
  nsvcsOf,
  undeclared,
  type Need,
  type Stand,
  type StandRequest,
  type Target,
  type TargetOptions,
} from "./target.js";

/** From SIGTERM to SIGKILL. */
const GRACE = 1000;

/** The user's own PCU, started afresh for each case. */
export class CommandTarget implements Target {
  readonly name = "command";
  readonly clock = "real";
  readonly notes = [];
  readonly isBorrowed = false;
  readonly isParallel: boolean;
  readonly #settings: Settings;
  readonly #command: readonly string[];

  constructor({ settings, clock, command = [] }: TargetOptions) {
    if (clock === "stepped") throw new UsageError("a command runs on the real clock; leave out --clock stepped");
    if (command.length === 0) throw new UsageError("give the PCU's command after --");
    this.#settings = settings;
    this.#command = command;
    this.isParallel = !hasFixedPorts(settings);
  }

  lacks(need: Need): string | undefined {
    return need === "restart" ? undefined : undeclared(this.#settings, need);
  }

  async prepare({ log, abort }: StandRequest): Promise<Stand> {
    const settings = this.#settings;
    const nsvcs = nsvcsOf(settings);
    const host = listenHost(settings);
    const reserved = await reservePorts(host, nsvcs.length);
    const pcuAddresses = reserved.ports.map((port, index) => {
      const declared = settings.pcuAddress?.[index];
      return declared ? { ...declared, isCertain: true } : { host, port, isCertain: false };
    });
    let variables: Variables = {};
    let starting: Promise<Child> | undefined;
    return {
      clock: new RealClock(),
      network: new UdpNetwork(),
      nsvcs,
      pcuAddresses,
      arrival: "fresh",
      start: async (sgsn) => {
        variables = variablesOf(
          settings,
          nsvcs,
          sgsn,
          pcuAddresses.map(({ port }) => port),
        );
        const env = { ...variables, GBSPEC_SETTINGS: JSON.stringify(toSettingsInput(settings)) };
        const child = await (starting = Child.start(
          this.#command.map((word) => fillIn(word, variables)),
          env,
          log,
        ));
        variables.GBSPEC_PID = String(child.pid);
        void child.ended.then((how) => abort(breakdown(`the PCU ${how}`)));
      },
      operate: async (command) => {
        const action = settings.operator[command] ?? [];
        if ("stdin" in action) (await starting)?.writeLine(fillIn(action.stdin, variables));
        else await runAction(`operator.${command}`, action, variables);
      },
      confirmRunning: async () => {
        const child = await starting;
        if (child && !child.isRunning) throw breakdown(`the PCU ${await child.ended}`);
      },
      stop: async () => {
        await (await starting?.catch(() => undefined))?.stop(GRACE);
        reserved.release();
      },
    };
  }
}
