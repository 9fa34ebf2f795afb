// The bar along the top: scenarios, undo and redo, whether all is saved, comparing and exporting.

function renderBar() {
  const { scenario, scenarios } = state;
  const history = (action, word, keys) =>
    iconButton(action, word, () => act(action), {
      disabled: !scenario[action] || Boolean(state.beside),
      title: `${word}${scenario[action] ? `: ${scenario[action]}` : ""} (${keys})`,
    });
  const saved = link.lost ? "Not connected" : link.waiting ? "Saving…" : "Saved";
  const other = scenarios.find(({ id }) => id !== scenario.id)?.id ?? (state.today ? 0 : null);
  const exporting = state.export.status === "running";
  patch(
    "bar",
    tag("h1", {}, nameText(city.name), tag("small", {}, city.period)),
    tag(
      "div",
      { class: "group" },
      menu(
        "Scenario",
        scenarios.map(({ id, name }) => [id, name]),
        scenario.id,
        (id) => look({ scenario: id }),
      ),
      button("New scenario", askForScenario),
      button("Rename", askToRename, { "aria-label": "Rename scenario" }),
      scenarios.length > 1 && button("Delete", askToDelete, { "aria-label": "Delete scenario" }),
    ),
    tag(
      "div",
      { class: "group" },
      history("undo", "Undo", "Ctrl+Z"),
      history("redo", "Redo", "Ctrl+Shift+Z"),
    ),
    tag("span", { id: "saved", class: link.lost ? "worse" : "quiet", role: "status" }, saved),
    button("Help", showHelp, { title: "?" }),
    button("Compare", () => look({ beside: state.beside ? null : other }), {
      "aria-pressed": String(Boolean(state.beside)),
      disabled: other === null,
      title: other === null && "Make a second scenario first",
    }),
    button(exporting ? "Exporting…" : "Export", () => act("export"), {
      class: "primary",
      disabled: exporting,
    }),
  );
}

function ask(title, content, verb, submit) {
  const dialog = document.getElementById("dialog");
  const problem = tag("p", { class: "worse" });
  async function onsubmit(event) {
    event.preventDefault();
    if (await submit(Object.fromEntries(new FormData(event.target)))) return dialog.close();
    problem.textContent = ui.message?.text ?? "";
    update({ message: null });
  }
  const actions = [
    submit && button("Cancel", () => dialog.close()),
    submit
      ? tag("button", { class: "primary" }, verb)
      : button(verb, () => dialog.close(), { class: "primary" }),
  ];
  dialog.replaceChildren(
    tag("form", { onsubmit }, tag("h2", {}, title), content, problem, tag("footer", {}, actions)),
  );
  dialog.showModal();
  dialog.querySelector("input[name=name]")?.select();
}

function nameBox(value) {
  return tag(
    "label",
    {},
    "Name",
    tag("input", { name: "name", value, required: "", maxlength: 60, autocomplete: "off" }),
  );
}

function askForScenario() {
  const origins = [
    ["copy", ["A copy of ", nameText(state.scenario.name)]],
    state.today && ["today", "Today's network"],
    ["blank", "A blank map"],
  ].filter(Boolean);
  const option = ([value, label], i) =>
    tag(
      "label",
      { class: "option" },
      tag("input", { type: "radio", name: "origin", value, checked: !i }),
      tag("span", {}, label),
    );
  const name = `Scenario ${largest(state.scenarios.map(({ id }) => id)) + 1}`;
  ask("New scenario", [nameBox(name), origins.map(option)], "Create", async (values) => {
    const answer = await act("add_scenario", values);
    if (answer) look({ scenario: answer.scenario });
    return answer;
  });
}

function askToRename() {
  ask("Rename this scenario", nameBox(state.scenario.name), "Rename", (values) =>
    act("rename_scenario", values),
  );
}

function askToDelete() {
  const text = tag(
    "p",
    {},
    nameText(state.scenario.name),
    " and its history will be gone for good. What you have exported stays.",
  );
  ask("Delete this scenario?", text, "Delete", async () => {
    const answer = await act("delete_scenario");
    if (answer) look({});
    return answer;
  });
}

function showHelp() {
  const rows = [
    ["N", "Draw a new route. Enter or a double click finishes it, and Backspace takes back a point."],
    ["Drag a route", "Send it along another street. Choose the route first."],
    ["Shift and drag", "Move one direction alone."],
    ["Drag an end", "Extend the route, or trim it."],
    ["Click a stop", "Add it to the chosen route, drop it, or end the route there."],
    ["L", "Lock the chosen route against the optimiser, or unlock it."],
    ["F2", "Rename the chosen route."],
    ["Delete", "Delete the chosen route."],
    ["Ctrl+Z", "Undo. Ctrl+Shift+Z or Ctrl+Y redoes. On a Mac, use ⌘."],
    ["Esc", "Give up a drag or a drawing, or go back to all routes."],
  ].map(([keys, text]) => tag("tr", {}, tag("th", {}, keys), tag("td", {}, text)));
  ask("Mouse and keys", tag("table", { class: "keys" }, rows), "Close");
}
