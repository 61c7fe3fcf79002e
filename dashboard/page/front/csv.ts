import type { Row } from "../data";
import { element } from "../dom";
import { type Field, ID } from "./selection";

/** As `pareto front` does, leads with an apostrophe what a spreadsheet would run as a formula. */
function textCell(text: string): string {
  const guarded = /^[' \n]*[=+\-@\t]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^[\s#]|\s$/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** Saves rows with the columns of `pareto front --format csv`. Numbers read back exactly. */
export function downloadCsv(fileName: string, fields: Field[], rows: Row[]): void {
  const columns = [ID, ...fields];
  const cell = (field: Field, row: Row) => {
    const label = field.labels?.[field.of(row)];
    return label === undefined ? String(field.of(row)) : textCell(label);
  };
  const lines = [
    columns.map((field) => textCell(field.name)),
    ...rows.map((row) => columns.map((field) => cell(field, row))),
  ];
  const text = lines.map((cells) => `${cells.join(",")}\n`);
  const href = URL.createObjectURL(new Blob(text, { type: "text/csv" }));
  element("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
