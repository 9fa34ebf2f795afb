// Moving a path sideways into its lane. Lanes are pixels wide, so this is done again at every zoom.

const SAMPLE_PIXELS = 2;

// The visible parts of a stroke, each as a path of pixels in its lanes.
function ribbons(sheet, edges, { steps, lanes, start, end }, laneWidth) {
  const parts = [[]];
  steps.forEach((step, i) => {
    const edge = edges[step >> 1];
    if (!sheet.sees(edge.box)) return parts.push([]);
    const pixels = sheet.pixels(edge.points);
    const points = [];
    for (let k = 0; k < pixels.length; k += 2)
      points.push([pixels[k], pixels[k + 1], (lanes[i] * laneWidth) / 2]);
    if (step % 2) points.reverse();
    parts.at(-1).push(...trimmed(points, i === 0 ? start : 0, i === steps.length - 1 ? end : 1));
  });
  return parts.filter((points) => points.length > 1).map(shifted);
}

// The part of a polyline between two shares of its length.
function trimmed(points, start, end) {
  if (start === 0 && end === 1) return points;
  const along = distancesAlong(points);
  const [from, to] = [start, Math.max(start, end)].map((share) => share * along.at(-1));
  const at = (distance) =>
    pointAlong(
      points,
      along,
      distance,
      Math.max(
        1,
        along.findIndex((d) => d >= distance),
      ),
    );
  return [at(from), ...points.filter((_, i) => along[i] > from && along[i] < to), at(to)];
}

function distancesAlong(points) {
  let total = 0;
  return points.map(([x, y], i) => (total += i && Math.hypot(x - points[i - 1][0], y - points[i - 1][1])));
}

// The point at a distance that falls just before point i.
function pointAlong(points, along, distance, i) {
  const share = (distance - along[i - 1]) / (along[i] - along[i - 1] || 1);
  return points[i - 1].map((value, k) => value + share * (points[i][k] - value));
}

// Points of [x, y, pixels to the left] as a path. Averaging along it rounds corners and eases lane changes.
function shifted(points) {
  const along = distancesAlong(points);
  const count = Math.ceil(along.at(-1) / SAMPLE_PIXELS) || 1;
  const samples = [];
  for (let n = 0, i = 1; n <= count; n++) {
    const distance = (along.at(-1) * n) / count;
    while (i < points.length - 1 && along[i] < distance) i++;
    samples.push(pointAlong(points, along, distance, i));
  }
  const lefts = averaged(
    samples.map(([, , left]) => left),
    () => 4,
  );
  // An outer lane averages over more of the path, or it would tie knots at a tight bend.
  const reach = (n) => 1 + Math.round(Math.abs(lefts[n]) / SAMPLE_PIXELS);
  const [xs, ys] = [0, 1].map((k) =>
    averaged(
      samples.map((sample) => sample[k]),
      () => 1,
    ),
  );
  const moved = lefts.map((left, n) => {
    const [a, b] = [Math.max(0, n - 2 * reach(n)), Math.min(count, n + 2 * reach(n))];
    const [dx, dy] = [xs[b] - xs[a], ys[b] - ys[a]];
    const length = Math.hypot(dx, dy) || 1;
    return [xs[n] + (left * dy) / length, ys[n] - (left * dx) / length];
  });
  const [movedXs, movedYs] = [0, 1].map((k) =>
    averaged(
      moved.map((point) => point[k]),
      reach,
    ),
  );
  return movedXs.flatMap((x, n) => [x, movedYs[n]]);
}

// A moving average over `reach(n)` values each side. It narrows towards the ends, which so stay where they are.
function averaged(values, reach) {
  return values.map((_, n) => {
    const half = Math.min(reach(n), n, values.length - 1 - n);
    let sum = 0;
    for (let i = n - half; i <= n + half; i++) sum += values[i];
    return sum / (2 * half + 1);
  });
}
