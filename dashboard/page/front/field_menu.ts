import { element } from "../dom";
import { type Field, ID, MOST_COLUMNS, type Selection } from "./selection";

/** A labelled menu of a session's fields. Its first entry, `none`, stands for no field. */
export function fieldMenu(
  label: string,
  selection: Selection,
  initial: Field | undefined,
  onchange: (field: Field | undefined) => void,
  none?: string,
): HTMLElement {
  const groups = {
    Objectives: selection.objectives,
    Variables: selection.withRole("variable").slice(0, 10 * MOST_COLUMNS),
    Constraints: selection.withRole("constraint").slice(0, 10 * MOST_COLUMNS),
    Other: [ID],
  };
  const option = (field: Field) => element("option", { selected: field === initial }, field.name);
  const fields = [...(none ? [undefined] : []), ...Object.values(groups).flat()];
  const menu = element(
    "select",
    { ariaLabel: label, onchange: () => onchange(fields[menu.selectedIndex]) },
    none && element("option", {}, none),
    ...Object.entries(groups).map(
      ([name, members]) =>
        members.length > 0 && element("optgroup", { label: name }, ...members.map(option)),
    ),
  );
  return element("label", "menu", label, menu);
}
