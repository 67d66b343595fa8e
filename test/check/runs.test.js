import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { WATCHED_FAULTS } from "../faults/watched.js";
import { agreesOn, findsNothingOn } from "../support/agreement.js";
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
});
