import { expect } from "chai";
import { SteppedClock } from "../../src/clock/stepped.js";
import { MemoryNetwork } from "../../src/net/memory.js";
import { StandAlonePeer } from "../../src/peer/stand-alone.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { HostedPcu } from "../../src/targets/pcu-host.js";
import { Patrol } from "../../src/watch/patrol.js";
import { WATCHERS } from "../../src/watch/watchers.js";
import { seeded } from "../support/seed.js";

const SGSN = { host: "127.0.0.1", port: 1 };

async function bench({ withhold = [], dialect } = {}) {
  const [settings, network, seen] = [resolveSettings({ dialect }), new MemoryNetwork(), []];
  const clock = new SteppedClock(network);
  const onEntry = ({ message }) => seen.push(message);
  const peer = await StandAlonePeer.open({ settings, clock, network, withhold, onEntry, nsvcs: [{ nsvci: 101, listen: SGSN }] });
  async function startPcu(overrides = {}) {
    const pcu = await HostedPcu.listen(network, [{ host: SGSN.host, port: 0 }]);
    pcu.start(seeded(overrides), [{ nsvci: 101, remote: SGSN }], {
      settings,
      clock,
      log: () => {},
      onCrash: (error) => clock.stop(error),
    });
    return pcu;
  }
  const times = (direction, type) =>
    seen.filter((message) => message.direction === direction && message.type === type).map(({ at }) => at);
  return { peer, clock, startPcu, times, seen };
}

describe("the stand-alone peer", () => {
  for (const dialect of ["reset-block", "static", "sns"]) {
    it(`brings a PCU up in the dialect ${dialect}, and keeps it up`, async () => {
      const { peer, startPcu, times } = await bench({ dialect });
      await startPcu();
      await peer.serve(100_000);
      expect(times("received", "NS-UNITDATA").at(-1)).to.equal(100_000);
      expect(times("sent", "NS-ALIVE")).to.deep.equal([30_000, 60_000, 90_000]);
    });
  }

  it("unblocks an NS-VC that the PCU leaves blocked", async () => {
    const { peer, startPcu, times } = await bench();
    await startPcu({ path: { unblock: () => {} } });
    await peer.serve(20_000);
    expect(times("sent", "NS-UNBLOCK")).to.deep.equal([12_000]);
    expect(times("received", "NS-UNITDATA")[0]).to.equal(12_000);
  });

  it("withholds answers, and does not then do the work itself", async () => {
    const { peer, startPcu, times } = await bench({ withhold: [{ type: "NS-RESET", next: 1 }, { type: "NS-UNBLOCK" }] });
    await startPcu();
    await peer.serve(60_000);
    expect([times("sent", "NS-RESET-ACK"), times("sent", "NS-UNBLOCK-ACK"), times("sent", "NS-UNBLOCK")]).to.deep.equal([
      [3000],
      [],
      [],
    ]);
  });

  it("lets the watchers tell of a silence when it falls due", async () => {
    const { peer, clock, startPcu } = await bench();
    const told = [];
    new Patrol(peer.wire, WATCHERS, { onBreach: ({ watcher }) => told.push([watcher.name, clock.now()]) });
    await startPcu({ actual: { bssgp: false }, path: { onAlive: () => {} } });
    await peer.serve(40_000);
    expect(told).to.deep.equal([["alive-answered", 31_100]]);
  });

  it("follows a PCU that comes back on another port", async () => {
    const { peer, startPcu, seen } = await bench();
    const first = await startPcu();
    await peer.serve(1000);
    await first.stop();
    const { addresses } = await startPcu();
    await peer.serve(1000);
    expect(seen.findLast(({ type }) => type === "NS-UNBLOCK-ACK").to).to.deep.equal(addresses[0]);
  });
});
