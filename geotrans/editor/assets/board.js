// A map: the city beneath, a network on it, and above that whatever the pointer is doing.

class Board {
  constructor(id) {
    const options = { zoomSnap: 0.25, zoomDelta: 0.5, maxZoom: 18.5, doubleClickZoom: false, boxZoom: false };
    const map = (this.map = L.map(id, options));
    map.fitBounds(latLngBounds(boxOf(city.stops.xy)), { animate: false });
    map.setMinZoom(Math.min(10, map.getZoom() - 2));
    map.zoomControl.setPosition("topright");
    map.attributionControl.setPrefix(false).addAttribution(element("span", {}, city.credits).innerHTML);
    L.control.scale({ imperial: false }).addTo(map);
    this.legend = element("div", { class: "legend", id: `${id}-legend` });
    Object.assign(L.control({ position: "bottomright" }), { onAdd: () => this.legend }).addTo(map);
    [this.base, this.top, this.hand] = ["base", "top", "hand"].map((name) => new Sheet(map, `${id}-${name}`));
    this.tooltip = L.tooltip({ direction: "top", offset: [0, -10], opacity: 1 });
    map.on("moveend", () => this.scene && map.getSize().x && this.paint(true));
    map.on("mouseout movestart", () => this.tooltip.close());
    new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());
  }

  // A scene has a `network` and perhaps: `chosen`, `faded`, `changed` route names, `ghosts` of lines, `gains`.
  display(scene) {
    const describe = ({ network, chosen, faded, changed, ghosts, demand }) =>
      [network.key, chosen?.index, faded, changed, ghosts?.map(({ route }) => route), demand].join("|");
    const before = this.scene;
    this.scene = scene;
    const groundChanged = !before || String(before.gains) !== String(scene.gains);
    if (!groundChanged && describe(before) === describe(scene)) return;
    patch(this.legend.id, this.legendRows());
    this.paint(groundChanged);
  }

  fit(lines) {
    const bounds = latLngBounds(boxOfLines(city, lines));
    this.map.fitBounds(bounds, {
      paddingTopLeft: [50, 105],
      paddingBottomRight: [50, 70],
      maxZoom: 16,
      animate: false,
    });
  }

  reveal(lines) {
    if (!this.map.getBounds().contains(latLngBounds(boxOfLines(city, lines)))) this.fit(lines);
  }

  paint(withGround) {
    const { base, top, scene } = this;
    top.clear();
    claimControls(top);
    if (scene.demand) demandLayer(city).over(top);
    this.paintLines();
    if (withGround) {
      base.clear();
      base.labelled = top.labelled;
      paintWater(base, city);
      if (scene.gains) this.gains().under(base);
      base.pen.globalAlpha = 1;
      paintStreets(base, city);
      paintFixedLines(base, city);
      paintStreetNames(base, top, city);
    }
    this.map.fire("painted");
  }

  paintLines() {
    const { top } = this;
    const { network, chosen, faded, changed, ghosts = [] } = this.scene;
    const paintGhosts = () =>
      top.stroke(centreLines(top, city, ghosts), GHOST_COLOUR, top.sized(2, 3), [1, 6]);
    if (!faded && !changed) {
      paintNetwork(top, city, network, chosen);
      return paintGhosts();
    }
    const lifted = network.lines.filter(({ name }) => changed?.includes(name));
    top.stroke(centreLines(top, city, network.lines), FADED_COLOUR, top.sized(2, 4));
    paintGhosts();
    for (const line of lifted) paintChosen(top, city, line);
    if (lifted.length) paintStops(top, city, lifted);
  }

  gains() {
    return gainLayer(city, { gains: this.scene.gains, lines: [] });
  }

  legendRows() {
    const { network, gains, ghosts, ghostLabel, demand, faded, changed } = this.scene;
    const others = (faded || changed) && network.lines.some(({ name }) => !changed?.includes(name));
    const dots = `repeating-linear-gradient(90deg, ${GHOST_COLOUR} 0 3px, #fff 3px 7px)`;
    const swatch = ([, colour, label]) => element("i", { style: `background: ${colour}`, title: label });
    const steps = city.gainClasses.map(([bound]) => bound).filter((bound) => bound !== null);
    return [
      ghosts?.length > 0 && lineKey(dots, 3, ghostLabel),
      Boolean(others) && lineKey(FADED_COLOUR, 3, "Other routes"),
      city.kept.length > 0 && lineKey(KEPT_COLOUR, 1.5, "Buses that stay as they are"),
      demand && demandLayer(city).legend(),
      gains && [
        element("b", {}, `Minutes saved against ${state.baseline}`),
        element("div", { class: "ramp" }, city.gainClasses.map(swatch)),
        element(
          "div",
          { class: "ticks" },
          steps.map((step) => element("span", {}, signed(step, 0))),
        ),
      ],
    ];
  }

  say(latlng, [title, ...details], kind = "") {
    const rows = details.filter(Boolean).map((text) => element("div", {}, text));
    this.tooltip
      .setLatLng(latlng)
      .setContent(element("div", { class: kind }, element("b", {}, nameText(title)), rows));
    this.map.openTooltip(this.tooltip);
  }

  // Describe what lies under the pointer, and return it.
  describe({ containerPoint, latlng }, slack) {
    const target = this.top.targetAt(containerPoint, slack) ?? this.base.targetAt(containerPoint, slack);
    if (target) this.say(latlng, target.text);
    else this.tooltip.close();
    return target;
  }
}

const FADED_COLOUR = "#a9b8cc";
const GHOST_COLOUR = "#1c2733";

function renderMaps() {
  const { layers } = ui;
  const today = layers.today && state.today && !state.beside ? networks.get(state.today).lines : [];
  const scene = (side) => ({
    network: withRiders(networks.get(side.network), side.score),
    gains: layers.gains ? notableGains(side.score) : null,
    demand: layers.demand,
    ghosts: today,
    ghostLabel: "Today's routes",
  });
  const offer = shownOffer();
  showBeside(state.beside && scene(state.beside));
  if (offer) {
    const changed = offer.changes.map(({ name }) => name);
    const moved = offer.changes.filter(({ kind }) => ["rerouted", "withdrawn"].includes(kind));
    const ghosts = shownLines().filter((line) => moved.some(({ name }) => name === line.name));
    boards.main.display({ ...scene(offer), changed, ghosts, ghostLabel: "As it is now" });
  } else {
    const gains = layers.gains ? notableGains(latestScore()) : null;
    boards.main.display({
      ...scene(state.scenario),
      gains,
      chosen: chosenLine(),
      faded: !!boards.pointer.drawing,
    });
  }
  const toggle = (key, label) =>
    choice(label, layers[key], () => update({ layers: { ...layers, [key]: !layers[key] } }));
  patch(
    "layers",
    !state.beside && [
      toggle("gains", "Gains and losses"),
      state.today && toggle("today", "Today"),
      toggle("demand", "Demand"),
    ],
  );
  patch("captions", state.beside && captions());
  patch("hint", !state.beside && boards.pointer.hint());
}

// Zones that change by under a minute are left clear.
function notableGains(score) {
  const gains = score?.gains?.map((gain) => (Math.abs(gain) > 1 ? gain : null));
  return gains?.some((gain) => gain !== null) ? gains : null;
}

function withRiders(network, score) {
  score?.lines?.forEach((figures, i) => Object.assign(network.lines[i], figures));
  return network;
}
