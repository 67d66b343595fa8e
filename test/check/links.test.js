import { expect } from "chai";
import { Declaration } from "../../src/capture/analyse/declaration.js";
import { MAX_LINKS } from "../../src/capture/analyse/pcu-registry.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { checked, findingsOf } from "../support/check.js";
import { inTurn, linkOf, SGSN, uplink } from "../support/exchange.js";

const { P, S, ids, test, bringUp } = linkOf();
const linksOf = ({ capture }) => capture.pcus.flatMap(({ links }) => links);
const eventsOf = (results) => linksOf(results)[0].events.map(({ frame, text }) => `${frame} ${text}`);
const at = (host, port = 2157) => ({ address: `10.0.1.${host}`, port });

describe("check tells what happened to a link", () => {
  it("with each reset, block and NS-STATUS, who sent it, and the time in service", async () => {
    const results = await checked([
      inTurn(bringUp(), [
        S(10, "NS-BLOCK", { cause: 1, nsvci: 11 }),
        P(10.01, "NS-BLOCK-ACK", { nsvci: 11 }),
        S(20, "NS-RESET", { cause: 2, ...ids }),
        P(20.01, "NS-RESET-ACK", ids),
        S(21, "NS-UNBLOCK"),
        P(21.01, "NS-UNBLOCK-ACK"),
        S(25, "NS-STATUS", { cause: 5, bvci: 2 }),
        test(31),
      ]),
    ]);
    expect(eventsOf(results)).to.deep.equal([
      "1 the PCU sent NS-RESET (om-intervention)",
      "4 the link came up",
      "8 the SGSN blocked NS-VC 11 (om-intervention)",
      "10 the SGSN sent NS-RESET (equipment-failure)",
      "13 the link was back in service, after 11 s",
      "14 the SGSN sent NS-STATUS cause=bvci-unknown bvci=2",
    ]);
    expect(linksOf(results)[0].inServiceMs).to.be.closeTo(20_000, 50);
    expect(findingsOf(results)).to.deep.equal([]);
  });

  it("and names the side that fell silent", async () => {
    const results = await checked([
      inTurn(
        bringUp(),
        [30, 33, 36, 39].map((time) => P(time, "NS-ALIVE")),
      ),
    ]);
    expect(eventsOf(results).at(-1)).to.equal("8 the SGSN stopped answering NS-ALIVE; it was last heard 30 s before");
    expect(findingsOf(results)).to.deep.equal([]);
  });

  it("from the middle of its life", async () => {
    const results = await checked([inTurn(P(0, uplink()), test(1), S(2, "NS-ALIVE"), P(2.01, "NS-ALIVE-ACK"), test(31))]);
    expect(eventsOf(results))
      .to.have.length(1)
      .and.match(/already in service/);
    expect(results.incompleteReason).to.equal(undefined);
  });

  it("and counts no time in service in which nothing was heard of it", async () => {
    const other = linkOf({ pcu: at(2), nsei: 8 });
    const results = await checked([inTurn(bringUp(), [30, 60, 600, 630].map(test), other.bringUp(1200))]);
    const [{ inServiceMs, spans }] = linksOf(results);
    expect(spans.map(({ standing }) => standing).slice(-4)).to.deep.equal(["in service", "unknown", "in service", "unknown"]);
    expect(inServiceMs).to.be.closeTo(90_000, 100);
    expect(eventsOf(results).at(-1)).to.match(/seen in service again/);
  });

  it("and keeps both ends of a long timeline", async () => {
    const flaps = Array.from({ length: 300 }, (_, index) => bringUp(10 * index));
    const [link] = linksOf(await checked([inTurn(flaps)]));
    expect([link.events.length, link.eventsLeftOut, link.events.at(-1).frame]).to.deep.equal([100, 500, 2097]);
  });
});

describe("check diagnoses", () => {
  const resets = (send) => [0, 3, 6].map((time) => send(time, "NS-RESET", { cause: 1, ...ids }));
  const MISTAKES = [
    ["a PCU that is aimed at itself", resets(linkOf({ pcu: SGSN }).P), /aimed at itself/],
    ["two dialects", [resets(P), [1, 4].map((time) => S(time, "NS-ALIVE"))], /different dialects: the PCU opens with NS-RESET/],
    ["an SGSN that never answers", resets(P), /Nothing answers from 10\.0\.0\.1:19999/],
    ["a capture of one direction", bringUp().filter(({ to }) => to === SGSN), /one way only: nothing from the SGSN/],
    ["traffic that is not NS", [0, 1, 2].map((time) => P(time, Buffer.from("\x02hello"))), /No NS over UDP.* 3 frames: 3 UDP/],
  ];
  for (const [name, datagrams, diagnosis] of MISTAKES) {
    it(`${name}, and blames nobody`, async () => {
      const results = await checked([inTurn(datagrams)]);
      expect(results.incompleteReason).to.match(diagnosis);
      expect(findingsOf(results)).to.deep.equal([]);
    });
  }
});

describe("check finds the PCUs", () => {
  const pcusOf = ({ capture }) => capture.pcus.map(({ name, links }) => `${name}: ${links.map(({ nsvci }) => nsvci)}`);

  it("sixteen in one file, and blames the one that is at fault", async () => {
    const links = Array.from({ length: 16 }, (_, index) => linkOf({ pcu: at(index + 1), nsei: 100 + index }));
    const fault = [links[4].S(5, "NS-RESET", { cause: 1, ...links[4].ids }), links[4].P(5.01, "NS-RESET-ACK", { nsvci: 11 })];
    const results = await checked([
      inTurn(
        links.map((link) => link.bringUp()),
        fault,
      ),
    ]);
    expect(pcusOf(results)).to.have.length(16);
    const blamed = results.cases.flatMap(({ findings }) => findings.map(({ pcu }) => pcu));
    expect([...new Set(blamed)]).to.deep.equal(["NSEI 104 at 10.0.1.5:2157"]);
  });

  it("with the NS-VCs of one NS entity together", async () => {
    const second = linkOf({ pcu: at(1, 2158), nsvci: 12 });
    expect(pcusOf(await checked([inTurn(bringUp(), second.bringUp(0.005))]))).to.deep.equal(["NSEI 7 at 10.0.1.1:2157: 11,12"]);
  });

  it("behind a NAT that changes the port", async () => {
    const results = await checked([inTurn(bringUp(), linkOf({ pcu: at(1, 40_000) }).bringUp(100))]);
    expect(pcusOf(results)).to.deep.equal(["NSEI 7 at 10.0.1.1:2157: 11,11"]);
    expect(eventsOf(results).at(-1)).to.equal("8 the NS-VC moved to 10.0.1.1:40000");
    expect(findingsOf(results)).to.deep.equal([]);
  });

  it("when an address comes back with a new NSEI", async () => {
    const results = await checked([inTurn(bringUp(), linkOf({ nsei: 8 }).bringUp(100))]);
    expect(pcusOf(results)).to.deep.equal(["NSEI 7 at 10.0.1.1:2157: 11", "NSEI 8 at 10.0.1.1:2157: 11"]);
    expect(findingsOf(results)).to.deep.equal([]);
  });

  it("though the SGSN speaks first", async () => {
    const [link] = linksOf(await checked([inTurn(S(0, "NS-ALIVE"), P(0.01, "NS-ALIVE-ACK"), P(9, uplink()))]));
    expect(link).to.include({ pcu: "10.0.1.1:2157", areSidesSure: true });
  });

  it("by pcuAddress where the wire cannot tell, and judges nothing without it", async () => {
    const tests = inTurn(S(0, "NS-ALIVE"), P(0.01, "NS-ALIVE-ACK"), test(1), S(30, "NS-ALIVE"), P(30.01, "NS-ALIVE-ACK"));
    expect((await checked([tests])).incompleteReason).to.match(/does not show which end is the PCU.*pcuAddress/);
    const results = await checked([tests], new Declaration(resolveSettings({ pcuAddress: "10.0.1.1" })));
    expect(linksOf(results)[0].pcu).to.equal("10.0.1.1:2157");
    expect(results.cases.find(({ id }) => id === "watch/alive-answered").verdict).to.equal("pass");
  });

  it("up to a stated number of links (long)", async () => {
    const links = Array.from({ length: MAX_LINKS + 1 }, (_, index) => linkOf({ pcu: at(1, 1000 + index), nsei: index }));
    const results = await checked([
      links.flatMap((link, index) => [link.P(index, "NS-RESET", { cause: 1, ...link.ids }), link.P(index, uplink())]),
    ]);
    expect(results.incompleteReason).to.include(`more than ${MAX_LINKS} links`);
  });
});
