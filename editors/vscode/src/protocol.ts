// What the server offers beyond the standard protocol; see docs/protocol.md.
import type { Location, Position } from "vscode-languageclient/node";

export type Kind = "graph" | "plot" | "path" | "implementation" | "longer";

/** A lens of a document: that with an id, which stays with its property across edits, or else the nearest to a position. */
export interface Target {
  uri: string;
  kind: Kind;
  id?: number;
  position?: Position;
}

export interface Picture {
  title: string;
  id: number;
  svg?: string;
  steps?: string[];
  model?: string;
  /** What each arrow or step stands for. */
  links: (Location | null)[];
}

export const switchModelCommand = "paramata.switchModel";

/** The models that a property file serves. */
export interface ModelChoice {
  uri: string;
  models: { name: string; uri: string }[];
  current: string;
}

export interface Status {
  activity: string | null;
}
