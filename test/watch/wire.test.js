import { expect } from "chai";
import fc from "fast-check";
import { decode, encode } from "../../src/index.js";
import { decodeBssgp } from "../../src/protocol/bssgp/codec.js";
import { StateTracker } from "../../src/protocol/ns/state/tracker.js";
import { WatcherSet } from "../../src/protocol/ns/watcher-set.js";
import { WATCHERS } from "../../src/protocol/ns/watchers/index.js";
import { execute } from "../../src/runner/execution/execute.js";
import { DIALECTS, resolveSettings } from "../../src/settings/settings.js";
import { datagrams, FUZZ } from "../support/arbitraries.js";
import { builtin, shipped } from "../support/run.js";

const SGSN = { host: "192.0.2.1", port: 23_000 };
const DATA = { control: 0, bvci: 2, sdu: Uint8Array.of(1) };

/** A tracker and watchers that know nothing but the PDUs. */
function passiveObserver(dialect = "reset-block", settings = resolveSettings({ dialect })) {
  const [wire, findings] = [new StateTracker({ settings }), []];
  new WatcherSet(wire, WATCHERS, { onFinding: ({ watcher, detail }) => findings.push(`${watcher}: ${detail}`) });
  const see =
    (direction) =>
    (at, type, fields, port = 1) => {
      const pdu = decode(typeof type === "string" ? encode(type, fields) : type);
      const pcu = { host: "192.0.2.2", port };
      const [from, to] = direction === "sent" ? [SGSN, pcu] : [pcu, SGSN];
      wire.see({ ...pdu, bssgp: pdu.sdu && decodeBssgp(pdu.sdu), index: 0, at, direction, link: `link ${port}`, from, to });
    };
  return { wire, findings, sgsn: see("sent"), pcu: see("received") };
}

describe("the state tracker", () => {
  it("concludes nothing from what it has not seen, and then follows the PCU", () => {
    const { wire, findings, sgsn, pcu } = passiveObserver();
    sgsn(0, "NS-ALIVE");
    wire.advance(5000);
    expect([findings, wire.entity.links[0].isAlive]).to.deep.equal([[], false]);
    pcu(6000, "NS-UNITDATA", DATA);
    expect(wire.entity.links[0].isInService).to.equal(true);
    sgsn(7000, "NS-ALIVE");
    wire.advance(9000);
    expect(findings).to.deep.equal(["alive-answered: NS-ALIVE was not answered: no NS-ALIVE-ACK within 1 s"]);
  });

  it("tells the NS-VCs on one port of the SGSN apart, and blocks the one that is named", () => {
    const { wire, findings, sgsn, pcu } = passiveObserver();
    for (const port of [1, 2, 3]) {
      pcu(10_000 * port, "NS-RESET", { cause: 1, nsvci: port, nsei: 7 }, port);
      sgsn(10_000 * port, "NS-RESET-ACK", { nsvci: port, nsei: 7 }, port);
      pcu(10_000 * port, "NS-UNBLOCK", {}, port);
      sgsn(10_000 * port, "NS-UNBLOCK-ACK", {}, port);
    }
    sgsn(32_000, "NS-BLOCK", { cause: 1, nsvci: 2 }, 3);
    pcu(32_000, "NS-BLOCK-ACK", { nsvci: 2 }, 3);
    expect(wire.entity.links.map(({ standing }) => standing)).to.deep.equal(["unblocked", "blocked", "unblocked"]);
    pcu(32_100, "NS-UNITDATA", DATA, 2);
    expect(findings, "it may have been on its way").to.deep.equal([]);
    pcu(33_500, "NS-UNITDATA", DATA, 2);
    expect(findings).to.deep.equal(["no-data-while-blocked: data came on a blocked NS-VC"]);
  });

  for (const dialect of DIALECTS) {
    it(`blames no conforming PCU of the dialect ${dialect}, wherever in a case it begins (long)`, async () => {
      const blamed = [];
      for (const subject of shipped(dialect)) {
        const { entries, protocolTime, settings } = await execute(subject, builtin({ dialect }));
        for (const start of [0, 1, 2, 3, 5, 8, 21, entries.length >> 1]) {
          const { wire, findings } = passiveObserver(dialect, settings);
          for (const { message } of entries.slice(start)) wire.see(message);
          wire.advance(protocolTime);
          blamed.push(...findings.map((finding) => `${subject.id} from PDU ${start}: ${finding}`));
        }
      }
      expect(blamed, blamed.slice(0, 20).join("\n")).to.be.empty;
    });

    it(`takes any datagrams in the dialect ${dialect}`, () => {
      const traffic = fc.array(fc.tuple(fc.boolean(), fc.nat(4000), datagrams, fc.nat(2)), { maxLength: 60, size: "max" });
      const holds = (packets) => {
        const { wire, sgsn, pcu } = passiveObserver(dialect);
        let at = 0;
        for (const [isSent, gap, bytes, port] of packets) (isSent ? sgsn : pcu)((at += gap), bytes, {}, port);
        wire.advance(at + 1e6);
        return wire.entity.links.every(
          (link) => link.openRequests.length === 0 && [...link.series.values()].every(({ isPending }) => !isPending),
        );
      };
      fc.assert(fc.property(traffic, holds), { ...FUZZ, numRuns: FUZZ.numRuns / 10 });
    });
  }

  it("keeps a bounded number of links", () => {
    const { wire, pcu } = passiveObserver("static");
    for (let port = 1; port <= 1500; port++) pcu(port, "NS-ALIVE", {}, port);
    expect(wire.entity.links).to.have.length(1024);
  });
});
