// What the server sends; views.py and routes.py make it.

export type Value = string | number | boolean;
export type Setting = { name: string; label: string; help: string; default: Value; choices?: Value[] };
export type Catalogue = {
  chips: { name: string; family: string; description: string; settings: Setting[] }[];
  machines: { name: string; title: string; chip: string; syntax: string }[];
  voices: string[];
  languages: Record<string, string>;
  largestUpload: number;
};
export type Frame = { start: number; seconds: number; origin: number; kind: string; bits: number; name: string };
export type Control = {
  name: string;
  label: string;
  highest: number;
  lane: "pitch" | "energy" | "formant" | "filter" | null;
  unit: string;
  names: string[];
  examples: string[];
  codes: number[];
  values: (number | null)[];
  steps: number[];
};
export type Summary = { key: string; chip: string; bytes: number; seconds: number; bitrate: number };
export type Word = { text: string; phones: string; isCorrected: boolean };
export type Phrase = Summary & {
  id: number;
  name: string;
  kind: "text" | "recording" | "data" | "frames";
  text: string;
  options: { voice?: string; language?: string; speed?: number; pitch?: number; gain?: number; like?: string };
  number: number | null;
  start: { guess: string; given: string } | null;
  share: number;
  isEdited: boolean;
  canResize: boolean;
  hasGain: boolean;
  takesWords: boolean;
  words: Word[];
  source: string;
  frames: Frame[];
  controls: Control[];
  faults: { kind: string; message: string; times: number[] }[];
  canRepair: boolean;
};
export type Target = {
  chip: string;
  machine: string | null;
  given: Record<string, Value>;
  settings: Record<string, Value>;
  idleOptions: string[];
};
export type Listed = {
  id: number;
  name: string;
  bytes: number;
  number: number | null;
  otherChip: string | null;
  isCounted: boolean;
};
export type Image = {
  name: string;
  index: string | null;
  table: string | null;
  base: string | null;
  free: string;
  numbers: number[];
  changed: number;
};
export type Format = {
  name: string;
  title: string;
  suffix: string;
  group: string;
  is_text: boolean;
  holds: "any" | "one" | "all";
};
export type View = {
  revision: number;
  target: Target;
  phrases: Listed[];
  budget: number | null;
  size: { used: number; limit: number | null; index_name: string; problem: string };
  layout: { index?: string; bit_order?: string; pad_to?: number };
  image: Image | null;
  indexes: { name: string; mirrors: boolean }[];
  likes: string[];
  formats: Format[];
  undoes: string | null;
  canRedo: boolean;
  phrase: Phrase;
};
export type Splice = { first: number; removed: number; added: number };
export type Outcome = {
  view: View;
  selection: [number, number] | null;
  splice: Splice | null;
  keptPhrases: number[];
  compared: Summary[];
  notes: string[];
};
export type Refusal = { error: string; question?: string; choices?: Record<string, string> };
export type Sound = {
  seconds: number;
  rate: number;
  peak: number;
  topHz: number;
  bins: number;
  columnSeconds: number;
  stepSeconds: number;
  pitch: (number | null)[];
  level: number[];
  phones?: { phone: string; start: number; seconds: number }[];
  snr?: number;
  samples: Int16Array;
  peaks: Int16Array;
  error: Int16Array;
  spectra: Uint8Array;
};

// The page's own.

export type Range = { first: number; last: number };
export type Aim = { revision: number; phrase: number; frames: Range | null; choices: number };
export type Step = Aim & Pick<Outcome, "selection" | "splice"> & { keptPhrases: Set<number> };
export type Stretch = { start: number; stop: number; from: number; to: number };
export type Part = { left: number; right: number; xOf: (time: number) => number; timeAt: (x: number) => number };
export type Lane = {
  kind: "ruler" | "phones" | "wave" | "spectrum" | "frames" | "error" | "curve";
  title: string;
  weight: number;
  top: number;
  height: number;
  side?: "source" | "chip";
  controls: Control[];
  low: number;
  high: number;
  isLog?: boolean;
};
