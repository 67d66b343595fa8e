import { expect } from "chai";
import { FAULTS } from "../faults/index.js";
import { builtin, runCase, shipped } from "../support/run.js";
import { sending } from "../support/seed.js";

function run(id, pcu) {
  const subject = shipped("sns").find((found) => found.id === id);
  return runCase(subject, builtin({ dialect: "sns" }, pcu));
}

describe("the cases of IP-SNS", () => {
  it("note endpoints that are announced but not listed", async () => {
    const announcing = (ip4Count) => sending("SNS-SIZE", (fields) => ({ ...fields, ip4Count }));
    const { verdict, notes } = await run("sns/config-contents", announcing(4));
    expect(verdict).to.equal("pass");
    expect(notes.join()).to.include("announces 4 endpoints, but SNS-CONFIG lists 1");
    expect((await run("sns/config-contents", announcing(1))).notes).to.deep.equal([]);
  });

  it("name the fault, and do not skip, when a cell's data goes to an endpoint without weight", async () => {
    const fault = FAULTS.find(({ name }) => name === "pays no heed to weights");
    expect(await run("sns/lost-endpoint-returns", fault)).to.include({
      verdict: "inconclusive",
      blockedBy: "sns/data-avoids-weight-0",
    });
  });
});
