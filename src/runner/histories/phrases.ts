// Short ways to write steps, for the table of histories and for the random ones.
import type { RequestType } from "../../protocol/ns/procedures.js";
import type { HistoryStep, Role } from "./steps.js";
import { MALFORMED, UNEXPECTED } from "./unusual-pdus.js";

export const START: HistoryStep = { do: "start" };
export const DATA_STEP: HistoryStep = { do: "data" };
export const ALIVE_STEP: HistoryStep = { do: "alive" };
export const OUTAGE: HistoryStep = { do: "outage" };
export const WAIT_OUT: HistoryStep = { do: "wait-out" };
export const COME_UP: HistoryStep = { do: "come-up" };

type Procedure = "reset" | "block" | "unblock";

export const bySgsn = (procedure: Procedure, link?: number): HistoryStep => ({
  do: procedure,
  by: "sgsn",
  ...(link && { link }),
});
export const byOperator = (procedure: Procedure): HistoryStep => ({ do: procedure, by: "operator" });
export const withhold = (to: RequestType, link?: number): HistoryStep => ({ do: "withhold", to, ...(link && { link }) });
export const lose = (to: RequestType, count: number): HistoryStep => ({ do: "lose-answers", to, count });
export const wait = (milliseconds: number): HistoryStep => ({ do: "wait", seconds: milliseconds / 1000 });
export const offer = (...roles: (Role | "none")[]): HistoryStep => ({ do: "offer", roles });
export const ownChange = (command: "add" | "delete" | "changeWeight"): HistoryStep => ({ do: "own-change", command });
export const unexpected = (...names: (keyof typeof UNEXPECTED)[]): HistoryStep[] => names.map((pdu) => ({ do: "stray", pdu }));
export const malformed = (...names: (keyof typeof MALFORMED)[]): HistoryStep[] => names.map((pdu) => ({ do: "malformed", pdu }));
