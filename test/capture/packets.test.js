import { expect } from "chai";
import { MAX_QUEUED_DATAGRAMS, MAX_TUNNELS, MAX_UNFINISHED_DATAGRAMS } from "../../src/capture/read/limits.js";
import { fragmentsOf, framesOf, ipPacket, linkFrame, pcapFile, pcapOf, udp } from "../support/capture-file.js";
import {
  datagram,
  framed,
  ownCapture,
  PLAIN_SAMPLES,
  read,
  SAMPLES,
  START,
  TRAFFIC,
  tunnelled,
  V4,
  V6,
} from "../support/capture-samples.js";
import { workspace } from "../support/cli.js";
import { TUNNELS, UNUSUAL_TUNNELS } from "../support/tunnels.js";

describe("the packets of a capture", () => {
  const space = workspace();
  const readBytes = (bytes) => read(space.write("capture", bytes));
  const framesIn = async (bytes) => (await readBytes(bytes)).datagrams.map(({ frame }) => frame);
  const whole = (sent, options) => ipPacket(sent, udp(sent), options);

  const unusual = Object.fromEntries(Object.entries(UNUSUAL_TUNNELS).map(([name, tunnel]) => [name, tunnelled(tunnel)]));

  for (const [name, bytes] of Object.entries({ ...PLAIN_SAMPLES, ...unusual, "gbspec's own format": ownCapture(TRAFFIC) })) {
    it(`are found in ${name}`, async () => {
      const { datagrams, facts } = await readBytes(bytes);
      expect(datagrams).to.have.length(TRAFFIC.length);
      TRAFFIC.forEach(({ at, from, to, payload }, index) => {
        const route = { from: from.address, fromPort: from.port, to: to.address, toPort: to.port };
        expect(datagrams[index]).to.deep.include({ file: 0, frame: index + 1, ...route, payload, length: payload.length });
        expect(datagrams[index].at).to.be.closeTo(at, 0.001);
      });
      expect(facts).to.deep.include({
        frames: 4,
        framesByKind: { UDP: 4 },
        duplicates: 0,
        truncated: 0,
        dropped: 0,
        incomplete: 0,
      });
    });
  }

  it("keep their true length under a short snap length", async () => {
    const { datagrams, facts } = await readBytes(SAMPLES["a short snap length"]);
    expect(datagrams.map(({ payload, length }) => `${payload.length}/${length}`)).to.eql(["1/1", "12/12", "38/301", "18/90"]);
    expect(facts.truncated).to.equal(2);
  });

  it("are whole if only padding was cut", async () => {
    const { datagrams, facts } = await readBytes(pcapOf([TRAFFIC[0]], { snapLength: 43 }));
    expect([datagrams[0].payload, facts.truncated]).to.eql([TRAFFIC[0].payload, 0]);
  });

  it("are counted by kind", async () => {
    const frames = framed([6, 132, 47, 200].map((protocol) => ipPacket(V4, Buffer.alloc(20), { protocol })));
    frames.push({ at: START + 99, bytes: linkFrame(Buffer.alloc(28), { etherType: 0x0806 }) });
    const { datagrams, facts } = await readBytes(pcapFile(frames));
    expect(datagrams).to.be.empty;
    expect(facts).to.deep.include({
      framesByKind: { TCP: 1, SCTP: 1, GRE: 1, other: 1, ARP: 1 },
      firstAt: START,
      lastAt: START + 99,
    });
  });

  it("are no traffic where an ICMP error quotes them", async () => {
    const errors = [V4, V6].flatMap((route) => [true, 1].map((unreachable) => datagram(route, 0, 9, { unreachable })));
    const { datagrams, facts } = await readBytes(pcapOf(errors));
    expect(datagrams.map(({ error }) => error.reason)).to.eql(["port", "host", "port", "prohibited"]);
    expect(datagrams[0]).to.deep.include({ from: V4.from.address, toPort: V4.to.port, payload: errors[0].payload });
    expect(facts.framesByKind).to.eql({ ICMP: 4 });
  });

  it("name who sent an ICMP error, and the MTU in it", async () => {
    const errors = [
      datagram(V4, 0, 9, { unreachable: { code: 4, mtu: 1400, reporter: "192.0.2.254" } }),
      datagram(V6, 0, 9, { unreachable: { type: 2, code: 0, mtu: 1280, reporter: "2001:db8::fe" } }),
    ];
    expect((await readBytes(pcapOf(errors))).datagrams.map(({ error }) => error)).to.eql([
      { reason: "too big", mtu: 1400, reporter: "192.0.2.254" },
      { reason: "too big", mtu: 1280, reporter: "2001:db8::fe" },
    ]);
  });

  describe("in tunnels", () => {
    const nested = (depth) => tunnelled(...Array(depth).fill(TUNNELS.VXLAN));

    it("are found to a stated depth, and named beyond it", async () => {
      expect((await readBytes(nested(MAX_TUNNELS))).datagrams.map(({ from }) => from)).to.eql(
        TRAFFIC.map(({ from }) => from.address),
      );
      expect((await readBytes(nested(MAX_TUNNELS + 1))).facts.framesByKind).to.eql({
        [`tunnels nested more than ${MAX_TUNNELS} deep`]: 4,
      });
    });

    for (const [name, carry] of Object.entries(TUNNELS).filter(([, { isInIp }]) => isInIp)) {
      it(`are found in fragments of ${name}`, async () => {
        const frames = framesOf(TRAFFIC).flatMap(({ at, bytes }, index) => {
          const { route, protocol, body } = carry.packetOf(bytes);
          const pieces = [{ offset: 24, more: false }, { more: true }].map((fragment) =>
            ipPacket(route, fragment.more ? body.subarray(0, 24) : body.subarray(24), { protocol, id: index + 1, fragment }),
          );
          return pieces.map((piece) => ({ at, bytes: linkFrame(piece) }));
        });
        expect((await readBytes(pcapFile(frames))).datagrams.map(({ payload }) => payload)).to.eql(
          TRAFFIC.map(({ payload }) => payload),
        );
      });
    }

    it("do not hide other traffic on a tunnel's port", async () => {
      const sent = [4789, 6081, 37008, 6635, 4500].map((port) => datagram({ ...V4, to: { ...V4.to, port } }, 0, 60));
      expect((await readBytes(pcapOf(sent))).datagrams.map(({ payload }) => payload)).to.eql(sent.map(({ payload }) => payload));
    });
  });

  for (const [version, route] of Object.entries({ IPv4: V4, IPv6: V6 })) {
    describe(`in ${version} fragments`, () => {
      const sent = datagram(route, 0, 100);
      const [first, second, third] = fragmentsOf(sent, 40, { id: 9, hasOptions: true });
      const other = whole(datagram(route, 0, 1));

      it("are joined in any order, at the frame that completes them", async () => {
        for (const order of [
          [first, other, second, third],
          [third, second, other, first],
          [first, first, third, second],
        ]) {
          const { datagrams, facts } = await readBytes(pcapFile(framed(order)));
          expect(datagrams.filter(({ length }) => length === 100)).to.have.length(1);
          expect(datagrams.at(-1)).to.deep.include({ frame: 4, payload: sent.payload });
          expect(facts.incomplete).to.equal(0);
        }
      });

      it("keep their place if only the first was captured", async () => {
        const { datagrams, facts } = await readBytes(pcapFile(framed([first, other, third])));
        expect(datagrams.map(({ frame }) => frame)).to.eql([1, 2]);
        expect(datagrams[0]).to.deep.include({ payload: sent.payload.subarray(0, 32), length: 100 });
        expect(facts.incomplete).to.equal(1);
      });

      it("end where the snap length cut the first", async () => {
        const { datagrams } = await readBytes(pcapFile(framed([first, second, third]), { snapLength: 14 + first.length - 10 }));
        expect(datagrams).to.have.length(1);
        expect(datagrams[0]).to.deep.include({ payload: sent.payload.subarray(0, 22), length: 100 });
      });

      it("are not joined with those of a much later datagram", async () => {
        const { datagrams, facts } = await readBytes(pcapFile(framed([second, third, first], 1500)));
        expect([datagrams[0].payload.length, facts.incomplete]).to.eql([32, 2]);
      });
    });
  }

  it("come once and in order when more wait for fragments than the limits allow", async () => {
    const sent = datagram(V4, 0, 20);
    const firsts = Array.from({ length: MAX_UNFINISHED_DATAGRAMS + 5 }, (_, id) => fragmentsOf(sent, 16, { id: id + 1 })[0]);
    const wholes = Array.from({ length: MAX_QUEUED_DATAGRAMS + 5 }, (_, id) => whole(sent, { id: id + 5000 }));
    const late = fragmentsOf(sent, 16, { id: firsts.length })[1];
    const frames = await framesIn(pcapFile(framed([...firsts, ...wholes, late], 0.01)));
    expect(frames).to.eql([...firsts, ...wholes].map((_, index) => index + 1));
  });

  describe("that come twice", () => {
    const at = (route, times, more) => times.map((after) => datagram(route, after, 5, more));

    it("are one if the IPv4 id is the same, whatever the hop limit and the VLAN", async () => {
      const [original, copy] = at(V4, [0, 3], { id: 77 });
      const { datagrams, facts } = await readBytes(
        pcapFile([...framesOf([original]), ...framesOf([copy], { ttl: 63, vlans: [4] })]),
      );
      expect([datagrams.length, facts.duplicates, facts.frames]).to.eql([1, 1, 2]);
    });

    it("are two if the id or the payload differs, or the second is late", async () => {
      expect(await framesIn(pcapOf(at(V4, [0, 0])))).to.eql([1, 2]);
      expect(await framesIn(pcapOf(at(V4, [0, 101], { id: 77 })))).to.eql([1, 2]);
      expect(await framesIn(pcapOf([10, 11].map((type) => datagram(V4, 0, 1, { id: 77, payload: Buffer.of(type) }))))).to.eql([
        1, 2,
      ]);
    });

    it("are one without an id only within a millisecond", async () => {
      for (const route of [V4, V6]) expect(await framesIn(pcapOf(at(route, [0, 0.5, 100, 102], { id: 0 })))).to.eql([1, 3, 4]);
    });

    it("are two where a mirror shows four", async () => {
      expect(await framesIn(pcapOf(at(V6, [0, 0.1, 0.2, 0.3])))).to.eql([1, 3]);
    });

    it("are one however many interfaces they cross", async () => {
      const frames = [1, 2, 3].flatMap((vlan) => framesOf(at(V6, [0]), { vlans: [vlan] }));
      expect(await framesIn(pcapFile(frames))).to.eql([1]);
    });

    it("are two where the packets before them came once", async () => {
      expect(await framesIn(pcapOf(at(V6, [0, 10, 20, 30, 40, 50, 60, 70, 80, 80.1])))).to.have.length(10);
    });

    it("are two on loopback and in gbspec's own captures", async () => {
      expect(await framesIn(pcapOf(at({ ...V6, from: { address: "::1", port: 1 } }, [0, 0])))).to.eql([1, 2]);
      expect(await framesIn(ownCapture(at(V4, [0, 0, 0])))).to.eql([1, 2, 3]);
    });

    it("are all found on a busy mirror", async () => {
      const sent = Array.from({ length: 2000 }, (_, index) => datagram(V4, index / 7, 5, { id: index + 1 }));
      const mirrored = [...sent, ...sent.map((copy) => ({ ...copy, at: copy.at + 4 }))].sort((a, b) => a.at - b.at);
      expect((await readBytes(pcapOf(mirrored))).facts.duplicates).to.equal(sent.length);
    });
  });
});
