import { expect } from "chai";
import { read, SAMPLES } from "../support/capture-samples.js";
import { workspace } from "../support/cli.js";
import { needs } from "../support/tools.js";

const FIELDS =
  "frame.number frame.time_epoch ip.src ipv6.src udp.srcport ip.dst ipv6.dst udp.dstport udp.payload udp.length".split(" ");

describe("the capture reader, compared with tshark", () => {
  needs("tshark");
  const space = workspace();

  for (const [name, bytes] of Object.entries(SAMPLES)) {
    it(`agrees on ${name}`, async () => {
      const path = space.write("sample", bytes);
      const tshark = ["tshark", "-n", "-r", path, "-Tfields", "-Eoccurrence=l", ...FIELDS.map((field) => `-e${field}`)];
      const { stdout } = await space.start(tshark).done;
      const frames = stdout.match(/.+/g).map((line) => line.split("\t"));
      const expected = frames.filter((fields) => fields[4]);

      const { facts, datagrams } = await read(path);
      expect(facts.frames).to.equal(frames.length);
      expect(datagrams).to.have.length(expected.length).and.not.be.empty;
      expected.forEach(([frame, seconds, from4, from6, fromPort, to4, to6, toPort, payload, length], index) => {
        const found = datagrams[index];
        expect(found).to.include({ frame: +frame, from: from6 || from4, fromPort: +fromPort, to: to6 || to4, toPort: +toPort });
        // Without a total length, tshark takes the frame's padding for payload.
        expect(found.payload.toString("hex")).to.equal(payload.slice(0, 2 * (length - 8)));
        if (seconds) expect(found.at).to.be.closeTo(1000 * seconds, 0.001);
      });
    });
  }
});
