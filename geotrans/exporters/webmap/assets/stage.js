// The map itself: its sheets and controls, and what the pointer does on it.

const NEAR_METRES = 2000;

class Stage {
  constructor(map, content) {
    Object.assign(this, { map, content });
    map.invalidateSize();
    map.zoomControl.setPosition("topright");
    map.attributionControl.setPrefix(false).addAttribution(document.getElementById("credits").innerHTML);
    this.legend = element("details", { class: "legend", id: "legend" });
    Object.assign(L.control({ position: "bottomright" }), { onAdd: () => this.legend }).addTo(map);
    L.DomEvent.disableClickPropagation(this.legend);
    // A button that redraws the legend is gone by the time Leaflet looks where the click came from.
    this.legend.addEventListener("click", (event) => event.stopPropagation());
    this.tiles = content.tiles && L.tileLayer(content.tiles.url, content.tiles.options);
    this.tooltip = L.tooltip({ direction: "top", offset: [0, -6], opacity: 1 });

    const whole = latLngBounds(boxOf(content.stops.xy));
    map.setMaxZoom(content.stops.ids ? 16 : 18).fitBounds(whole, { animate: false });
    map.setMinZoom(Math.min(10, map.getZoom() - 2));
    this.tiles?.addTo(map);
    this.base = new Sheet(map, "base");
    this.top = new Sheet(map, "top");
    map.on("moveend", () => this.layer && this.paint());
    map.on("mousemove", (event) => this.point(event, 4));
    map.on("mouseout movestart", () => this.tooltip.close());
    map.on("click", (event) => {
      const target = this.point(event, 10);
      this.layer.click?.(target, MERCATOR.project(event.latlng));
    });
  }

  // Show a layer, with a line chosen or none. With `lines` or a `point`, bring that into view.
  display(layer, chosen, { lines, point }) {
    // On a phone the legend starts folded, unless the layer cannot be read without it.
    if (layer.name !== this.layer?.name) this.legend.open = this.map.getSize().x > 600 || !["Plan", "Today"].includes(layer.name);
    if (layer.title !== this.layer?.title) this.tooltip.close();
    Object.assign(this, { layer: null, chosen });
    show("legend", element("summary", {}, layer.title), layer.legend(), this.tiles && this.tileSwitch());
    if (lines) this.fit(latLngBounds(boxOfLines(this.content, lines)));
    if (point) this.fit(latLngBounds([...point.map((at) => at - NEAR_METRES), ...point.map((at) => at + NEAR_METRES)]));
    this.layer = layer;
    this.paint();
  }

  // Keep clear of the legend, beside it or above it, whichever leaves the larger picture.
  fit(bounds) {
    const edge = Math.min(48, this.map.getSize().x / 18);
    const paddingTopLeft = L.point(edge, document.getElementById("layers").offsetHeight + 14 + edge / 2);
    const beside = L.point(this.legend.offsetWidth + 20, edge);
    const above = L.point(edge, this.legend.offsetHeight + 28);
    const zoom = (padding) => this.map.getBoundsZoom(bounds, false, padding.add(paddingTopLeft));
    const paddingBottomRight = zoom(beside) > zoom(above) ? beside : above;
    this.map.fitBounds(bounds, { paddingTopLeft, paddingBottomRight, maxZoom: 16, animate: false });
  }

  tileSwitch() {
    const box = element("input", { type: "checkbox" });
    box.checked = this.map.hasLayer(this.tiles);
    box.onchange = () => {
      this.map[box.checked ? "addLayer" : "removeLayer"](this.tiles);
      this.paint();
    };
    return element("label", {}, box, "Background tiles");
  }

  paint() {
    const { base, top, content, layer } = this;
    top.clear();
    claimControls(top);
    layer.over(top, this.chosen);
    const tiled = this.tiles && this.map.hasLayer(this.tiles);
    base.clear();
    base.labelled = top.labelled;
    if (!tiled) paintWater(base, content);
    layer.under?.(base);
    if (tiled) base.pen.globalAlpha = 0.4; // still there should the tiles not load
    paintStreets(base, content);
    base.pen.globalAlpha = 1;
    paintFixedLines(base, content);
    if (!tiled) paintStreetNames(base, top, content);
  }

  // Describe what lies under the pointer, and return it.
  point({ containerPoint, latlng }, slack) {
    const target = this.top.targetAt(containerPoint, slack) ?? this.base.targetAt(containerPoint, slack);
    this.map.getContainer().classList.toggle("pointing", Boolean(target?.line));
    if (!target) return void this.tooltip.close();
    const [title, detail] = target.text;
    this.tooltip.setLatLng(latlng).setContent(element("div", {}, element("b", {}, nameText(title)), detail));
    this.map.openTooltip(this.tooltip);
    return target;
  }
}
