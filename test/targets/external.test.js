import { expect } from "chai";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { reservePorts } from "../../src/platform/net/reserve.js";
import { GBSPEC, verdictsOf, workspace } from "../support/cli.js";
import { startLongLived } from "../support/long-lived.js";
import { needs } from "../support/tools.js";

describe("an external PCU", () => {
  const space = workspace();

  describe("that is one long-lived OsmoPCU", () => {
    needs("osmo-pcu", "faketime");
    let osmo;
    afterEach(() => osmo.stop());

    it("is judged from the command line, on the real clock", async () => {
      osmo = await startLongLived({ timers: { reset: 1 } });
      space.write("pcu.yaml", "timers: { reset: 1 }\nresponseTimeout: 5");
      const { code, all } = await space.gbspec(
        `run block/any-cause reset/acknowledged block/operator --target external --listen ${osmo.port} --config pcu.yaml`,
      );
      expect(code, all).to.equal(0);
      expect(verdictsOf(space.report())).to.deep.equal({
        "reset/acknowledged": "pass",
        "block/any-cause": "pass",
        "block/operator": "skip",
      });
      expect(all).to.include("give the setting operator.block");
    });
  });

  it("is restarted for each case by the restart command", async () => {
    const {
      ports: [port],
      release,
    } = await reservePorts("127.0.0.1", 1);
    const restart = `[ -f pid ] && kill $(cat pid); echo >>restarts; "$@" pcu >/dev/null & echo $! >pid`;
    space.write(
      "pcu.json",
      JSON.stringify({ listen: port, responseTimeout: 5, startTimeout: 60, restart: ["sh", "-c", restart, "sh", ...GBSPEC] }),
    );
    const { code, all } = await space
      .gbspec("run reset/initiated unblock/initiated --target external --config pcu.json")
      .finally(() => {
        release();
        process.kill(Number(space.read("pid")));
      });
    expect(code, all).to.equal(0);
    expect(space.report().summary).to.include({ pass: 2 });
    expect(space.read("restarts").length).to.be.at.least(3);
  });

  it("needs a port, and one that is free", async () => {
    expect(await space.gbspec("run --target external"))
      .to.include({ code: 2 })
      .and.have.property("stderr")
      .that.includes("--listen");
    const socket = createSocket("udp4").bind(0, "127.0.0.1");
    await once(socket, "listening");
    const { code, all } = await space
      .gbspec(`run --target external --listen ${socket.address().port}`)
      .finally(() => socket.close());
    expect([code, all.match(/the port is already in use/g).length]).to.deep.equal([3, 1]);
  });
});
