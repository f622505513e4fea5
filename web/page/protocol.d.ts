// What the page and the worker say to each other.

export interface Ask {
  ticket: string;
  method: string;
  path: string;
  query: Record<string, string>;
  body: ArrayBuffer;
}

export interface Answer {
  status: number;
  headers: Record<string, string>;
  body: Uint8Array<ArrayBuffer>;
}

export type FromWorker =
  | { kind: "loading" | "progress"; share: number }
  | { kind: "started" }
  | { kind: "not started"; cause: string }
  | { kind: "keeping"; problem: string }
  | { kind: "answer"; ticket: string; answer: Answer }
  | { kind: "stopped"; ticket: string };
