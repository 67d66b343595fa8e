import { expect } from "chai";
import { FAULTS } from "../faults/index.js";
import { builtin, describeResult, runCase, shipped } from "../support/run.js";
import { andThen, sending } from "../support/seed.js";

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

  it("keep the tests of a PCU's two endpoints apart", async () => {
    const withSecond = andThen((pcu) => pcu.own.endpoints.set(1, { ...pcu.host.locals[1], signalling: 1, data: 1 }));
    const pcu = { entity: { start: withSecond } };
    const results = [];
    for (const { id } of shipped("sns")) if (!/^sns\/own-/.test(id)) results.push(await run(id, pcu));
    expect(results.filter(({ verdict }) => verdict !== "pass").map(describeResult)).to.deep.equal([]);
  });

  it("name the fault, and do not skip, when a cell's data goes to an endpoint without weight", async () => {
    const fault = FAULTS.find(({ name }) => name === "pays no heed to weights");
    expect(await run("sns/lost-endpoint-returns", fault)).to.include({
      verdict: "inconclusive",
      blockedBy: "sns/data-avoids-weight-0",
    });
  });
});
