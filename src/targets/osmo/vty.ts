import { connect, type Socket } from "node:net";

const PORT = 4240;
const PROMPT = /OsmoPCU[>#] /;

export const isUnknownCommand = (answer: string): boolean =>
  /^% (Unknown command|Command incomplete|There is no matched command)/m.test(answer);

/** OsmoPCU's command line. An answer that never comes is the caller's to time out. */
export class Vty {
  /** Resolves with the first prompt, and rejects if there is no connection. */
  readonly ready: Promise<unknown>;
  readonly #socket: Socket;
  readonly #waiting: ((answer: string) => void)[] = [];
  #text = "";

  constructor(host: string) {
    this.#socket = connect({ host, port: PORT, noDelay: true }).setEncoding("latin1");
    this.#socket.on("data", (text: string) => this.#read(text));
    this.ready = new Promise((resolve, reject) => {
      this.#waiting.push(resolve);
      this.#socket.on("error", reject);
    });
  }

  run(line: string): Promise<string> {
    this.#socket.write(`${line}\r`);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  close(): void {
    this.#socket.destroy();
  }

  #read(text: string): void {
    const answers = (this.#text + text).split(PROMPT);
    this.#text = answers.pop() ?? "";
    for (const answer of answers) this.#waiting.shift()?.(answer);
  }
}
