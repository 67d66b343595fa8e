// OsmoPCU as people have it: old, built by themselves, or in an environment that stands in the way of stepping.
import { expect } from "chai";
import { execFileSync } from "node:child_process";
import { chmodSync, chownSync, copyFileSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { findLibfaketime, removeSharedMemory, usualPlaces } from "../../src/targets/osmo/faketime.js";
import { GBSPEC, inProject, isAlive, verdictsOf, workspace } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { needs, TOOLS } from "../support/tools.js";

const TIMED = "reset/retry-interval";
const UNTIMED = "reset/acknowledged";
const NOBODY = 65534;

describe("a build of OsmoPCU", () => {
  needs("osmo-pcu", "faketime", "cc");
  const space = workspace();
  const run = (args, binary, env) => space.gbspec(`run ${args} --osmo-pcu ${binary}`, env);
  const script = (line) => space.write("pcu", `#!/bin/sh\n${line}\n`, { mode: 0o755 });
  const faketime = () => ({ GBSPEC_LIBFAKETIME: findLibfaketime() });
  const clockAndVerdicts = () => [space.report().clock, ...Object.values(verdictsOf(space.report()))];

  /** A copy of a binary file in which one text has become another of the same length. */
  function patched(path, name, from, to) {
    const bytes = readFileSync(path, "latin1");
    expect(bytes.includes(from), `${from} in ${path}`).to.equal(true);
    return space.write(name, bytes.replaceAll(from, to), { encoding: "latin1", mode: 0o755 });
  }

  describe("of version 0.8", () => {
    needs("osmo-pcu 0.8.0");
    const old = TOOLS["osmo-pcu 0.8.0"];

    for (const [way, env] of [
      ["gbspec's library", () => ({})],
      ["libfaketime", faketime],
    ]) {
      it(`is stepped by ${way}, is operated, and skips what takes a second NS-VC`, async () => {
        await run(`${TIMED} block/retry-interval sharing/each-tested`, old, env());
        expect(clockAndVerdicts()).to.deep.equal(["stepped", "pass", "fail", "skip"]);
        expect(space.report().cases[1].findings[0].detail).to.include("NS-BLOCK was sent once");
        expect(space.report().notes).to.deep.equal([]);
      });
    }

    it("is refused for IPv6", async () => {
      const { code, stderr } = await run("--listen ::1", old);
      expect(code).to.equal(2);
      expect(stderr).to.include("0.8.0 has no IPv6");
    });

    it("is recognised under another version string", async () => {
      const root = inProject(".cache/bullseye/usr");
      const binary = patched(`${root}/bin/osmo-pcu`, "osmo-pcu", "0.8.0", "UNKNO");
      await run(`${TIMED} sharing/each-tested`, binary, { LD_LIBRARY_PATH: `${root}/lib/x86_64-linux-gnu` });
      expect(clockAndVerdicts()).to.deep.equal(["stepped", "pass", "skip"]);
    });

    it("is told to have acknowledged on the wrong endpoint, not to have refused", async () => {
      await run("watch/sns-delete-acknowledged --dialect sns", old);
      expect(space.report().cases[0].findings[0].detail).to.match(
        /^the answer came on the wrong link: .* on endpoint 2, got .* on endpoint 1$/,
      );
    });
  });

  for (const version of ["UNKNO", "1.3.0", "0.8.9"]) {
    it(`is judged though it calls itself ${version}`, async () => {
      const { code, all } = await run(`${TIMED} sharing/each-tested`, patched(TOOLS["osmo-pcu"], "osmo-pcu", "1.1.0", version));
      expect(code, all).to.equal(0);
      expect([space.report().target.version, ...clockAndVerdicts()]).to.deep.equal([version, "stepped", "pass", "pass"]);
    });
  }

  it("skips the cases whose command its VTY lacks, and only those", async () => {
    const [, name, path] = /(libosmogb\S+) => (\S+)/.exec(execFileSync("ldd", [TOOLS["osmo-pcu"]]));
    patched(path, name, "(block|unblock|reset)", "(block|unblock|other)");
    const { code } = await run("reset block/retry-interval", TOOLS["osmo-pcu"], { LD_LIBRARY_PATH: space.path });
    const { cases } = space.report();
    expect(new Set(cases.filter(({ verdict }) => verdict === "skip").map(({ message }) => message))).to.deep.equal(
      new Set(["needs the command operator.reset, which OsmoPCU 1.1.0 does not have"]),
    );
    expect([code, cases.at(-1).verdict]).to.deep.equal([0, "pass"]);
  });

  describe("that the stepped clock may miss", () => {
    it("is stepped though FAKETIME is set, and libfaketime is named by a relative path", async () => {
      symlinkSync(findLibfaketime(), space.at("fake.so"));
      await run(TIMED, "osmo-pcu", { FAKETIME: "+0", GBSPEC_LIBFAKETIME: "fake.so" });
      expect(clockAndVerdicts()).to.deep.equal(["stepped", "pass"]);
    });

    it("is stepped by libfaketime where gbspec's library does not take hold", async () => {
      const { stderr } = await run(TIMED, script('case $LD_PRELOAD in *stepped*) unset LD_PRELOAD ;; esac; exec osmo-pcu "$@"'));
      expect(clockAndVerdicts()).to.deep.equal(["stepped", "pass"]);
      expect(stderr).to.match(/with gbspec's own library, .* did not move .* uses \S+libfaketime/);
    });

    async function expectRealClockOrNoVerdict(binary, env) {
      const { code, stderr } = await run(UNTIMED, binary, env);
      expect([code, ...clockAndVerdicts()]).to.deep.equal([0, "real", "pass"]);
      for (const text of [stderr, space.report().notes.join()]) expect(text).to.match(/did not move .* on the real clock/);
      const stepped = await run(`${TIMED} --clock stepped`, binary, env);
      expect([stepped.code, ...clockAndVerdicts()]).to.deep.equal([3, "stepped"]);
      expect(stepped.all).to.match(/did not move .* Use --clock real/);
    }

    it("runs on the real clock, or not at all, with a broken libfaketime", () =>
      expectRealClockOrNoVerdict("osmo-pcu", { GBSPEC_LIBFAKETIME: space.write("fake.so", "no library") }));

    // The loader treats set-group-ID as it does capabilities, and does so for root too.
    it("runs on the real clock, or not at all, if the loader ignores preloads for it", async function () {
      if (process.getuid() !== 0) this.skip();
      copyFileSync(TOOLS["osmo-pcu"], space.at("osmo-pcu"));
      chownSync(space.at("osmo-pcu"), 0, NOBODY);
      chmodSync(space.at("osmo-pcu"), 0o2755);
      await expectRealClockOrNoVerdict(space.at("osmo-pcu"));
    });
  });

  for (const [way, args, env] of [
    ["gbspec's library", "", () => ({})],
    ["libfaketime", "", faketime],
    ["the real clock", " --clock real", () => ({})],
  ]) {
    describe(`on ${way}`, () => {
      const library = (...flags) => compile("osmo-preload", "-shared", "-fPIC", ...flags);
      /** The sanitizer's runtime comes after gbspec's preload, as it does in a binary that is linked with it. */
      const sanitized = (...flags) => {
        const runtime = execFileSync("cc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim();
        const slip = library("-DSLIP", "-fsanitize=address", ...flags);
        return script(`LD_PRELOAD=${slip}:$LD_PRELOAD:${runtime} exec osmo-pcu "$@"`);
      };

      it("keeps the user's own preload", async () => {
        await run(UNTIMED + args, "osmo-pcu", { ...env(), LD_PRELOAD: library() });
        expect(clockAndVerdicts()).to.deep.equal([args ? "real" : "stepped", "pass"]);
        expect(space.read(`reports/latest/${space.report().cases[0].evidence.log}`)).to.include("the preload is here");
      });

      for (const halts of [1, 0]) {
        it(`fails only the case in which AddressSanitizer reports and ${halts ? "ends it" : "lets it run on"}`, async () => {
          const binary = sanitized("-fsanitize-recover=address");
          const { all } = await run(`${UNTIMED} block/acknowledged${args}`, binary, {
            ...env(),
            ASAN_OPTIONS: `halt_on_error=${halts}`,
          });
          expect(clockAndVerdicts(), all).to.deep.equal([args ? "real" : "stepped", "pass", "fail"]);
          expect(space.report().cases[1].message).to.include("AddressSanitizer: heap-buffer-overflow");
        });
      }
    });
  }

  it("is cleared away on a signal that comes during its trial start", async () => {
    const binary = script(`echo $$ >${space.at("pid")}; kill -INT $PPID; exec sleep 60`);
    expect((await run(TIMED, binary, { TMPDIR: space.path })).code).to.equal(3);
    expect(readdirSync(space.path).filter((name) => name.startsWith("gbspec-"))).to.deep.equal([]);
    expect(isAlive(space.read("pid").trim())).to.equal(false);
  });

  describe("with the package node-unix-socket", () => {
    /** Runs gbspec with this source in the package's place. */
    function withAddon(source) {
      const addon = space.write("addon.mjs", source);
      space.write(
        "hooks.mjs",
        `export const resolve = (name, context, next) => next(name === "node-unix-socket" ? "${addon}" : name, context);`,
      );
      space.write("register.mjs", 'import { register } from "node:module"; register("./hooks.mjs", import.meta.url);');
      return space.start([GBSPEC[0], "--import", "./register.mjs", GBSPEC[1], "run", "--target", "osmo-pcu"]).done;
    }

    it("names the cause if that does not load", async () => {
      const { code, all } = await withAddon('throw new Error("GLIBC_2.99 not found");');
      expect(code).to.equal(3);
      expect(all).to.include("GLIBC_2.99 not found").and.not.include("npm install");
    });

    it("loads that before any socket is open", async () => {
      const { all } = await withAddon(
        "throw new Error(`${process.report.getReport().libuv.filter(({ type }) => /udp|tcp/.test(type)).length} sockets`);",
      );
      expect(all).to.include(": 0 sockets");
    });
  });
});

describe("libfaketime", () => {
  needs("faketime");

  it("is looked for in Debian's folder on 32-bit ARM", () => {
    expect(usualPlaces("arm")).to.include("/usr/lib/arm-linux-gnueabihf/faketime/libfaketime.so.1");
  });

  it("has the lock of its later versions removed", () => {
    const lock = `/dev/shm/faketime_lock_${process.pid}`;
    writeFileSync(lock, "");
    removeSharedMemory(process.pid);
    expect(existsSync(lock)).to.equal(false);
  });
});
