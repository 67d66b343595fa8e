// The built-in PCU as a box on the bench: it outlives the cases, and runs on the stepped clock.
import { SteppedClock } from "../../src/platform/clock/stepped.js";
import { MemoryNetwork } from "../../src/platform/net/memory.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { ExternalTarget } from "../../src/targets/external.js";
import { HostedPcu } from "../../src/targets/pcu-host.js";
import { seeded } from "./seed.js";

const HOST = "127.0.0.1";

/** The PCU's timers, which go on from one case's clock to the next. */
function lastingClock() {
  const timers = new Set();
  let [clock, offset] = [undefined, 0];
  const now = () => offset + (clock?.now() ?? 0);
  const arm = (timer) => (timer.cancel = clock?.setTimer(timer.at - now(), () => timers.delete(timer) && timer.fire()));
  return {
    now,
    setTimer(delay, fire) {
      const timer = { at: now() + delay, fire };
      timers.add(timer);
      arm(timer);
      return () => timers.delete(timer) && timer.cancel?.();
    },
    follow(next) {
      [offset, clock] = [now(), next];
      for (const timer of timers) arm(timer);
    },
  };
}

/** `box.operate` may be replaced. `box.now()` is the protocol time of all cases so far. */
export async function benchBox(input = {}, overrides = {}) {
  const settings = resolveSettings({ ...input, listen: 2157 });
  const [network, time] = [new MemoryNetwork(), lastingClock()];
  const pcu = await HostedPcu.listen(
    network,
    [2001, 2002].map((port) => ({ host: HOST, port })),
  );
  const onCrash = (error) => void (box.crash = error);
  const nsvcs = [{ nsvci: settings.nsvci[0], remote: settings.listen[0] }];
  const external = new ExternalTarget({ settings, clock: "real" });
  const prepare = async (request) => {
    const instance = await external.prepare(request);
    instance.clock.stop(new Error("replaced"));
    const clock = new SteppedClock(network);
    time.follow(clock);
    return { ...instance, clock, network, operate: async (command) => box.operate(command) };
  };
  const target = { ...external, clock: "stepped", lacks: (need) => external.lacks(need), prepare };
  const box = { settings, target, now: time.now, operate: (command) => void pcu.operate(command) };
  pcu.start(seeded(overrides), nsvcs, { settings, clock: time, log: () => {}, onCrash });
  return box;
}
