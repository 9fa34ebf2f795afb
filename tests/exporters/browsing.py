"""Looking at a page in a browser."""

from geotrans.exporters.colours import PALETTE

# For each colour, how many pixels of a canvas have it at full strength, and where on the page the first is.
FIND_COLOURS = """([id, colours]) => {
  const canvas = document.getElementById(id), box = canvas.getBoundingClientRect();
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  return colours.map((colour) => {
    const wanted = parseInt("ff" + colour.match(/\\w\\w/g).reverse().join(""), 16), found = [];
    for (let i = 0; i < pixels.length; i++) if (pixels[i] === wanted) found.push(i);
    const middle = found[found.length >> 1];
    return [found.length, box.x + (middle % canvas.width), box.y + Math.floor(middle / canvas.width)];
  });
}"""


def painted(page, colours=PALETTE, sheet="top", pixels=500):
    found = page.evaluate(FIND_COLOURS, [sheet, colours])
    return [colour for colour, (count, *_) in zip(colours, found, strict=True) if count > pixels]


def press(page, name):
    page.get_by_role("button", name=name).first.click()
