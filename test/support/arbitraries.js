import fc from "fast-check";
import { octets } from "../../src/index.js";
import { VECTORS } from "../ns/vectors.js";

/** Seeded and quick. GBSPEC_FUZZ_RUNS and GBSPEC_FUZZ_SEED make it a longer search. */
export const FUZZ = { seed: Number(process.env.GBSPEC_FUZZ_SEED ?? 1), numRuns: Number(process.env.GBSPEC_FUZZ_RUNS ?? 3000) };

const sound = fc.constantFrom(
  ...VECTORS.map(([, , hex]) => octets(hex.replace("04820065", "048204d2").replace("018204d2", "01820065"))),
);

/** Random octets seldom get past the type, so most datagrams are sound PDUs that have been tampered with. */
export const datagrams = fc.oneof(
  fc.uint8Array({ maxLength: 40 }),
  sound,
  fc.tuple(sound, fc.nat(30)).map(([bytes, length]) => bytes.subarray(0, length)),
  fc.tuple(sound, fc.nat(), fc.nat(255)).map(([bytes, place, octet]) => Uint8Array.from(bytes).with(place % bytes.length, octet)),
  fc.tuple(sound, sound, fc.nat(8)).map(([first, second, from]) => octets(first, second.subarray(from))),
  fc.tuple(sound, fc.uint8Array({ maxLength: 300, size: "max" })).map((parts) => octets(...parts)),
);
