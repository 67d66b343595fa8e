import { expect } from "chai";
import { addressFlag } from "../../src/cli/settings.js";
import { readSettingsFile } from "../../src/settings/file.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { workspace } from "../support/cli.js";

describe("an address", () => {
  const ADDRESSES = {
    localhost: { host: "127.0.0.1", port: 0 },
    " LocalHost:23000 ": { host: "127.0.0.1", port: 23_000 },
    23000: { host: "127.0.0.1", port: 23_000 },
    "[::1]:5": { host: "::1", port: 5 },
  };
  for (const [text, address] of Object.entries(ADDRESSES)) {
    it(`may be "${text}"`, () => expect(addressFlag("--listen", text)).to.deep.equal(address));
  }

  for (const text of ["localhost2", "localhost23:5", "localhost:", "localhost:x", "localhost.example", "127.1", "pcu", ""]) {
    it(`may not be "${text}"`, () => {
      expect(() => addressFlag("--listen", text)).to.throw("--listen needs an IP address");
      expect(() => resolveSettings({ pcuAddress: text })).to.throw("must be an IP address");
    });
  }
});

describe("text that looks like a number", () => {
  const space = workspace();

  it("stays as typed in commands and file names", () => {
    const text = "command: [pcu, 0101, 0x10]\nrestart: [ctl, 1e3]\noperator: { block: [ctl, 1.10] }\ntemplate: 2.50";
    expect(resolveSettings(readSettingsFile(space.write("pcu.yaml", text)))).to.deep.include({
      command: ["pcu", "0101", "0x10"],
      restart: ["ctl", "1e3"],
      operator: { block: ["ctl", "1.10"] },
      template: space.at("2.50"),
    });
  });
});
