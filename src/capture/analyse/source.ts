import type { Datagram } from "../read/read.js";
import { REMARKS } from "../../protocol/exported-pdu.js";

/** What a file says of itself. Only gbspec's own say anything. */
export interface Source {
  isOwn: boolean;
  /** It has every frame from the PCU's start so far. */
  isWhole: boolean;
  /** The case that made it gave the PCU other timers than the settings. */
  hasOtherTimers: boolean;
  mayHaveOperator: boolean;
}

export function sourceOf(own: Datagram["own"]): Source {
  const isWhole = own?.sequence !== undefined;
  const says = (remark: string): boolean => own?.remarks.includes(remark) ?? false;
  return {
    isOwn: own !== undefined,
    isWhole,
    hasOtherTimers: says(REMARKS.hasOtherTimers),
    mayHaveOperator: !isWhole || says(REMARKS.hasOperator),
  };
}
