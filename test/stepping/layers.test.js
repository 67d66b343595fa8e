import { expect } from "chai";
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { parse } from "node:path";
import { inProject, workspace } from "../support/cli.js";
import { needs } from "../support/tools.js";

const FILES = readdirSync(inProject("preload")).filter((name) => /\.[ch]$/.test(name));
const moduleOf = (file) => parse(file).name;

/** Takes away the modules that use no other, again and again. What is left is in a circle, or uses one. */
function circular(uses) {
  const edges = uses.filter(([user, used]) => user !== used);
  const rest = edges.filter(([, used]) => edges.some(([user]) => user === used));
  return rest.length < edges.length ? circular(rest) : rest;
}

function includes() {
  return FILES.flatMap((file) => {
    const lines = [...readFileSync(inProject(`preload/${file}`), "utf8").matchAll(/^#include "(.+)"/gm)];
    return lines.map(([, header]) => [moduleOf(file), moduleOf(header)]);
  });
}

describe("the files of the stepping library", () => {
  const space = workspace();

  it("would be found in a circle", () => {
    expect(circular(["ab", "bc", "cb", "cd"].map((pair) => [...pair]))).to.have.length(3);
  });

  it("include each other in no circle", () => {
    expect(includes()).not.to.be.empty;
    expect(circular(includes())).to.eql([]);
  });

  describe("compiled", () => {
    needs("cc");

    it("give no warning, and neither does the supervisor", () => {
      const strict = ["-std=gnu11", "-O1", "-Wall", "-Wextra", "-Werror", "-o", space.at("out")];
      const sources = FILES.filter((file) => file.endsWith(".c")).map((file) => inProject("preload", file));
      for (const args of [["-shared", "-fPIC", ...sources], [inProject("preload/supervisor/main.c")]])
        expect(spawnSync("cc", [...strict, ...args], { encoding: "utf8" })).to.include({ status: 0, stderr: "" });
    });

    // The symbols also show a call to a function of the C library that another file replaces.
    it("call each other in no circle", () => {
      const objects = FILES.filter((file) => file.endsWith(".c")).map((file) => {
        const object = space.at(`${file}.o`);
        execFileSync("cc", ["-std=gnu11", "-fPIC", "-c", inProject(`preload/${file}`), "-o", object]);
        const symbols = (kind) => execFileSync("nm", ["-gP", kind, object], { encoding: "utf8" }).match(/^\S+/gm) ?? [];
        return { name: moduleOf(file), defined: symbols("--defined-only"), used: symbols("--undefined-only") };
      });
      const calls = objects.flatMap(({ name, used }) =>
        objects.filter(({ defined }) => defined.some((symbol) => used.includes(symbol))).map((callee) => [name, callee.name]),
      );
      expect(calls).to.deep.include(["waits", "board"]);
      expect(circular([...calls, ...includes()])).to.eql([]);
    });
  });
});
