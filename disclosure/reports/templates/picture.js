// Users' text reaches the page only as markup that Python escaped, or through textContent.

// Show new markup in place of the old, keeping the reader's scroll position and focus.
function showPicture(parent, markup, report) {
  let host = parent.querySelector(".picture-host");
  if (!host) {
    host = parent.appendChild(document.createElement("div"));
    host.className = "picture-host";
  }
  host.report = report;
  if (host.markup === markup) return;
  const frameOf = () => host.querySelector(".frame"), windowOf = () => host.querySelector(".pane")?.dataset.window;
  const active = host.getRootNode().activeElement, focused = host.contains(active) ? { ...active.dataset } : null;
  const before = { window: windowOf(), top: frameOf()?.scrollTop, left: frameOf()?.scrollLeft };
  host.markup = host.innerHTML = markup;
  if (before.window && before.window === windowOf()) frameOf().scrollTo(before.left, before.top);
  mountPicture(host.querySelector(".picture"), action => host.report(action));
  if (focused) {
    const same = [...host.querySelectorAll("[data-id]:enabled")].find(one => one.dataset.id === focused.id);
    (same || host.querySelector('td[tabindex="0"]'))?.focus({ preventScroll: true });
  }
}

// Without `report`, the picture moves only among the cells that are on the page.
function mountPicture(root, report) {
  const state = JSON.parse(root.dataset.state), detail = root.querySelector(".detail");
  const all = selector => [...root.querySelectorAll(selector)];
  const spotOf = text => text.split(",").map(Number);
  const cellAt = spot => spot && root.querySelector(`td[data-at="${spot.join(",")}"]`);
  let selected = null;

  function add(parent, tag, text, className) {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    if (className) element.className = className;
    if (tag === "button") element.type = "button";
    return element;
  }

  function nameOf(cell) {
    const labels = [...cell.parentElement.querySelectorAll("th")].map(label => label.textContent);
    for (const row of cell.closest("table").tHead.rows) {
      let reached = 0;
      labels.push([...row.cells].find(heading => (reached += heading.colSpan) > cell.cellIndex)?.textContent);
    }
    return labels.filter(label => label && label !== "Figure").join(", ");
  }

  // Scroll the table's own frame, and leave the page where it is.
  function reveal(cell) {
    const frame = cell.closest(".frame"), box = cell.getBoundingClientRect(), view = frame.getBoundingClientRect();
    const top = view.top + frame.querySelector("thead").offsetHeight, left = view.left + cell.parentElement.cells[0].offsetWidth;
    if (box.top < top || box.bottom > view.top + frame.clientHeight) frame.scrollTop += box.top - (top + view.bottom) / 2;
    if (box.left < left || box.right > view.left + frame.clientWidth + 1) frame.scrollLeft += box.left - (left + view.right - box.width) / 2;
  }

  function rove(cell) {
    cell.closest("table").querySelector('td[tabindex="0"]')?.setAttribute("tabindex", -1);
    cell.tabIndex = 0;
  }

  function visit(cell) {
    rove(cell);
    reveal(cell);
    cell.focus();
  }

  function light(step) {
    all("td[data-sign]").forEach(cell => delete cell.dataset.sign);
    for (const clue of step?.clues ?? []) {
      if (clue.key) all(`td[data-key="${clue.key}"]`).forEach(cell => { cell.dataset.sign = clue.sign; });
    }
  }

  function describe(name, sentence, steps) {
    detail.replaceChildren();
    add(add(detail, "p", ""), "b", name);
    add(detail, "p", sentence);
    const lit = steps.filter(step => step.clues.some(clue => clue.key && clue.key !== selected?.dataset.key));
    for (const step of steps) {
      const part = add(detail, "div", "", "step");
      add(add(part, "p", step.claim + " "), "b", step.formula);
      if (lit.length > 1 && lit.includes(step)) add(part, "button", "Light up these figures").onclick = () => light(step);
      for (const clue of step.clues) {
        const there = clue.key && (cellAt(clue.spot) || all(`td[data-key="${clue.key}"]`)[0]);
        const line = add(part, there || (report && clue.spot) ? "button" : "div", "", "clue");
        add(line, "b", `${clue.sign} ${clue.amount}`);
        add(line, "span", clue.text + (clue.spot && !there ? " (not in view)" : ""));
        line.onclick = () => {
          light(step);
          if (there) visit(there);
          else if (report && clue.spot) report({ kind: "go", spot: clue.spot });
        };
      }
      if (step.more) add(part, "p", `and ${step.more.toLocaleString("en")} more`, "note");
      if (step.remark) add(part, "p", step.remark, "note");
    }
    light(lit[0]);
  }

  function select(cell) {
    selected?.removeAttribute("aria-selected");
    selected = cell;
    cell.setAttribute("aria-selected", "true");
    rove(cell);
    const steps = state.reasons[cell.dataset.key];
    // The server's name says what a bare number is of. It calls any margin a total, which the headings may not.
    const given = state.about?.key === cell.dataset.key ? state.about.name.replace(/, total$/, "") : "";
    const name = nameOf(cell), fuller = given.length > name.length && given.length < 70;
    describe(fuller ? given : name, cell.title, steps ?? []);
    if (!steps && !report && cell.matches(".exposed, .narrow, .bare_zero, .small_sum")) {
      add(detail, "p", "This report explains only some findings. The app explains any.", "note");
    }
  }

  function choose(cell) {
    select(cell);
    report?.({ kind: "select", spot: spotOf(cell.dataset.at) });
  }

  function nextOnPage(button, back) {
    const sign = button.querySelector(".sample").textContent;
    const cells = all("td[data-at]").filter(cell => cell.querySelector("i")?.textContent.includes(sign));
    const cell = cells.at((cells.indexOf(selected) + (back ? -1 : 1)) % cells.length);
    if (!cell) return describe("Not on this page", "These figures lie outside the parts of the table that are shown.", []);
    select(cell);
    visit(cell);
  }

  function neighbour(cell, down, right) {
    const rows = cell.closest("tbody").rows;
    let row = cell.parentElement.sectionRowIndex + down, column = cell.cellIndex + right;
    for (; rows[row]?.cells[column]; row += down, column += right) {
      if (rows[row].cells[column].dataset.at) return rows[row].cells[column];
    }
  }

  root.addEventListener("click", event => {
    const cell = event.target.closest("td[data-at]"), button = event.target.closest("button[data-act]");
    if (cell) {
      choose(cell);
      cell.focus({ preventScroll: true });
    } else if (button?.dataset.act === "window") {
      report?.({ kind: "window", spot: spotOf(button.dataset.to) });
    } else if (button && report) {
      report({ kind: event.shiftKey ? "previous" : "next", look: button.dataset.look });
    } else if (button) {
      nextOnPage(button, event.shiftKey);
    }
  });
  root.addEventListener("change", event => report?.({ kind: "window", spot: [Number(event.target.value), 0, 0] }));
  root.addEventListener("keydown", event => {
    const cell = event.target.closest("td[data-at]");
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    if (!cell || !(step || event.key === "Enter" || event.key === " ")) return;
    event.preventDefault();
    if (step) visit(neighbour(cell, ...step) ?? cell);
    else choose(cell);
  });

  all("table").forEach(table => table.querySelector("td[data-at]")?.setAttribute("tabindex", 0));
  // Paper cannot scroll.
  all("table").forEach(table => table.style.setProperty("--fit", Math.min(1, 860 / table.offsetWidth)));
  const first = cellAt(state.selected), seen = cellAt(state.seen) || first;
  if (first) select(first);
  else if (state.about) describe(state.about.name, state.about.sentence, state.reasons[state.about.key] ?? []);
  if (seen) reveal(seen);
}
