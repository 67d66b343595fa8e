import { execFileSync } from "node:child_process";
import { open, writeFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { MAX_FILES, MAX_INTERFACES } from "../../src/capture/read/limits.js";
import { readCaptures } from "../../src/capture/read/read.js";
import { UsageError } from "../../src/errors.js";
import { framesOf, pcapngBlocks, pcapngOf, pcapOf } from "../support/capture-file.js";
import { datagram, read, SAMPLES, START, TRAFFIC, V4 } from "../support/capture-samples.js";
import { inProject, workspace } from "../support/cli.js";

const PCAP = pcapOf(TRAFFIC);
const PCAPNG = pcapngOf(TRAFFIC);

function withWord(bytes, offset, value) {
  const changed = Buffer.from(bytes);
  changed.writeUInt32LE(value, offset < 0 ? bytes.length + offset : offset);
  return changed;
}

describe("capture files", () => {
  const space = workspace();
  const readBytes = (bytes) => read(space.write("capture", bytes));

  function fifo(name) {
    execFileSync("mkfifo", [space.at(name)]);
    return space.at(name);
  }

  it("are read in the order of their first frames, each once", async () => {
    const part = (after) => pcapOf([datagram(V4, after, 1), datagram(V4, after + 10, 2)]);
    const [late, early] = [space.write("ring10", part(100)), space.write("ring2", gzipSync(part(0)))];
    const { datagrams, facts } = await read(late, early, space.write("ring3", pcapOf([])), `${space.path}/./ring10`);
    expect(datagrams.map(({ file, frame }) => `${file}:${frame}`)).to.eql(["1:1", "1:2", "0:1", "0:2"]);
    expect(facts).to.include({ frames: 4, firstAt: START, lastAt: START + 110 });
    expect(facts.files.map(({ frames }) => frames)).to.eql([2, 2, 0, 0]);
    expect(facts.files[1]).to.eql({
      name: early,
      format: "pcap, gzip",
      frames: 2,
      firstAt: START,
      lastAt: START + 10,
      isCutOff: false,
    });
  });

  it("may be pipes, among other files", async () => {
    const [pipe, file] = [fifo("pipe"), space.write("file", pcapOf([datagram(V4, -50, 1)]))];
    const [{ datagrams }] = await Promise.all([read(pipe, file), writeFile(pipe, gzipSync(PCAPNG))]);
    expect(datagrams.map(({ file }) => file)).to.eql([1, 0, 0, 0, 0]);
  });

  it("may be standard input", async () => {
    const script = `const { readCaptures } = await import(${JSON.stringify(inProject("dist/src/capture/read/read.js"))});
      console.log(JSON.stringify((await readCaptures(["-"], { datagram() {} })).files));`;
    const { child, done } = space.start([process.execPath, "--input-type=module", "-e", script]);
    child.stdin.end(PCAP);
    expect(JSON.parse((await done).stdout)[0]).to.include({ name: "standard input", frames: 4 });
  });

  it("are closed on an abort, even while a pipe is silent", async () => {
    const [pipe, controller] = [fifo("pipe"), new AbortController()];
    const reading = readCaptures([pipe], { datagram: () => setImmediate(() => controller.abort()) }, controller.signal);
    const writer = await open(pipe, "w");
    await writer.write(PCAP);
    expect((await reading).frames).to.equal(4);
    await writer.close();
  });

  it("may be longer than one read, and show progress", async () => {
    const sent = Array.from({ length: 60 }, (_, index) => datagram(V4, index, 40_000 + index));
    for (const bytes of [pcapOf(sent), pcapngOf(sent), gzipSync(pcapOf(sent), { level: 0 })]) {
      const [intact, progress] = [[], []];
      await readCaptures([space.write("long", bytes)], {
        datagram: ({ frame, payload }) => intact.push(payload.equals(sent[frame - 1].payload)),
        progress: (...step) => progress.push(step),
      });
      expect(intact).to.eql(sent.map(() => true));
      expect(progress.length).to.be.greaterThan(2);
      expect(progress.at(-1)).to.eql([bytes.length, bytes.length, sent.length]);
    }
  });

  it("may be cut off", async () => {
    const stored = gzipSync(PCAP, { level: 0 });
    for (const [bytes, frames] of [
      [PCAP.subarray(0, -1), 3],
      [PCAP.subarray(0, 10), 0],
      [PCAPNG.subarray(0, -5), 3],
      [stored.subarray(0, -20), 3],
      [stored.subarray(0, -8), 4],
    ])
      expect((await readBytes(bytes)).facts.files[0]).to.include({ frames, isCutOff: true });
  });

  it("may be joined with cat", async () => {
    const packed = gzipSync(PCAP);
    for (const parts of [
      [PCAP, PCAP],
      [PCAPNG, PCAPNG],
      [packed, packed, Buffer.alloc(100)],
    ])
      expect((await readBytes(Buffer.concat(parts))).facts.files[0]).to.include({ frames: 8, isCutOff: false });
  });

  it("tell what was lost, and what came from an interface of another link type", async () => {
    const { facts } = await readBytes(SAMPLES["sections and every kind of block"]);
    expect(facts).to.deep.include({ dropped: 13, framesByKind: { UDP: 4, other: 1, "802.11 (link type 105)": 1 } });
  });

  describe("are refused", () => {
    async function refusal(paths) {
      const error = await readCaptures(paths, { datagram() {} }).catch((thrown) => thrown);
      expect(error).to.be.instanceOf(UsageError);
      return error.message;
    }

    const blocks = pcapngBlocks();
    const section = (...parts) => Buffer.concat([blocks.section(), ...parts]);
    const BAD = {
      "if empty": ["", /is empty/],
      "as text": ["1 0.000 10.0.0.1 → 10.0.0.2 NS_ALIVE\r\n", /looks like text; .*tcpdump -w/],
      "as UTF-16 text": [Buffer.from("\ufeffNo. Time\r\n", "utf16le"), /looks like text/],
      "as zip": ["PK\x03\x04\0\0", /zip archive; unpack/],
      "as zstd": [Buffer.from("28b52ffd00", "hex"), /zstd -dc/],
      "as something unknown": [Buffer.alloc(99), /not a pcap or pcapng capture: if Wireshark opens it/],
      "with damaged gzip": [withWord(gzipSync(PCAP), -8, 1), /damaged .* gzip data cannot be unpacked/],
      "with Frame Relay": [pcapOf(TRAFFIC, { linkType: 107 }), /Frame Relay \(link type 107\).*only NS over UDP/],
      "with frames only from 802.11": [
        section(blocks.interface(1), blocks.interface(105), blocks.packet(framesOf(TRAFFIC)[0], 1)),
        /802\.11/,
      ],
      "with an absurd frame": [withWord(PCAP, 24 + 76 + 8, 2 ** 32 - 1), /after frame 1: .*4294967295 bytes.* 256 KiB.* 1-1$/],
      "with an absurd block": [withWord(PCAPNG, 32, 2 ** 31), /2147483648 bytes.* 16 MiB/],
      "with a block of no length": [withWord(PCAPNG, 32, 0), /claims 0 bytes/],
      "with a block of two lengths": [withWord(PCAPNG, -4, 16), /after frame 3: the two lengths/],
      "with an absurd time": [pcapngOf([{ ...TRAFFIC[0], at: 1e16 }]), /1970 to 9999/],
      "with too many interfaces": [section(...Array(MAX_INTERFACES + 1).fill(blocks.interface(1))), /limit of 4096 interfaces/],
      "with a frame from no interface": [section(blocks.packet(framesOf(TRAFFIC)[0])), /interface 0/],
    };
    for (const [name, [bytes, pattern]] of Object.entries(BAD))
      it(name, async () =>
        expect(await refusal([space.write("bad.pcap", bytes)]))
          .to.match(pattern)
          .and.include("bad.pcap"),
      );

    it("if missing, a folder or too many", async () => {
      expect(await refusal([space.at("gone")])).to.match(/gone: no such file/);
      expect(await refusal([space.path])).to.match(/is a folder/);
      expect(await refusal(Array(MAX_FILES + 1).fill("x"))).to.match(/limit of 10000/);
    });
  });
});
