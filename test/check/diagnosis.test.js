import { expect } from "chai";
import { encodeBssgp } from "../../src/protocol/bssgp/codec.js";
import { encode } from "../../src/protocol/ns/codec/encode.js";
import { framesOf, pcapFile } from "../support/capture-file.js";
import { checked, declaring, findingsOf } from "../support/check.js";
import { CELL, inTurn, linkOf, SGSN, uplink } from "../support/exchange.js";
import { inProtocol, inUdp } from "../support/tunnels.js";

const { P, S, ids, test, bringUp, offer, configure } = linkOf();
const ON_IPV6 = { pcu: { address: "2001:db8::10", port: 2157 }, sgsn: { address: "2001:db8::20", port: 19999 } };
const six = linkOf(ON_IPV6);
const second = (more) => linkOf({ pcu: { address: "10.0.1.2", port: 2157 }, ...more });
const linksOf = ({ capture }) => capture.pcus.flatMap(({ links }) => links);
const thrice = (make, from = 0, step = 3) => [0, 1, 2].map((index) => make(from + step * index));
const repeated = (count, make, from) => Array.from({ length: count }, (_, index) => make(from + 3 * index));
const reset = (send, time) => send(time, "NS-RESET", { cause: 1, ...ids });
const withIcmpError = (datagram, unreachable) => [datagram, { ...datagram, at: datagram.at + 1, unreachable }];
const unanswered = (send) => thrice((time) => send(time, "NS-ALIVE"), 1);

describe("check names why a link never came into service:", () => {
  // prettier-ignore
  const CAUSES = {
    "a PCU that answers the SGSN's reset with other identifiers": [thrice((time) => [reset(S, time), P(time + 0.01, "NS-RESET-ACK", { nsvci: 12, nsei: 8 })]), "identifiers", /NSEI 7 and NS-VCI 11, .*NSEI 8 and NS-VCI 12/],
    "two sides that reset with different NSEIs": [thrice((time) => [reset(P, time), S(time + 1, "NS-RESET", { cause: 1, nsvci: 11, nsei: 8 })]), "identifiers", /NSEI 7, .*NSEI 8/],
    "a refused SNS-CONFIG": [[offer().slice(0, 3), S(1, "SNS-CONFIG-ACK", { nsei: 7, cause: "invalid-weights" })], "refusal", /SGSN .* refuses SNS-CONFIG .*invalid-weights/],
    "a refused NS-UNBLOCK": [[bringUp().slice(0, 3), S(1, "NS-BLOCK", { cause: 1, nsvci: 11 })], "refusal", /refuses NS-UNBLOCK with NS-BLOCK, cause om-intervention/],
    "port 0 in the SGSN's list": [offer(0, { ofSgsn: { ...SGSN, port: 0 } }), "endpoint", /SGSN's SNS-CONFIG lists port 0/],
    "the wildcard of IPv6": [[six.offer(0, { ofPcu: { address: "::", port: 2157 } }), unanswered(six.P)], "endpoint", /PCU's SNS-CONFIG lists the address ::,/],
    "an address from behind NAT": [[offer(0, { ofPcu: { address: "192.168.0.5", port: 2157 } }), unanswered(P)], "endpoint", /lists 192\.168\.0\.5:2157, but .* from 10\.0\.1\.1:2157/],
    "a filter on IPv6": [thrice((time) => withIcmpError(six.offer(time)[0], { code: 1, reporter: "2001:db8::1" })), "filter", /filter at 2001:db8::1 rejects/],
    "a filter that poses as a closed port": [thrice((time) => withIcmpError(reset(P, time), { reporter: "10.0.0.254" })), "filter", /filter at 10\.0\.0\.254/],
    "a missing route": [thrice((time) => withIcmpError(reset(P, time), { code: 0, reporter: "10.0.0.254" })), "unreachable", /cannot be reached, says 10\.0\.0\.254 .*network unreachable/],
    "answers that do not get back": [thrice((time) => bringUp(time).slice(0, 2)), "no-answer", /repeats NS-RESET though it is answered/],
    "an unanswered NS-UNBLOCK": [[bringUp().slice(0, 2), thrice((time) => P(time, "NS-UNBLOCK"), 1)], "no-answer", /does not answer NS-UNBLOCK/],
    "an SGSN that sends no configuration": [thrice((time) => offer(time).slice(0, 4), 0, 9), "never-up", /never finished: the SGSN sends no SNS-CONFIG/],
    "a static SGSN and a PCU with IP-SNS": [thrice((time) => [offer(time)[0], S(time + 1, "NS-ALIVE"), P(time + 1.01, "NS-ALIVE-ACK")]), "dialects", /PCU opens with SNS-SIZE/],
    "an NS-VC that nobody unblocks": [[bringUp().slice(0, 2), test(1), test(31)], "blocked", /no NS-UNBLOCK from either side/],
    "a static PCU that nobody answers": [[unanswered(P), S(20, "NS-STATUS", { cause: "pdu-not-compatible", pdu: encode("NS-ALIVE") })], "refusal", /refuses NS-ALIVE/],
  };
  for (const [name, [datagrams, kind, text]] of Object.entries(CAUSES)) {
    it(name, async () => {
      const results = await checked([inTurn(datagrams)]);
      expect(linksOf(results)[0]).to.include({ diagnosisKind: kind, inServiceMs: 0 });
      expect(results.incompleteReason)
        .to.match(/never came into service/)
        .and.match(text);
      expect(findingsOf(results)).to.deep.equal([]);
    });
  }

  it("also beside a link that works", async () => {
    const other = second({ nsei: 8 });
    const refused = thrice((time) => [other.bringUp(time)[0], other.S(time + 0.01, "NS-RESET-ACK", { nsvci: 11, nsei: 9 })]);
    expect((await checked([inTurn(bringUp(), refused)])).incompleteReason).to.match(/^1 of 2 links never[^]*NSEI 8, .*NSEI 9/);
  });

  it("but not for an endpoint of the SGSN's that only configures", async () => {
    const listed = linkOf({ sgsn: { ...SGSN, port: 20_000 } });
    const rounds = thrice(
      (time) => [offer(time, { ofSgsn: { ...SGSN, port: 20_000 } }), listed.test(time + 1), listed.P(time + 2, uplink())],
      0,
      20,
    );
    expect((await checked([inTurn(rounds)])).incompleteReason).to.equal(undefined);
  });
});

describe("check distinguishes two PCUs with one NSEI", () => {
  const kindsIn = async (...datagrams) => linksOf(await checked([inTurn(datagrams)])).map(({ diagnosisKind }) => diagnosisKind);

  it("in IP-SNS", async () => {
    expect(await kindsIn(configure(), second().configure(10), P(30, "NS-ALIVE"))).to.deep.equal(["shared-nsei", "shared-nsei"]);
  });

  it("on one host", async () => {
    const other = linkOf({ pcu: { address: "10.0.1.1", port: 2158 } });
    expect(await kindsIn(bringUp(), other.bringUp(10), P(30, "NS-ALIVE"))).to.include("shared-nsei");
  });

  it("from one that is seen on both sides of a NAT router", async () => {
    const outside = second();
    const kinds = await kindsIn(bringUp(), outside.bringUp(0.001), test(30), outside.test(30.001));
    expect(kinds).to.deep.equal([undefined, undefined]);
  });

  it("from one that moves to another address and back, or has two NS-VCs", async () => {
    expect(await kindsIn(bringUp(), second().bringUp(10), bringUp(40), test(70))).to.deep.equal([undefined, undefined]);
    expect(await kindsIn(bringUp(), second({ nsvci: 12 }).bringUp(10), test(30))).to.deep.equal([undefined, undefined]);
  });
});

describe("check leaves an outage out of the time in service, from its start,", () => {
  const refusal = (time) => S(time + 0.01, "NS-STATUS", { cause: "pdu-not-compatible", pdu: encode("NS-ALIVE") });
  // prettier-ignore
  const OUTAGES = {
    "if the SGSN is silent": [repeated(11, (time) => P(time, "NS-ALIVE"), 60), /SGSN stopped answering/],
    "if the SGSN has forgotten the link": [repeated(11, (time) => [P(time, "NS-ALIVE"), refusal(time)], 60), /as after a restart/],
    "if the answers are lost after the tap": [repeated(11, test, 60), /answers did not reach the PCU/],
    "if only the PCU's packets are lost": [repeated(11, (time) => P(time, "NS-ALIVE"), 60).concat(S(70, "NS-ALIVE"), P(70.01, "NS-ALIVE-ACK")), /SGSN stopped answering/],
    "if a filter rejects the packets": [repeated(11, (time) => withIcmpError(P(time, "NS-ALIVE"), 13), 60), /filter at 10\.0\.0\.1 rejected/],
  };
  for (const [name, [datagrams, text]] of Object.entries(OUTAGES)) {
    it(name, async () => {
      for (const start of [bringUp, configure]) {
        const results = await checked([inTurn(start(), test(30), datagrams, start(93), test(123))]);
        const [{ inServiceMs, events }] = linksOf(results);
        const outages = events.filter(({ kind }) => kind === "outage");
        expect(inServiceMs).to.be.closeTo(60_000, 200);
        expect(outages).to.have.length(1);
        expect(outages[0].text).to.match(text);
        expect(outages[0].atMs).to.be.closeTo(60_000, 20);
        expect([findingsOf(results), results.incompleteReason]).to.deep.equal([[], undefined]);
      }
    });
  }

  it("but sees no outage in a packet that is too big on IPv6", async () => {
    const tooBig = withIcmpError(six.P(10, uplink()), { type: 2, code: 0, mtu: 1280, reporter: "2001:db8::1" });
    const [link] = linksOf(await checked([inTurn(six.bringUp(), tooBig, six.test(30))]));
    expect(link.inServiceMs).to.be.closeTo(30_000, 100);
    expect(link.diagnosis).to.match(/too big .*2001:db8::1 .*MTU 1280/);
  });
});

describe("check gets the roles right", () => {
  const proxy = { address: "10.0.0.5", port: 23000 };
  const [up, down] = [linkOf({ pcu: proxy, nsei: 9, nsvci: 91 }), linkOf({ sgsn: proxy })];
  const proxyTests = repeated(8, (time) => [down.S(time * 3, "NS-ALIVE"), down.P(time * 3 + 0.01, "NS-ALIVE-ACK")], 1);
  const rolesIn = (results) => linksOf(results).map(({ pcu, areSidesSure }) => areSidesSure && pcu);

  it("behind a Gb proxy, once the PCU sends BSSGP", async () => {
    const results = await checked([inTurn(up.bringUp(), proxyTests, down.P(70, uplink()))], declaring({}));
    expect([rolesIn(results), findingsOf(results)]).to.deep.equal([["10.0.0.5:23000", "10.0.1.1:2157"], []]);
  });

  it("and does not guess them while it sends none", async () => {
    const results = await checked([inTurn(up.bringUp(), down.bringUp(1).slice(0, -1), proxyTests)], declaring({}));
    expect([rolesIn(results), findingsOf(results)]).to.deep.equal([["10.0.0.5:23000", false], []]);
  });

  it("with a static SGSN that speaks first, and names the cell in its BVC-RESET", async () => {
    const sdu = encodeBssgp("BVC-RESET", { bvci: 2, cause: 8 }, CELL);
    const datagrams = [
      S(0, "NS-ALIVE"),
      P(0.01, "NS-ALIVE-ACK"),
      S(1, "NS-UNITDATA", { control: 0, bvci: 0, sdu }),
      P(2, uplink()),
    ];
    expect(rolesIn(await checked([datagrams]))).to.deep.equal(["10.0.1.1:2157"]);
  });
});

describe("check names what it does not read, and no other interface:", () => {
  for (const [name, { wrap }] of Object.entries({
    "IPsec ESP": inProtocol(50, "00000001"),
    L2TP: inUdp(1701, "0002000100010000"),
  })) {
    it(name, async () => {
      const capture = pcapFile(framesOf(bringUp()).map(({ at, bytes }) => ({ at, bytes: wrap(bytes) })));
      expect((await checked([capture])).incompleteReason)
        .to.include(`inside what is not read: ${name}`)
        .and.not.include("interface");
    });
  }
});
