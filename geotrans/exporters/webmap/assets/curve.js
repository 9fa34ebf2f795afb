// The curve of a Pareto front or a fleet sweep, on which a network is picked.

const CURVE = { width: 364, height: 170, left: 36, right: 12, top: 20, bottom: 32 };

// Round ticks over these values, and where a value falls between two pixels.
function axis(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = high - low || 1;
  const [start, end, step] = [low - 0.06 * span, high + 0.06 * span, roundDown(span / 2.5)];
  const ticks = [];
  for (let n = Math.ceil(start / step); n * step <= end; n++) ticks.push(n * step);
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  return {
    ticks,
    label: (tick) => number(tick, decimals),
    at: (value) => from + ((to - from) * (value - start)) / (end - start),
  };
}

// Draw the curve, and return the function that marks a plan on it.
function showCurve(content, pick) {
  const [across, up] = content.curve;
  const pointOf = ({ metrics }, index) => ({ index, x: metrics[across], y: metrics[up] });
  const known = ({ x, y }) => x !== null && y !== null;
  const points = content.plans
    .map(pointOf)
    .filter(known)
    .sort((a, b) => a.x - b.x);
  if (points.length < 2) return () => {};
  const today = (content.today ? [pointOf(content.today)] : []).filter(known);
  const xs = axis(
    [...points, ...today].map(({ x }) => x),
    CURVE.left,
    CURVE.width - CURVE.right,
  );
  const ys = axis(
    [...points, ...today].map(({ y }) => y),
    CURVE.height - CURVE.bottom,
    CURVE.top,
  );
  for (const point of [...points, ...today]) Object.assign(point, { cx: xs.at(point.x), cy: ys.at(point.y) });

  const marker = svgElement("circle", { class: "picked", r: 6.5 });
  const chart = svgElement(
    "svg",
    {
      viewBox: `0 0 ${CURVE.width} ${CURVE.height}`,
      role: "img",
      onclick: (event) => pick(nearest(event).index),
    },
    curveAxes(xs, ys, content.figures[across], content.figures[up]),
    svgElement("polyline", { class: "front", points: points.map(({ cx, cy }) => [cx, cy]).join(" ") }),
    points.map(({ cx, cy }) => svgElement("circle", { cx, cy, r: points.length > 60 ? 1.5 : 3.5 })),
    today.map(({ cx, cy }) => [
      svgElement("rect", { class: "today", x: cx - 4, y: cy - 4, width: 8, height: 8 }),
      svgElement("text", { x: cx, y: cy + 16, "text-anchor": "middle" }, "Today"),
    ]),
    marker,
  );
  function nearest({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM().inverse());
    const gap = ({ cx, cy }) => Math.hypot(cx - x, cy - y);
    return points.reduce((best, point) => (gap(point) < gap(best) ? point : best));
  }
  const oninput = () => pick(points[slider.value].index);
  const slider = element("input", {
    type: "range",
    max: points.length - 1,
    "aria-label": "Network",
    oninput,
  });
  show("curve", element("h2", {}, `Pick one of ${points.length} networks`), chart, slider);
  return (index) => {
    const place = points.findIndex((point) => point.index === index);
    if (place < 0) return;
    slider.value = place;
    filled(marker, { cx: points[place].cx, cy: points[place].cy }, []);
  };
}

function curveAxes(xs, ys, across, up) {
  const { width, height, left, right, top, bottom } = CURVE;
  const text = (x, y, anchor, words) => svgElement("text", { x, y, "text-anchor": anchor }, words);
  const title = ({ label, unit }) => (unit ? `${label} (${unit})` : label);
  return [
    ys.ticks.map((tick) => [
      svgElement("path", { class: "grid", d: `M${left} ${ys.at(tick)}H${width - right}` }),
      text(left - 5, ys.at(tick) + 4, "end", ys.label(tick)),
    ]),
    xs.ticks.map((tick) => text(xs.at(tick), height - bottom + 14, "middle", xs.label(tick))),
    text(0, top - 9, "start", title(up)),
    text(width - right, height - 3, "end", title(across)),
  ];
}
