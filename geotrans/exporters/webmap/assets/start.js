// What is chosen, and keeping the map and the panel in step with it.

async function readContent() {
  const text = atob(document.getElementById("content").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const content = await new Response(
    new Response(bytes).body.pipeThrough(new DecompressionStream("gzip")),
  ).json();
  return unpackContent(content);
}

// A network with its lines gathered into routes. On a benchmark each line is one.
function networkOf(content, packed) {
  const network = unpackNetwork(content, packed);
  if (network.routes) return network;
  const alone = (line, position) => ({ ...line, positions: [position] });
  network.routes = (packed.ridersRoutes ?? network.lines.map(alone)).map((route) => {
    const branches = route.positions.map((position) => network.lines[position]);
    for (const line of branches) line.siblings = branches.filter((other) => other !== line);
    return { ...branches[0], ...route, branches };
  });
  return Object.assign(network, { frequency: packed.frequency, turns: packed.turns });
}

async function start(map) {
  const content = await readContent();
  const today = content.today && networkOf(content, content.today);
  const state = {
    plan: content.chosen,
    layer: "Plan",
    tab: 0,
    line: null,
    direction: 0,
    side: "Plan", // or "Today" or "Change", on the layers that offer them
    measure: AVERAGE,
    change: null, // a route's, to trace
    origin: null,
    band: 1,
  };
  const stage = new Stage(map, content);
  const markPlan = showCurve(content, (plan) =>
    update({ plan, line: null, layer: state.layer.replace("Today", "Plan") }),
  );
  let view, layer;

  // `focus` has `lines` or a `point` to bring into view.
  function update(changes, focus = {}) {
    Object.assign(state, changes);
    const plan = networkOf(content, content.plans[state.plan]);
    const appraisal = state.plan === content.chosen ? content.appraisal : null;
    view = { content, plan, today, appraisal, state, update, updatePanel, chooseLine };
    const layers = layersOf(view);
    layer = layers.find(({ name }) => name === state.layer) ?? layers[0];
    show(
      "layers",
      layers.map((each) => choice(each.name, each === layer, () => chooseLayer(each))),
    );
    stage.display(layer, state.line, focus);
    markPlan(state.plan);
    show("headline", headline(view));
    show("verdict", appraisal?.verdict.headline);
    show("faults", faultList(plan.metrics));
    updatePanel();
  }

  function updatePanel(changes) {
    Object.assign(state, changes);
    const routes = () => routePanel(view, layer.network ?? view.plan);
    const tabs = [
      [layer.tab ?? "Routes", layer.panel ?? routes],
      ["Figures", () => figureTable(content, view.plan.metrics)],
      ["Assumptions", () => assumptionList(content)],
    ];
    show(
      "tabs",
      tabs.map(([label], tab) => choice(label, tab === state.tab, () => updatePanel({ tab }))),
    );
    const selecting = document.activeElement?.tagName === "SELECT";
    show("details", tabs[state.tab][1]());
    if (selecting) document.querySelector("#details select")?.focus({ preventScroll: true });
  }

  function chooseLayer({ name, panel }) {
    const side = state.side === "Change" ? "Plan" : state.side;
    update({ layer: name, line: null, change: null, side, ...(panel && { tab: 0 }) });
    if (panel) scrollToDetails();
  }

  function chooseLine(line, lines) {
    if (line === state.line && !lines) return;
    update({ line, direction: 0, tab: 0, layer: layer.network === today ? "Today" : "Plan" }, { lines });
    if (line) scrollToDetails();
  }

  addEventListener("keydown", ({ key }) => {
    if (key === "Escape" && (state.line || state.change)) update({ line: null, change: null });
  });
  show("name", nameText(content.name));
  show("subtitle", content.subtitle);
  show("warnings", warningList(content.warnings));
  document.getElementById("unsupported").remove();
  update({}, { lines: [...networkOf(content, content.plans[state.plan]).lines, ...(today?.lines ?? [])] });
  document.body.dataset.ready = "true";
}

function scrollToDetails() {
  const panel = document.getElementById("panel");
  const top = document.getElementById("details").offsetTop - document.getElementById("tabs").offsetHeight;
  if (panel.scrollTop > top || top > panel.clientHeight / 2) panel.scrollTop = top;
}
