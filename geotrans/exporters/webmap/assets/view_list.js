// The layers to switch between. Each may paint `under` the streets and `over` them, has a legend, and may fill
// the panel's first tab. `view` holds the content, the two networks, what is chosen and how to change that.

function layersOf(view) {
  const { content, plan, today, appraisal } = view;
  const changes = appraisal?.changes;
  return [
    networkLayer(view, "Plan", "Planned routes", plan),
    today && networkLayer(view, "Today", "Today's routes", today),
    plan.frequency && frequencyLayer(view),
    changes && changeLayer(view),
    changes ? winnerLayer(view) : plan.gains && gainLayer(content, plan),
    appraisal && reachLayer(view),
    plan.links && loadLayer(content, plan.links),
    demandLayer(content),
  ].filter(Boolean);
}

// Buttons in a row, of which one is pressed.
function switcher(labels, pressed, press) {
  return element(
    "div",
    { class: "switcher" },
    labels.map((label) => choice(label, label === pressed, () => press(label))),
  );
}

function table(headings, rows) {
  const row = (tag) => (cells) =>
    element(
      "tr",
      {},
      cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : element(tag, {}, cell))),
    );
  return element("table", {}, headings && row("th")(headings), rows.map(row("td")));
}
