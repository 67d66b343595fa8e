import { expect } from "chai";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Thread } from "../../src/targets/stepping/thread.js";
import { needs } from "../support/tools.js";

describe("a thread of a user in many groups", () => {
  needs("root");

  it("has its status read to the end", async () => {
    const script = `process.setgroups(Array.from({ length: 3000 }, (_, index) => 100000 + index));
      console.log("ready"); process.stdin.resume();`;
    const child = spawn(process.execPath, ["-e", script]);
    const thread = new Thread(child.pid, child.pid);
    try {
      await once(child.stdout, "data");
      thread.look();
      expect(thread.read("status").length).to.be.above(20_000);
      expect(thread.threadCount).to.be.above(1);
      expect(thread.switches).to.match(/^\d+ \d+$/);
    } finally {
      thread.close();
      child.kill();
    }
  });
});
