// The file's cells, with the role of each row and column. Users' text is only ever set as textContent.
export default function ({ data, parentElement, setTriggerValue }) {
  const add = (parent, tag, text, className) => {
    const element = parent.appendChild(document.createElement(tag));
    if (text) element.textContent = text;
    if (className) element.className = className;
    return element;
  };
  const frame = parentElement.querySelector(".frame") ?? add(parentElement, "div", "", "frame");
  frame.report = action => setTriggerValue("action", action);
  const drawn = JSON.stringify(data);
  if (frame.drawn === drawn) return;
  frame.drawn = drawn;

  function heading(parent, line, action, name) {
    const cell = add(parent, "th", "", line.picked ? "picked" : "");
    const button = add(cell, "button", line.title);
    button.type = "button";
    button.setAttribute("aria-label", `${name} ${line.title}${line.role ? ": " + line.role : ""}`);
    if (line.role) add(button, "span", line.role, `role ${line.look}`);
    button.onclick = () => frame.report(action);
  }

  const table = document.createElement("table");
  const head = add(add(table, "thead"), "tr"), body = add(table, "tbody");
  add(head, "th");
  data.columns.forEach(column => heading(head, column, { column: column.number }, "Column"));
  for (const row of data.rows) {
    const line = add(body, "tr", "", row.look);
    heading(line, row, { row: row.number }, "Row");
    const filled = row.cells.filter(([text]) => text);
    // A title or a note runs across the table, as it does in a spreadsheet.
    const across = filled.length === 1 && row.look === "text" && !row.cells.some(([, look]) => look.includes("fault"));
    (across ? filled : row.cells).forEach(([text, look], place) => {
      const cell = add(line, "td", "", look);
      add(cell, "div", text).title = text;
      if (across) cell.colSpan = row.cells.length;
      const byRow = across || look.includes("label");
      cell.onclick = () => frame.report(byRow ? { row: row.number } : { column: data.columns[place].number });
    });
  }
  body.querySelector("tr.header:not(:has(+ .header))")?.classList.add("pinned");
  // The view moved for a fault, and goes back once that is mended.
  const { scrollTop, scrollLeft } = frame.querySelector(".fault") ? { scrollTop: 0, scrollLeft: 0 } : frame;
  frame.replaceChildren(table);
  frame.scrollTo(scrollLeft, scrollTop);
  const fault = frame.querySelector(".fault");
  if (fault) {
    const box = fault.getBoundingClientRect(), view = frame.getBoundingClientRect();
    if (box.bottom > view.bottom || box.top < view.top) frame.scrollTop += box.top - (view.top + view.bottom) / 2;
    if (box.right > view.right || box.left < view.left) frame.scrollLeft += Math.min(box.right - view.right + 40, box.left - view.left - 120);
  }
}
