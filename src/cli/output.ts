import { plain } from "../report/formats/text.js";

export const say = (line: string): void => void process.stdout.write(`${plain(line)}\n`);

export const remark = (line: string): void => void process.stderr.write(`gbspec: ${plain(line)}\n`);
