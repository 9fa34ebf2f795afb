// The rows of a legend.

function keyRow(style, label) {
  return element("div", {}, element("span", { class: "key" }, element("i", { style })), label);
}

function lineKey(background, width, label) {
  return keyRow(`width: 28px; height: ${width}px; background: ${background}`, label);
}

function discKey(fill, rim, radius, label) {
  const size = `width: ${2 * radius}px; height: ${2 * radius}px`;
  return keyRow(`${size}; border-radius: 50%; background: ${fill}; border: 1.5px solid ${rim}`, label);
}

function remark(text) {
  return element("p", {}, text);
}

// Round values to show a scale by, from near its top downwards.
function scaleSteps(most, count) {
  const steps = most > 0 ? [roundDown(most)] : [];
  while (steps.length && steps.length < count) steps.push(roundDown(steps.at(-1) / 2));
  return steps;
}
