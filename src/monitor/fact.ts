/** Something that holds for the PCU or does not, as far as the wire shows. */
export class Fact {
  /** The best reading, which is enough to answer by. Only a sure one is judged by. */
  value?: boolean;
  isSure = false;
  /** A PDU of the PCU's that comes before this time may stem from the state before. */
  showsFrom = -Infinity;

  is(value: boolean): boolean {
    return this.isSure && this.value === value;
  }

  set(value: boolean, isSure: boolean, showsFrom: number): void {
    if (isSure && this.is(value)) return;
    [this.value, this.isSure, this.showsFrom] = [value, isSure, showsFrom];
  }

  doubt(showsFrom: number): void {
    [this.isSure, this.showsFrom] = [false, showsFrom];
  }

  /** Takes the PCU's behaviour for the truth, where nothing surer is known. */
  infer(value: boolean, at: number): void {
    if (!this.isSure && at > this.showsFrom) this.set(value, true, at);
  }
}
