// Short ways to write steps.
import type { RequestType } from "../procedures.js";
import type { HistoryStep, Role } from "./steps.js";
import type { MALFORMED, UNEXPECTED } from "./unusual-pdus.js";

export const START: HistoryStep = { do: "start" };
export const DATA: HistoryStep = { do: "data" };
export const ALIVE: HistoryStep = { do: "alive" };
export const NEXT_TEST: HistoryStep = { do: "await", pdu: "NS-ALIVE" };
export const FIRST_DATA: HistoryStep = { do: "await", pdu: "NS-UNITDATA" };
export const OUTAGE: HistoryStep = { do: "outage", keep: true };
export const WAIT_OUT: HistoryStep = { do: "wait-out" };
export const COMPLETE: HistoryStep = { do: "complete" };
export const COME_UP: HistoryStep = { do: "come-up" };

type Procedure = "reset" | "block" | "unblock";

export const bySgsn = (procedure: Procedure, link?: number): HistoryStep => ({
  do: procedure,
  by: "sgsn",
  ...(link && { link }),
});
export const byOperator = (procedure: Procedure): HistoryStep => ({ do: procedure, by: "operator" });
export const withhold = (to: RequestType, link?: number): HistoryStep => ({ do: "withhold", to, ...(link && { link }) });
export const lose = (to: RequestType, count = 2): HistoryStep => ({ do: "lose-answers", to, count });
export const offer = (...roles: (Role | "none")[]): HistoryStep => ({ do: "offer", roles });
export const add = (endpoint: number, role: Role = "both"): HistoryStep => ({ do: "add", endpoint, role });
export const remove = (endpoint: number): HistoryStep => ({ do: "delete", endpoint });
export const reweight = (endpoint: number, role: Role, weight?: number): HistoryStep => ({
  do: "reweight",
  endpoint,
  role,
  ...(weight && { weight }),
});
export const ownChange = (command: "add" | "delete" | "changeWeight"): HistoryStep => ({ do: "own-change", command });
export const unexpected = (...names: (keyof typeof UNEXPECTED)[]): HistoryStep[] => names.map((pdu) => ({ do: "stray", pdu }));
export const malformed = (...names: (keyof typeof MALFORMED)[]): HistoryStep[] => names.map((pdu) => ({ do: "malformed", pdu }));
