// One OsmoPCU that outlives the cases, as an external PCU does.
import { SteppedClock } from "../../src/platform/clock/stepped.js";
import { reservePorts } from "../../src/platform/net/reserve.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { ExternalTarget } from "../../src/targets/external.js";
import { Log } from "../../src/targets/log.js";
import { Build } from "../../src/targets/osmo/build.js";
import { Lockstep } from "../../src/targets/osmo/lockstep.js";
import { OsmoPcuProcess } from "../../src/targets/osmo/process.js";
import { TOOLS } from "./tools.js";

export async function startLongLived(input, libfaketime) {
  const reserved = await reservePorts("127.0.0.1", 2);
  const [pcuPort, port] = reserved.ports;
  const settings = resolveSettings({ ...input, listen: port });
  const pcu = new OsmoPcuProcess({
    binary: TOOLS["osmo-pcu"],
    build: new Build(),
    settings,
    libfaketime,
    log: new Log(),
    onCrash: () => {},
  });
  await pcu.start({
    nsei: settings.nsei,
    bvci: settings.bvci[0],
    nsvcs: [{ nsvci: 101, pcuPort, sgsn: { host: "127.0.0.1", port } }],
  });
  return { pcu, settings, port, stop: () => pcu.stop().then(reserved.release) };
}

/** The external target as it is, but on the stepped clock, so that hours of cases in a row take seconds. */
export function steppedExternal({ pcu, settings }) {
  const external = new ExternalTarget({ settings, clock: "real" });
  let elapsed = 0;
  const prepare = async (request) => {
    const instance = await external.prepare(request);
    instance.clock.stop(new Error("replaced"));
    const offset = elapsed;
    const shifted = new Proxy(pcu, {
      get: (_pcu, name) =>
        name === "setTime" ? (now) => pcu.setTime((elapsed = offset + now)) : (pcu[name]?.bind?.(pcu) ?? pcu[name]),
    });
    return {
      ...instance,
      clock: new SteppedClock(new Lockstep(shifted, instance.network)),
      operate: (command) => pcu.operate(`nsvc 101 ${command}`),
    };
  };
  return { ...external, clock: "stepped", lacks: (need) => external.lacks(need), prepare, elapsed: () => elapsed };
}
