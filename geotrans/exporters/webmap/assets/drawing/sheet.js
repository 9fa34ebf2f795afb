// A canvas over the map. Leaflet moves and scales it during a gesture, and it is painted afresh afterwards.

const MERCATOR = L.Projection.SphericalMercator;
const INK = "#1c2733";
const PAPER = "#f7f7f4";
const CELL_PIXELS = 4;

function latLngBounds([west, south, east, north]) {
  return L.latLngBounds(MERCATOR.unproject(L.point(west, south)), MERCATOR.unproject(L.point(east, north)));
}

class Sheet {
  constructor(map, id) {
    this.map = map;
    this.canvas = element("canvas", { id });
    this.pen = this.canvas.getContext("2d");
    this.overlay = L.svgOverlay(this.canvas, map.getBounds()).addTo(map);
  }

  // Blank the sheet, and fit it to the view with a margin to drag into.
  clear() {
    const { map, canvas, pen } = this;
    const size = map.getSize();
    this.margin = size.multiplyBy(0.15).round();
    const corners = [this.margin.multiplyBy(-1), size.add(this.margin)].map((p) =>
      map.containerPointToLatLng(p),
    );
    const [northWest, southEast] = corners.map((corner) => MERCATOR.project(corner));
    this.overlay.setBounds(L.latLngBounds(corners));
    this.box = [northWest.x, southEast.y, southEast.x, northWest.y];
    this.width = size.x + 2 * this.margin.x;
    this.height = size.y + 2 * this.margin.y;
    this.scale = this.width / (southEast.x - northWest.x);
    this.zoom = map.getZoom();
    this.targets = [];
    this.labelled = [];
    this.inked = new Set();
    const ratio = Math.min(devicePixelRatio, 2);
    canvas.width = this.width * ratio;
    canvas.height = this.height * ratio;
    pen.scale(ratio, ratio);
    pen.lineCap = pen.lineJoin = "round";
  }

  // A size that grows from `small` over a whole city to `large` over a few blocks.
  sized(small, large) {
    return small + (large - small) * Math.min(1, Math.max(0, (this.zoom - 11) / 5));
  }

  sees([west, south, east, north]) {
    return east >= this.box[0] && north >= this.box[1] && west <= this.box[2] && south <= this.box[3];
  }

  pixels(points) {
    const pixels = new Array(points.length);
    for (let i = 0; i < points.length; i += 2) {
      pixels[i] = (points[i] - this.box[0]) * this.scale;
      pixels[i + 1] = (this.box[3] - points[i + 1]) * this.scale;
    }
    return pixels;
  }

  place(xy, index) {
    return this.pixels([xy[2 * index], xy[2 * index + 1]]);
  }

  visible(shapes) {
    return shapes.filter((shape) => this.sees(shape.box)).map((shape) => this.pixels(shape.points));
  }

  stroke(paths, colour, width, dashes = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.setLineDash(dashes);
    this.pen.stroke(pathOf(paths));
    this.pen.setLineDash([]);
  }

  disc([x, y], radius, fill, rim, rimWidth) {
    Object.assign(this.pen, { fillStyle: fill, strokeStyle: rim, lineWidth: rimWidth });
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
    this.pen.stroke();
  }

  // Note the cells that a finely sampled path crosses, for labels to keep off.
  ink(path) {
    for (let i = 0; i < path.length; i += 2) this.inked.add(cellOf(path[i], path[i + 1]));
  }

  inkUnder([x, y], width, height) {
    let cells = 0;
    for (let dx = -width / 2; dx <= width / 2; dx += CELL_PIXELS) {
      for (let dy = -height / 2; dy <= height / 2; dy += CELL_PIXELS)
        cells += this.inked.has(cellOf(x + dx, y + dy));
    }
    return cells;
  }

  // Of the targets that painters listed, {path, reach} or {area}, the nearest to a point of the map.
  targetAt(containerPoint, slack) {
    const point = containerPoint.add(this.margin);
    let nearest = null;
    let least = slack;
    for (const target of this.targets.filter((each) => each.path)) {
      const gap = Math.max(0, distanceTo(target.path, point) - target.reach);
      if (gap <= least) [nearest, least] = [target, gap];
    }
    const { x, y } = this.pen.getTransform().transformPoint(point);
    return nearest ?? this.targets.find(({ area }) => area && this.pen.isPointInPath(area, x, y, "evenodd"));
  }
}

function cellOf(x, y) {
  return 4096 * Math.floor(x / CELL_PIXELS) + Math.floor(y / CELL_PIXELS);
}

function pathOf(paths) {
  const whole = new Path2D();
  for (const path of paths) {
    whole.moveTo(path[0], path[1]);
    for (let i = 2; i < path.length; i += 2) whole.lineTo(path[i], path[i + 1]);
  }
  return whole;
}

function distanceTo(path, point) {
  let least = Math.hypot(path[0] - point.x, path[1] - point.y);
  for (let i = 2; i < path.length; i += 2) {
    const span = Math.abs(path[i] - path[i - 2]) + Math.abs(path[i + 1] - path[i - 1]);
    if (Math.abs(path[i] - point.x) - span > least || Math.abs(path[i + 1] - point.y) - span > least)
      continue;
    const [from, to] = [
      { x: path[i - 2], y: path[i - 1] },
      { x: path[i], y: path[i + 1] },
    ];
    least = Math.min(least, L.LineUtil.pointToSegmentDistance(point, from, to));
  }
  return least;
}
