import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { WATCHED_FAULTS } from "../faults/watched.js";
import { agreesOn, declaringAll, findsNothingOn } from "../support/agreement.js";
import { checked, findingsOf, ownCapture, record } from "../support/check.js";

const SAMPLE = ["reset-acknowledged", "reset-repeated", "stops-when-answered", "failed-path-returns", "sns-add-acknowledged"];
const [FILE_HEADER, RECORD_HEADER] = [24, 16];

function withoutFrame(capture, unwanted) {
  let start = FILE_HEADER;
  const endOfRecord = () => start + RECORD_HEADER + capture.readUInt32BE(start + 8);
  for (let frame = 0; frame < unwanted; frame++) start = endOfRecord();
  return Buffer.concat([capture.subarray(0, start), capture.subarray(endOfRecord())]);
}

describe("check, on gbspec's own captures,", () => {
  for (const dialect of DIALECTS) findsNothingOn(dialect, { name: "is the built-in one" });
  for (const row of WATCHED_FAULTS.filter(([watcher]) => SAMPLE.includes(watcher))) agreesOn(row);

  it("sees that a frame has been taken out, and allows for that", async () => {
    const [recording] = await record({}, {}, ({ id }) => id === "block/repeated");
    for (const index of recording.messages.keys())
      expect(findingsOf(await checked([withoutFrame(ownCapture(recording), index)])), `frame ${index + 1}`).to.deep.equal([]);
  });

  describe("reads what the run knew beyond the PDUs:", () => {
    const recordCase = async (wanted) => (await record({}, {}, ({ id }) => id === wanted))[0];
    const verdictOf = async (name, recording, changes = {}) => {
      const provenance = { ...recording.provenance, record: { ...recording.provenance.record, ...changes } };
      const capture = ownCapture({ ...recording, provenance });
      return (await checked([capture], declaringAll({}))).cases.find(({ id }) => id === `watch/${name}`).verdict;
    };
    /** The recording up to the SGSN's last PDU of this type. */
    const endingWith = (type, recording) => {
      const frames = 1 + recording.messages.findLastIndex((message) => message.direction === "sent" && message.type === type);
      return [{ ...recording, messages: recording.messages.slice(0, frames) }, frames];
    };

    it("a deadline that passed after the last frame, unless frames are missing at the end", async () => {
      const [unanswered, frames] = endingWith("NS-BLOCK", await recordCase("block/acknowledged"));
      expect(await verdictOf("block-acknowledged", unanswered, { frames, endedAt: 10_000 })).to.equal("fail");
      expect(await verdictOf("block-acknowledged", unanswered, { endedAt: 10_000 })).to.equal("skip");
    });

    it("the timers of the case, unless the record is damaged", async () => {
      const recording = await recordCase("timers/block");
      expect(await verdictOf("block-repeated", recording)).to.equal("pass");
      expect(await verdictOf("block-repeated", recording, { timers: "damaged" })).to.equal("skip");
    });

    it("which frames came from another sender than the PCU", async () => {
      const recording = await recordCase("reset/initiated");
      const [first] = recording.messages;
      const junk = { ...first, at: recording.messages.at(-1).at, from: { ...first.from, port: 9 }, bytes: Uint8Array.of(2) };
      const messages = [...recording.messages, junk];
      expect(await verdictOf("well-formed", { ...recording, messages })).to.equal("fail");
      expect(await verdictOf("well-formed", { ...recording, messages }, { strangers: [messages.length] })).to.equal("pass");
    });
  });
});
