import type { TextLayer } from "pdfjs-dist";

/** One axis of a window: `length` pixels from `start`, of a sheet that is `whole` long. */
export interface Span {
  start: number;
  length: number;
  whole: number;
}

/** The part of a sheet to draw, once it has been turned clockwise by so many quarters. */
export interface View {
  turns: number;
  across: Span;
  down: Span;
}

export interface Sheet {
  /** Upright, in CSS pixels at 100%. */
  width: number;
  height: number;
  isTranslucent?: boolean;
  /** Why there is nothing to draw. */
  absence?: string;
}

/** A label and a value. */
export type Row = string[];

/** A piece of a page's text, as pdf.js gives it. */
export interface Run {
  str: string;
  hasEOL: boolean;
}

/** What the reader shows: a PDF's sheets, or the stored pages of any other source. */
export interface Pages {
  sheets: Sheet[];
  /** Printed dots to a CSS pixel of a sheet. */
  printScale: number;
  draw(index: number, view: View): Promise<HTMLCanvasElement>;
  details(index: number): Promise<Row[]>;
  savePng?(index: number): Promise<void>;
  text?: {
    runs(index: number): Promise<Run[]>;
    /** Fills a container with the text, in an element for each run. */
    layer(index: number, turns: number, container: HTMLElement): Promise<TextLayer>;
  };
  close?(): void;
}
