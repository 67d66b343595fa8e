/** A yes-or-no part of the PCU's state, as far as the PDUs show it. */
export class Fact {
  /** The most likely value. The simulated SGSN answers by it, but watchers use it only if `isSure`. */
  value?: boolean;
  isSure = false;
  /** A PDU that the PCU sends before this time may still reflect the previous value. */
  effectiveFrom = -Infinity;

  /** Whether the fact certainly has this value. */
  is(value: boolean): boolean {
    return this.isSure && this.value === value;
  }

  set(value: boolean, isSure: boolean, effectiveFrom: number): void {
    if (isSure && this.is(value)) return;
    this.value = value;
    this.isSure = isSure;
    this.effectiveFrom = effectiveFrom;
  }

  doubt(effectiveFrom: number): void {
    this.isSure = false;
    this.effectiveFrom = effectiveFrom;
  }

  /** Takes the value from the PCU's behaviour, unless it is already certain or the PDU may be older than the last change. */
  infer(value: boolean, at: number): void {
    if (!this.isSure && at > this.effectiveFrom) this.set(value, true, at);
  }
}
