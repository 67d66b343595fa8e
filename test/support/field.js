// Runs the built-in PCU against an SGSN over a damaged line, so that both react to the damage, and taps either end.
import { Deadlines } from "../../src/monitor/deadlines.js";
import { decode } from "../../src/protocol/ns/codec/decode.js";
import { decodeBssgp } from "../../src/protocol/bssgp/codec.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { EPOCH, randomFrom } from "./check.js";
import { FieldSgsn } from "./field-sgsn.js";
import { damagedLine } from "./line.js";
import { seeded } from "./seed.js";

export const DURATION = 720_000;
const CHATTER_EVERY = 20_000;
/** The built-in PCU sends flow control each second, of which a part is enough. */
const FLOW_CONTROL_KEPT = 4;
export const HOSTS = {
  4: { pcu: "192.0.2.10", sgsn: "192.0.2.20", other: "192.0.2.53" },
  6: { pcu: "2001:db8::10", sgsn: "2001:db8::20", other: "2001:db8::53" },
};

/** What happens, one step every 25 s. The SGSN is away for three steps in the middle, and restarts near the end. */
// prettier-ignore
const STEPS = {
  "reset-block": ["probe", "block", "block", "unblock", "unblock", "reset", "pcu block", "pcu unblock", "pcu reset", "block", "unblock"],
  static: ["probe", "probe"],
  sns: ["probe", "add", "reweight", "delete", "pcu changeWeight", "pcu add", "pcu delete", "add", "reweight", "delete"],
};
const STEP = 25_000;
const [AWAY, RESTART] = [{ from: 340_000, to: 415_000 }, 610_000];

/** A generator whose first numbers differ as much as its seeds do. */
export const mixedRandom = (seed) => randomFrom(Math.imul(seed ^ (seed >>> 7), 0x9e3779b1) ^ 0x5bd1e995);

/** Gives the datagrams as they pass each end. `pcu` has the overrides of `seeded`, and `line` is for `damagedLine`. */
export function playInField({ input, pcu: overrides = {}, line: damage = {}, ipVersion = 4, seed = 1 }) {
  const settings = resolveSettings(input);
  const hosts = HOSTS[ipVersion];
  const locals = [23001, 23002].map((port) => ({ host: hosts.pcu, port }));
  const [own, spare] = [23000, 23010].map((port) => ({ host: hosts.sgsn, port }));
  const [clock, random, seen] = [new Deadlines(), mixedRandom(seed), { pcu: [], sgsn: [] }];
  const line = damagedLine(damage, random);
  const setTimer = (delay, fire) => clock.add(clock.now + delay, fire);
  let id = 0;
  const carry = (near, far, bytes, from, to, deliver) => {
    const ends = { from: { address: from.host, port: from.port }, to: { address: to.host, port: to.port } };
    const datagram = { ...ends, payload: Buffer.from(bytes), id: (id++ % 0xffff) + 1 };
    seen[near].push({ ...datagram, at: EPOCH + clock.now });
    for (const delay of line(clock.now, near === "pcu" ? "up" : "down"))
      setTimer(delay, () => (seen[far].push({ ...datagram, at: EPOCH + clock.now }), deliver?.()));
  };

  const sgsn = new FieldSgsn({
    ...{ settings, own, spare, pcu: locals[0], setTimer },
    send: (bytes, from, to) => {
      const local = locals.findIndex(({ port }) => port === to.port);
      carry("sgsn", "pcu", bytes, from, to, () => pcu.receive(local, bytes, from));
    },
  });
  const pcu = seeded(overrides)({
    ...{ settings, locals, setTimer, log() {} },
    nsvcs: [{ nsvci: settings.nsvci[0], remote: own }],
    send(local, bytes, to) {
      const { tag = 1 } = decodeBssgp(decode(bytes).sdu ?? []);
      if (tag % FLOW_CONTROL_KEPT === 1)
        carry("pcu", "sgsn", bytes, locals[local], to, () => sgsn.receive(bytes, locals[local], to));
    },
  });

  const steps = STEPS[settings.dialect];
  const times = steps
    .map((_, index) => 70_000 + index * STEP)
    .concat([AWAY.to + 2 * STEP, AWAY.to + 3 * STEP, AWAY.to + 4 * STEP]);
  times.forEach((at, index) => {
    const [who, command] = steps[index % steps.length].split(" ");
    clock.add(at + 5000 * random(), command ? () => pcu.commands[command]() : sgsn.commands[who]);
  });
  clock.add(AWAY.from, () => (sgsn.isAway = true));
  clock.add(AWAY.to, () => (sgsn.isAway = false));
  clock.add(RESTART, sgsn.commands.restart);
  for (let at = 500; at < DURATION; at += CHATTER_EVERY)
    clock.add(at, () =>
      carry("pcu", "sgsn", Buffer.from("<14>tick"), { host: hosts.pcu, port: 514 }, { host: hosts.other, port: 514 }),
    );
  pcu.start();
  clock.advance(DURATION);
  return seen;
}

/** A tap that starts late, stops early, drops frames, and shows each of the others several times. */
export function tapped(datagrams, { from = 0, to = DURATION, loss = 0, times = 1 }, random) {
  return datagrams
    .filter(({ at }) => at >= EPOCH + from && at <= EPOCH + to && random() >= loss)
    .flatMap((datagram) => Array.from({ length: times }, (_, index) => ({ ...datagram, at: datagram.at + 8 * index })))
    .sort((one, other) => one.at - other.at);
}

/** Some of each kind of damage, or none, as the seed has it. */
export function damageFrom(random) {
  const oneOf = (...values) => values[Math.floor(random() * values.length)];
  const cut = () => {
    const from = random() * DURATION;
    return { from, to: from + oneOf(5000, 20_000, 60_000, 200_000), direction: oneOf(undefined, "up", "down") };
  };
  const from = oneOf(0, random() * DURATION * 0.8);
  return {
    line: {
      loss: oneOf(0, 0.05, 0.15, 0.3, 0.3),
      delay: oneOf(1, 20, 300, 600),
      jitter: oneOf(0, 5, 300, 1000),
      copies: oneOf(0, 0, 0.1, 0.5),
      cuts: Array.from({ length: oneOf(0, 1, 3) }, cut),
    },
    tap: {
      from,
      to: oneOf(DURATION, from + 30_000 + random() * 200_000),
      loss: oneOf(0, 0, 0.05, 0.3),
      times: oneOf(1, 1, 1, 3),
    },
  };
}
