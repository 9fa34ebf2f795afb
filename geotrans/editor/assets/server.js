// Talking to the server, which holds the truth. The page shows a change only once the server has saved it.

const TOKEN = new URLSearchParams(location.search).get("token");
const TAB = Math.random().toString(36).slice(2);
const NETWORKS_KEPT = 8;

const city = { routes: [], edges: [], service: [] }; // the ground, and the shapes that networks are made of
const networks = new Map(); // by key, the latest used last
const link = { waiting: 0, lost: false, queue: Promise.resolve(), foreignChanges: 0, listening: null };
let state = null; // the server's latest word

function address(path) {
  return `${path}?token=${encodeURIComponent(TOKEN)}`;
}

async function post(path, body, signal) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(address(path), {
    method: "POST",
    headers,
    body: JSON.stringify(body),
    signal,
  });
  if (response.headers.get("Content-Type") === "application/json") return response.json();
  if (response.status === 403) throw new Error(await response.text());
  return { refused: await response.text() };
}

// What this tab looks at, and what it need not be sent again.
function view() {
  const known = [...networks.keys()].slice(-NETWORKS_KEPT);
  return {
    scenario: ui.scenario,
    beside: ui.beside,
    known,
    routes: city.routes.length,
    edges: city.edges.length,
  };
}

// What an action was decided on. If another tab changes the scenario after this, the server refuses the action.
function basis() {
  const { id, revision } = state.scenario;
  return { scenario: id, revision, foreignChanges: link.foreignChanges, lines: shownLines().length };
}

// Send an action after those before it, and give the answer, or null if nothing was done.
function act(action, body = {}, decided = basis()) {
  link.waiting++;
  renderBar();
  return (link.queue = link.queue.then(async () => {
    let answer = null;
    try {
      const unshaken =
        decided.foreignChanges === link.foreignChanges && decided.scenario === state.scenario.id;
      if (unshaken && body.edit?.line !== undefined && decided.lines !== shownLines().length) return null;
      const revision = unshaken ? state.scenario.revision : decided.revision;
      answer = await post(action, { ...body, scenario: decided.scenario, revision, tab: TAB, view: view() });
      if (answer.refused) refuse(answer.refused);
      else ui.message = null;
    } catch {
      refuse("The editor's server did not answer, so that change may not be saved.");
    } finally {
      link.waiting--;
      if (answer?.state) receive(answer.state);
      render();
    }
    return answer?.state ? answer : null;
  }));
}

function receive(fresh) {
  fresh.routes.items.forEach((route, i) => (city.routes[fresh.routes.first + i] = route));
  polylines(fresh.edges).forEach((edge, i) => (city.edges[fresh.edges.first + i] = edge));
  for (const [key, packed] of Object.entries(fresh.networks)) {
    const lines = packed.map((line, index) => ({ ...unpackLine(city, line), index }));
    for (const branches of routesOf(lines))
      for (const line of branches) line.siblings = branches.filter((other) => other !== line);
    if (!networks.has(key)) networks.set(key, { key, lines });
  }
  const forThisView = fresh.asked.scenario === ui.scenario && fresh.asked.beside === ui.beside;
  if (!forThisView || (state && fresh.version < state.version)) return;
  const [before, line, searched] = [state?.scenario, state && chosenLine(), state && isSearching()];
  state = fresh;
  ui.scenario = state.scenario.id;
  ui.beside = state.beside?.id ?? null;
  keepNetworks([state.today, state.beside?.network, state.advice?.network, state.scenario.network]);
  if (before?.id !== ui.scenario) {
    ui.line = null;
    if (before && fresh.asked.scenario === before.id) inform(`The scenario "${before.name}" was deleted.`);
    return;
  }
  if (before.revision !== state.scenario.revision && state.scenario.author !== TAB) {
    link.foreignChanges++;
    inform("This scenario was changed in another tab. You are looking at the latest version.");
  }
  if (line && before.network !== state.scenario.network)
    ui.line = successor(line, networks.get(before.network));
  if (searched && state.advice?.status === "ready") introduceOffer(state.advice);
}

function keepNetworks(keys) {
  for (const key of keys.filter(Boolean)) {
    const network = networks.get(key);
    networks.delete(key);
    networks.set(key, network);
  }
  for (const key of [...networks.keys()].slice(0, -2 * NETWORKS_KEPT)) networks.delete(key);
}

// Where the chosen line is now: in its place, perhaps renamed, or else among its route's other branches.
function successor(line, before) {
  const lines = shownLines();
  if (lines[line.index]?.name === line.name) return line.index;
  const renamed = lines.length === before.lines.length && lines[line.index].route === line.route;
  return lines.find(({ name }) => name === line.name)?.index ?? (renamed ? line.index : null);
}

// Ask for news until the page closes. A hidden tab lets go, since a browser has few connections to share.
async function listen() {
  link.listening?.abort();
  const { signal } = (link.listening = new AbortController());
  for (let seen = null; !signal.aborted && !(state && document.hidden);) {
    try {
      const answer = await post("state", { view: view(), seen }, signal);
      receive(answer.state);
      [seen, link.lost] = [answer.state.version, false];
    } catch {
      if (signal.aborted) return;
      [seen, link.lost] = [null, true];
    }
    if (state) render();
    if (link.lost) await new Promise((resume) => setTimeout(resume, 1000));
  }
}

// Previews follow the pointer: one is asked for at a time, and always for its latest place.
class Previews {
  constructor(shown) {
    Object.assign(this, { shown, next: null, busy: false, round: 0 });
  }

  async ask(edit) {
    this.next = edit;
    if (this.busy) return;
    this.busy = true;
    while (this.next) {
      const [asked, round] = [this.next, this.round];
      this.next = null;
      const answer = await preview(asked);
      if (round === this.round) this.shown(answer);
    }
    this.busy = false;
  }

  cancel() {
    this.next = null;
    this.round++;
  }
}

async function preview(edit) {
  const answer = await post("preview", { scenario: ui.scenario, edit }).catch(() => ({
    refused: "The editor's server does not answer.",
  }));
  return answer.paths
    ? { ...answer, paths: polylines(answer.paths), lost: polylines(answer.lost) }
    : { impossible: answer.impossible ?? answer.refused };
}
