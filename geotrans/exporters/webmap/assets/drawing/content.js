// Unpacking what the exporter packed. Coordinates are metres of Web Mercator, as x, y, x, y ...

function unpackContent(content) {
  content.streets.shapes = polylines(content.streets);
  content.edges = polylines(content.edges);
  content.water = polylines(content.water);
  content.fixed = polylines(content.fixed);
  content.kept = polylines(content.kept);
  return content;
}

function polylines({ lengths, steps }) {
  const values = Int32Array.from(steps);
  for (let i = 2; i < values.length; i++) values[i] += values[i - 2];
  let end = 0;
  return lengths.map((length) => {
    const points = values.subarray(end, (end += 2 * length));
    return { points, box: boxOf(points) };
  });
}

// West, south, east, north.
function boxOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    box[i % 2] = Math.min(box[i % 2], points[i]);
    box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], points[i]);
  }
  return box;
}

// A network with its lines joined to their routes. A front has hundreds, so each waits until it is shown.
function unpackNetwork(content, packed) {
  packed.unpacked ??= {
    metrics: packed.metrics,
    gains: packed.gains,
    links: packed.links && { ...packed.links, shapes: polylines(packed.links) },
    lines: packed.lines.map((line) => unpackLine(content, line)),
  };
  return packed.unpacked;
}

function unpackLine(content, line) {
  const route = content.routes[line.route];
  return {
    ...route,
    ...line,
    ...Object.fromEntries(content.service.map((key, i) => [key, line.service[i]])),
    patterns: route.patterns.map((stops) => stops ?? [...route.patterns[0]].reverse()),
    strokes: route.stretches.map(([steps, start, end, gap], i) => ({
      steps,
      start,
      end,
      gap,
      lanes: line.lanes[i],
    })),
    ways: (route.ways ?? route.stretches).map(([steps, start, end]) => ({
      steps,
      start,
      end,
      lanes: steps.map(() => 0),
    })),
  };
}

function boxOfLines(content, lines) {
  const steps = lines.flatMap((line) => line.strokes.flatMap((stroke) => stroke.steps));
  return boxOf(steps.length ? steps.flatMap((step) => content.edges[step >> 1].box) : content.stops.xy);
}
