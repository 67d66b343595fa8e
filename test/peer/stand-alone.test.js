import { expect } from "chai";
import { SteppedClock } from "../../src/platform/clock/stepped.js";
import { MemoryNetwork } from "../../src/platform/net/memory.js";
import { StandAlonePeer } from "../../src/sgsn/stand-alone.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { HostedPcu } from "../../src/targets/pcu-host.js";
import { WatcherSet } from "../../src/protocol/ns/watcher-set.js";
import { WATCHERS } from "../../src/protocol/ns/watchers/index.js";
import { seeded } from "../support/seed.js";

const SGSN = { host: "127.0.0.1", port: 1 };

async function bench({ withhold = [], dialect, ...more } = {}) {
  const [settings, network, seen] = [resolveSettings({ dialect }), new MemoryNetwork(), []];
  const clock = new SteppedClock(network);
  const onEntry = ({ message }) => seen.push(message);
  const peer = await StandAlonePeer.open({
    settings,
    clock,
    network,
    withhold,
    onEntry,
    ...more,
    nsvcs: [{ nsvci: 101, listen: SGSN }],
  });
  async function startPcu(overrides = {}, nsvci = 101) {
    const pcu = await HostedPcu.listen(network, [{ host: SGSN.host, port: 0 }]);
    pcu.start(seeded(overrides), [{ nsvci, remote: SGSN }], {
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
    new WatcherSet(peer.wire, WATCHERS, { onFinding: ({ watcher }) => told.push([watcher, clock.now()]) });
    await startPcu({ actual: { bssgp: false }, path: { onAlive: () => {} } });
    await peer.serve(40_000);
    expect(told).to.deep.equal([["alive-answered", 31_100]]);
  });

  it("takes the PCU's identifiers, for each NS-VC on its port", async () => {
    const notices = [];
    const { peer, startPcu, seen } = await bench({ onNotice: (text) => notices.push(text) });
    for (const nsvci of [7, 8]) await startPcu({ actual: { nsei: 9 } }, nsvci);
    await peer.serve(5000);
    expect(seen.filter(({ type }) => type === "NS-RESET-ACK").map(({ nsvci, nsei }) => [nsvci, nsei])).to.deep.equal([
      [7, 9],
      [8, 9],
    ]);
    expect(notices).to.deep.equal(["taking the PCU's NSEI 9", "taking the PCU's NS-VCI 7", "taking the PCU's NS-VCI 8"]);
  });

  it("says once that the PCU's identifiers differ from those that are set", async () => {
    const notices = [];
    const { peer, startPcu, times } = await bench({ named: ["nsei"], onNotice: (text) => notices.push(text) });
    await startPcu({ actual: { nsei: 9 } });
    await peer.serve(10_000);
    expect(notices).to.deep.equal(["the PCU uses NSEI 9, but the setting nsei is 1234, and answers go by the setting"]);
    expect(times("received", "NS-UNBLOCK")).to.deep.equal([]);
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
