/** Files from the reader's disk, and to it. */

import { MOST_CHARACTERS, type TextFile, TOO_LARGE } from "./project.js";

/** In the encodings that the command reads. */
function decode(bytes: Uint8Array): string {
  const mark = `${bytes[0]} ${bytes[1]}`;
  const encoding = { "255 254": "utf-16le", "254 255": "utf-16be" }[mark] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export async function readFile(file: File): Promise<TextFile> {
  const refusal = (cause: string) => new Error(`${file.name}: ${cause}`);
  if (file.size > MOST_CHARACTERS) throw refusal(TOO_LARGE);
  const bytes = await file
    .arrayBuffer()
    .catch(() => Promise.reject(refusal("it cannot be read, or is a folder")));
  const text = decode(new Uint8Array(bytes));
  if (text.includes("\0")) throw refusal("it is not text");
  if (text.trim() === "") throw refusal("it is empty");
  return { name: file.name, text: text.replace(/\r\n?/g, "\n") };
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
